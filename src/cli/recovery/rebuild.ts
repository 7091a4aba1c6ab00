import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { rebuildAdministration } from '../../etp/rebuild/administration.js';
import { rebuildMaster } from '../../etp/rebuild/master.js';
import { printable } from '../../messages/printable.js';
import { recoveryMessages } from '../../messages/recovery.js';
import { type GlobalOptions, withHome } from '../command.js';
import { printLines, printMessage, printResult } from '../output.js';
import { withMessages } from './restore.js';

export function runRebuildMaster(
  options: GlobalOptions & { file: FileId; from?: FileId; replace?: boolean },
): Promise<void> {
  const { file, from, replace } = options;
  return withHome(options, async (home, signal) => {
    await printResult(
      await withMessages('Rebuilding', (given) => rebuildMaster(home, file, { ...given, signal, from, replace })),
    );
  });
}

export function runRebuildAdministration(options: GlobalOptions & { identity?: string }): Promise<void> {
  return withHome(options, async (home) => {
    const added = await rebuildAdministration(home, { identity: options.identity, notify: printMessage });
    await printLines(added.map(printable));
    await printResult(recoveryMessages.administrationRebuilt({ admin: formatFileId(home.admin), count: added.length }));
  });
}
