import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { amend } from '../../etp/documents.js';
import { accessMessages } from '../../messages/access.js';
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

export async function runUnprotect({ file, ...options }: GlobalOptions & { file: FileId }): Promise<void> {
  await withHome(options, async (home) => {
    await home.database(file.dbid).unprotectFile(file.fnr);
    await amend(home, `FILE UNPROTECT ${formatFileId(file)}`);
  });
  await printResult(accessMessages.unprotected({ file: formatFileId(file) }));
}
