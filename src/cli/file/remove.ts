import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { fileMessages } from '../../messages/command-line.js';
import { type GlobalOptions, withHome } from '../command.js';
import { printResult } from '../output.js';

export async function runDrop({ file, ...options }: GlobalOptions & { file: FileId }): Promise<void> {
  await withHome(options, (home) => home.database(file.dbid).dropFile(file.fnr));
  await printResult(fileMessages.dropped({ file: formatFileId(file) }));
}

export async function runRefresh({ file, ...options }: GlobalOptions & { file: FileId }): Promise<void> {
  await withHome(options, (home) => home.database(file.dbid).refreshFile(file.fnr));
  await printResult(fileMessages.refreshed({ file: formatFileId(file) }));
}
