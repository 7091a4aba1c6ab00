import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { fileMessages } from '../../messages/command-line.js';
import { EtpError, type Message } from '../../messages/message.js';
import type { CellOptions } from '../../records/csv/cells.js';
import { loadFile } from '../../records/load.js';
import { openInput } from '../../text/input.js';
import { type GlobalOptions, withHome } from '../command.js';
import { printMessage, printResult } from '../output.js';
import { withProgress } from '../progress.js';
import { counted } from '../report.js';

interface LoadOptions extends GlobalOptions, CellOptions {
  file: FileId;
  data: string;
  encoding?: string | undefined;
}

export async function runLoad(options: LoadOptions): Promise<void> {
  const { encoding, decimal, dateOrder } = options;
  const { dbid, fnr } = options.file;
  const file = formatFileId(options.file);
  const input = await openInput(options.data);
  const records = await withHome(options, async (home, signal) => {
    // Kept for the end, since the progress bar would draw over them.
    const notices: Message[] = [];
    const request = {
      database: home.database(dbid),
      fnr,
      user: home.user,
      input,
      encoding,
      decimal,
      dateOrder,
      signal,
    };
    try {
      return await withProgress(`Loading ${file}`, (report) =>
        loadFile({
          ...request,
          onNotice: (notice) => notices.push(notice),
          onProgress: ({ records, bytes }) => report({ records, share: input.sizeBytes && bytes / input.sizeBytes }),
        }),
      );
    } catch (error) {
      throw error === signal.reason ? new EtpError(fileMessages.loadStopped({ file })) : error;
    } finally {
      for (const notice of notices) printMessage(notice);
    }
  });
  await printResult(fileMessages.loaded({ file, records: counted(records, 'record') }));
}
