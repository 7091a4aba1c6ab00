import { runDeck } from '../frontends/batch/run.js';
import { readText } from '../text/input.js';
import { type GlobalOptions, withHome } from './command.js';
import { ClosedPipe, print, printMessage } from './output.js';

export async function runBatch(options: GlobalOptions & { deck: string; encoding?: string }): Promise<number> {
  const deck = await readText(options.deck, options);
  // Where the output goes to a file, the error must still reach whoever watches the job.
  const onError = process.stdout.isTTY ? undefined : printMessage;
  return withHome(options, (site, signal) =>
    runDeck({ site, deck, printPath: site.printPath, write: print, signal, onError }).catch((error: unknown) => {
      // Without a reader the deck is cut short, and that must not pass for success.
      if (error instanceof ClosedPipe) return 8;
      throw error;
    }),
  );
}
