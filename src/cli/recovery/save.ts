import type { FileId } from '../../adabas/file-id.js';
import { saveFiles } from '../../etp/archive/save.js';
import { writeArchiveFile } from '../../home/archive/file.js';
import { archiveWriter } from '../../home/archive/format.js';
import { describeHome, foldersLeftOut } from '../../home/archive/installation.js';
import { EtpError } from '../../messages/message.js';
import { recoveryMessages } from '../../messages/recovery.js';
import { type GlobalOptions, usageError, withHome } from '../command.js';
import { outputFault, printLines, printMessage } from '../output.js';
import { withProgress } from '../progress.js';
import { listingOf } from './listing.js';

export function runSave(options: GlobalOptions & { archive: string; files?: FileId[] }): Promise<void> {
  const { archive, files = [] } = options;
  if (archive === '-' && process.stdout.isTTY) throw usageError('save', 'An archive cannot be written to a terminal');
  return withHome(options, async (home, signal) => {
    const scope = files.length === 0 ? await describeHome(home) : { dbids: [], remotes: [] };
    const save = (write: (bytes: Buffer) => Promise<void>) =>
      withProgress('Saving', async (onProgress) => {
        const writer = archiveWriter(write);
        const result = await saveFiles(home, { ...scope, files, signal, onProgress }, writer);
        await writer.end();
        return result;
      });
    const { databases, warnings } = await (archive === '-' ? save(writeOutput) : writeArchiveFile(archive, save));
    if (archive !== '-') await printLines(listingOf(databases));
    for (const remote of scope.remotes) printMessage(recoveryMessages.remoteLeftOut(remote));
    const folders = files.length === 0 ? await foldersLeftOut(home) : [];
    if (folders.length > 0) printMessage(recoveryMessages.foldersLeftOut({ folders: folders.join(', ') }));
    for (const warning of warnings) printMessage(warning);
  });
}

/** A reader that has gone is a failure here: it has no whole archive. */
function writeOutput(bytes: Buffer): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(bytes, (error) => {
      if (!error) return resolve();
      const fault = outputFault(error);
      const cut = recoveryMessages.archiveUnwritable({ name: 'standard output', reason: 'its reader has gone' });
      reject(fault instanceof EtpError ? fault : new EtpError(cut));
    });
  });
}
