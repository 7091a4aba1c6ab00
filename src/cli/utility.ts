import type { Successor } from '../dialog/command.js';
import { runDialog } from '../dialog/controller.js';
import { withTerminal } from '../frontends/terminal/terminal.js';
import type { Message } from '../messages/message.js';
import { type GlobalOptions, withHome } from './command.js';
import { printMessage } from './output.js';

export async function runUtility(options: GlobalOptions, first?: Successor): Promise<void> {
  // Written at once, a notice would spoil the screen.
  const notices: Message[] = [];
  try {
    await withHome({ ...options, onNotice: (message) => notices.push(message) }, (site, signal) =>
      withTerminal((display) => runDialog({ site, display, printPath: site.printPath, signal, first }), signal),
    );
  } finally {
    for (const message of notices) printMessage(message);
  }
}
