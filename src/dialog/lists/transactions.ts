import { transactionList } from '../../../screens/lists.js';
import type { FileId } from '../../adabas/file-id.js';
import { formatStampTime, type Stamp, stampBefore } from '../../adabas/stamp.js';
import type { Site } from '../../etp/site.js';
import { listTransactions, type TransactionSummary } from '../../etp/transactions.js';
import type { Pattern } from '../model/patterns.js';
import { StampPair, type StampTexts } from '../model/stamp-pair.js';
import { yn } from '../reports/layout.js';
import type { List } from '../windows/selection-panel.js';

interface TransactionList extends List<TransactionSummary, typeof transactionList.fields> {
  /** What the filter fields last selected. */
  range: Pattern<Stamp>;
}

export function transactions(site: Site, log: FileId, range: Pattern<Stamp>, texts: StampTexts): TransactionList {
  const heading = ` Log File (${log.dbid},${log.fnr}) `;
  let pair: StampPair<Pattern<Stamp>> | undefined;
  const list: TransactionList = {
    map: transactionList,
    range,
    criteria: {
      ...texts,
      heading: heading.padStart(28 + heading.length / 2, '-').padEnd(56, '-'),
      replicated: '(Y/N)',
    },
    key: ({ stamp }) => stamp,
    row: ({ stamp, replicated }) => ({ stamp, time: formatStampTime(stamp), replicated: `  ${yn(replicated)}` }),
    open(form) {
      pair ??= new StampPair<Pattern<Stamp>>(form, range);
      list.range = pair.read();
      const { from, through } = list.range;
      return ({ after, reverse, limit }) => {
        const rest =
          after && (reverse ? { through: stampBefore(after.stamp) } : { from: undefined, after: after.stamp });
        return listTransactions(site, log, { from, through, ...rest, reverse, limit });
      };
    },
  };
  return list;
}
