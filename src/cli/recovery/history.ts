import { formatTime } from '../../adabas/stamp.js';
import { historyPages } from '../../etp/history.js';
import { printable } from '../../messages/printable.js';
import { type GlobalOptions, withHome } from '../command.js';
import { print, printLines } from '../output.js';

export function runHistory(options: GlobalOptions & { json?: boolean }): Promise<void> {
  return withHome(options, async (home, signal) => {
    let separator = '[';
    for await (const entries of historyPages(home)) {
      signal.throwIfAborted();
      if (!options.json) {
        await printLines(
          entries.map(({ timeMs, user, action }) => printable(`${formatTime(timeMs)}  ${user.padEnd(8)}  ${action}`)),
        );
        continue;
      }
      const objects = entries.map(({ timeMs, user, action }) =>
        JSON.stringify({ time: new Date(timeMs), user, action }),
      );
      await print(`${separator}\n  ${objects.join(',\n  ')}`);
      separator = ',';
    }
    if (options.json) await print(separator === '[' ? '[]\n' : '\n]\n');
  });
}
