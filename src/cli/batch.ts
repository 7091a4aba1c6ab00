import { runDeck } from '../frontends/batch/run.js';
import { readText } from '../text/input.js';
import { type GlobalOptions, withHome } from './command.js';
import { print, printMessage } from './output.js';

export async function runBatch(options: GlobalOptions & { deck: string; encoding?: string }): Promise<number> {
  const deck = await readText(options.deck, options);
  // Where the output goes to a file, the error must still reach whoever watches the job.
  const onError = process.stdout.isTTY ? undefined : printMessage;
  return withHome(options, (site, signal) =>
    runDeck({ site, deck, printPath: site.printPath, write: print, signal, onError }),
  );
}
