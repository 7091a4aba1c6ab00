import { fstatSync } from 'node:fs';
import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { type UnloadRequest, unloadFile } from '../../records/unload.js';
import { type GlobalOptions, withHome } from '../command.js';
import { print } from '../output.js';
import { type Progress, withProgress } from '../progress.js';

interface UnloadOptions extends GlobalOptions {
  file: FileId;
  format: UnloadRequest['format'];
  longNames?: boolean | undefined;
}

export function runUnload(options: UnloadOptions): Promise<void> {
  const { file, format, longNames = false } = options;
  return withHome(options, async (home, signal) => {
    const database = home.database(file.dbid);
    const unload = async (report?: (progress: Progress) => void): Promise<void> => {
      const total = report && (await database.files()).find(({ fnr }) => fnr === file.fnr)?.records;
      let records = 0;
      for await (const piece of unloadFile({ database, fnr: file.fnr, format, longNames })) {
        signal.throwIfAborted();
        await print(piece.text);
        records += piece.records;
        report?.({ records, share: total && records / total });
      }
    };
    // Through a pipe the records may reach the same terminal, where the bar would draw over them.
    await (fstatSync(process.stdout.fd).isFile() ? withProgress(`Unloading ${formatFileId(file)}`, unload) : unload());
  });
}
