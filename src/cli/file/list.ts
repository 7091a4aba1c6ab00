import { formatFileId } from '../../adabas/file-id.js';
import type { FileSummary } from '../../etp/database.js';
import { EtpError } from '../../messages/message.js';
import { EXIT, type GlobalOptions, withHome } from '../command.js';
import { printLines, printMessage } from '../output.js';
import { tableLines } from '../report.js';

/** A database that cannot be read is reported, and does not hide the others. */
export function runList(options: GlobalOptions): Promise<number> {
  return withHome(options, async (home) => {
    const rows: (string | number)[][] = [];
    let status: number = EXIT.success;
    for (const dbid of await home.dbids()) {
      try {
        for (const file of await home.database(dbid).files()) rows.push(fileRow(dbid, file));
      } catch (error) {
        if (!(error instanceof EtpError)) throw error;
        printMessage(error.detail);
        status = EXIT.failure;
      }
    }
    await printLines(tableLines(['File', 'Name', 'Records', 'Top ISN', 'Roles'], rows));
    return status;
  });
}

function fileRow(
  dbid: number,
  { fnr, name = '', records, topIsn, roles, incomplete }: FileSummary,
): (string | number)[] {
  return [
    formatFileId({ dbid, fnr }),
    name,
    records,
    topIsn || '',
    roles.join(', ') + (incomplete ? ' (incomplete)' : ''),
  ];
}
