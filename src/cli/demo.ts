import { runDeck } from '../frontends/batch/run.js';
import { demoMessages } from '../messages/sources.js';
import { EXIT, type GlobalOptions, withHome } from './command.js';
import { fillDemo } from './demo/fill.js';
import { print, printMessage } from './output.js';

const REPLICATE = ['REPLICATE TRANSACTIONS', '1,1,65535,65535,1,65535,,200,1000,N,EXIT'];
const XREF = ['XREF TRANSACTIONS', ',,3,,EXIT'];
const ERROR_CODE = 8;

export async function runDemo(options: GlobalOptions): Promise<number> {
  const hasTerminal = process.stdin.isTTY && process.stdout.isTTY;
  const conditionCode = await withHome(options, async (site, signal) => {
    // It takes about a second, so Ctrl-C waits for it.
    const filled = await fillDemo(site);
    signal.throwIfAborted();
    if (filled) printMessage(demoMessages.filled({ path: site.path }));
    if (hasTerminal) return 0;
    // The user's own replicates may be behind on purpose.
    if (!filled) printMessage(demoMessages.inUse({ path: site.path }));
    const deck = { name: 'demo', text: ['MENU', ...(filled ? REPLICATE : []), ...XREF, 'FIN'].join('\n') };
    return runDeck({ site, deck, printPath: site.printPath, write: print, signal, onError: printMessage });
  });
  if (hasTerminal) await (await import('./utility.js')).runUtility(options);
  return conditionCode === ERROR_CODE ? EXIT.failure : EXIT.success;
}
