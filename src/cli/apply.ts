import { applyTransactions } from '../records/apply.js';
import { openInput } from '../text/input.js';
import { type GlobalOptions, withHome } from './command.js';
import { printLines } from './output.js';

interface ApplyOptions extends GlobalOptions {
  transactions: string;
  encoding?: string | undefined;
}

export async function runApply(options: ApplyOptions): Promise<void> {
  const input = await openInput(options.transactions);
  await withHome(options, (site, signal) =>
    applyTransactions({
      site,
      input,
      encoding: options.encoding,
      signal,
      acknowledge: (acknowledgement) => printLines([JSON.stringify(acknowledgement)]),
    }),
  );
}
