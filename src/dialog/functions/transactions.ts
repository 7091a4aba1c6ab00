import * as screens from '../../../screens/transactions.js';
import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { formatStampTime, type Stamp } from '../../adabas/stamp.js';
import * as core from '../../etp/transactions.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import type { Handler } from '../command.js';
import type { Conversation } from '../conversation.js';
import type { Choosing } from '../function-screen.js';
import { chooseOne, criteriaIn, formWith } from '../lists/choose.js';
import { logs } from '../lists/logs.js';
import { transactions } from '../lists/transactions.js';
import { type Form, InputError } from '../model/form.js';
import type { Pattern } from '../model/patterns.js';
import { StampPair } from '../model/stamp-pair.js';
import { type BufferChoice, callLines } from '../reports/calls.js';
import { report } from '../reports/report.js';
import { confirm, confirmRisk } from '../windows/confirmation.js';
import { eachOf, type Selection, selectionOf, selectMany } from '../windows/selection.js';
import { converseOnFiles } from './choosing.js';

type SelectionForm = Form<typeof screens.deleteTransactions.fields>;

interface Chosen {
  log: FileId;
  range: Pattern<Stamp>;
  selection: Selection<core.TransactionSummary>;
}

/** Gives the function that settles the log file, and then the transactions in it. */
function chooser(conversation: Conversation, form: SelectionForm): (choosing: Choosing) => Promise<Chosen> {
  const { site } = conversation;
  const pair = new StampPair<Pattern<Stamp>>(form, form.value('stamp'));
  return async (choosing) => {
    const range = pair.read();
    form.values();
    const { file: log } = await chooseOne(conversation, logs(site), criteriaIn(form, 'dbid', 'fnr'), choosing);
    if (!range.wild) {
      const found = await core.listTransactions(site, log, { ...range, limit: 2 });
      if (found.length === 1) return { log, range, selection: selectionOf(found) };
      const label = pair.source === 'time' ? 'time' : 'time stamp';
      const missing = functionMessages.noTransaction({ log: formatFileId(log), label });
      if (found.length === 0) throw new InputError(missing, pair.source ?? 'stamp');
    }
    const list = transactions(site, log, range, pair.texts);
    const selection = await selectMany(conversation, list, choosing);
    return { log, range: list.range, selection };
  };
}

export const displayTransactions: Handler = (conversation, parameters) => {
  const form = formWith(screens.displayTransactions, parameters);
  const choose = chooser(conversation, form);
  return converseOnFiles(conversation, parameters, {
    kind: 'show',
    panel: form,
    async perform(choosing) {
      const { log, selection } = await choose(choosing);
      const { printer, ...marks } = form.values();
      const paragraphs = eachOf(selection, async ({ stamp }) => {
        const shown = await core.showTransaction(conversation.site, log, stamp);
        return shown ? transactionLines(shown, marks) : [`${stamp}  has just been removed from the log.`];
      });
      await report(conversation, { title: `Transactions in log file ${formatFileId(log)}`, printer }, paragraphs);
    },
  });
};

function transactionLines(shown: core.ShownTransaction, marks: BufferChoice & { allCalls: boolean }): string[] {
  const { stamp, user, replicated, changes, et } = shown;
  const forChanges = marks.allCalls ? marks : { controlBlock: false, formatBuffer: false, recordBuffer: false };
  const facts = [stamp, formatStampTime(stamp), user && `user ${user}`, replicated ? 'replicated' : 'not replicated'];
  return [
    facts.filter(Boolean).join('  '),
    ...changes.flatMap((call) => callLines(call, forChanges)),
    ...callLines(et, marks),
  ];
}

export const deleteTransactions: Handler = (conversation, parameters) => {
  const form = formWith(screens.deleteTransactions, parameters);
  const choose = chooser(conversation, form);
  return converseOnFiles(conversation, parameters, {
    kind: 'run',
    panel: form,
    async perform(choosing) {
      const chosen = await choose(choosing);
      const { log, range, selection } = chosen;
      const marked = selection.chosen;
      if (marked?.length === 0) return;
      const name = formatFileId(log);
      const { through, isReplicated, isStopped } = await survey(conversation, chosen);
      if (isStopped) return conversation.say(functionMessages.interrupted());
      if (!isReplicated) await confirmRisk(conversation, functionMessages.unreplicated());
      else {
        const what = `${marked?.length ?? 'all listed'} transaction(s)`;
        await confirm(conversation, 'confirmDelete', `Delete ${what} from log ${name}`);
      }
      conversation.busy('The transactions are being deleted.');
      const stamps = marked?.map(({ stamp }) => stamp) ?? { from: range.from, through };
      const count = await core.deleteTransactions(conversation.site, log, stamps);
      if (!isReplicated && conversation.isBatch) conversation.say(functionMessages.unreplicated());
      conversation.say(functionMessages.transactionsDeleted({ count, log: name }));
    },
  });
};

/** `through` keeps a transaction that arrives while the user reads the question out of the deletion. */
async function survey(conversation: Conversation, { log, range, selection }: Chosen) {
  const [last] = await core.listTransactions(conversation.site, log, { ...range, reverse: true, limit: 1 });
  const found = { through: last?.stamp ?? range.from, isReplicated: true, isStopped: false };
  const signal = conversation.busy('The transactions are being checked.');
  for await (const page of selection.pages()) {
    if (signal.aborted) return { ...found, isStopped: true };
    if (page.some(({ replicated }) => !replicated)) return { ...found, isReplicated: false };
  }
  return found;
}
