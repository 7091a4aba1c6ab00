import { runDialog } from '../../dialog/controller.js';
import type { Display } from '../../dialog/model/display.js';
import { signOn } from '../../dialog/sign-on.js';
import { announcing } from '../../etp/presence.js';
import type { Home } from '../../home/home.js';
import { accessMessages } from '../../messages/access.js';
import { EtpError } from '../../messages/message.js';
import type { Gate, Pass } from '../../net/gate.js';
import type { Terminal } from './server.js';

interface Options {
  home: Home;
  gate: Gate;
  signOnMs?: number;
}

/** A stranger must not keep one of the connections for the whole idle time. */
const SIGN_ON_MS = 5 * 60_000;

/** The utility, as the user who signs on. Where the gate asks for nobody, it runs as the home's own user. */
export async function runGuardedDialog(options: Options, display: Display, terminal: Terminal): Promise<void> {
  const { home, gate } = options;
  const pass = await gate.admit({ kind: 'none' }, terminal.address).catch((error) => {
    if (!(error instanceof EtpError)) throw error;
    return askForPass(options, display, terminal);
  });
  if (pass === undefined) return;
  const stopWatching = pass.watch(() => terminal.dismiss(accessMessages.accessWithdrawn()));
  const site = { ...home, user: pass.user ?? home.user };
  const dialog = (): Promise<void> => runDialog({ site, display, printPath: home.printPath, signal: terminal.signal });
  await announcing(site, 'terminal', dialog).finally(stopWatching);
}

function askForPass(
  { home, gate, signOnMs = SIGN_ON_MS }: Options,
  display: Display,
  { address, dismiss }: Terminal,
): Promise<Pass | undefined> {
  const timer = setTimeout(() => dismiss(accessMessages.signOnOverdue({ seconds: signOnMs / 1000 })), signOnMs);
  const admit = (user: string, password: string): Promise<Pass> =>
    gate.admit({ kind: 'password', user, password }, address);
  return signOn({ display, clock: home.clock, admit }).finally(() => clearTimeout(timer));
}
