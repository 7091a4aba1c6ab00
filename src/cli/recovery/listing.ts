import { formatFileId } from '../../adabas/file-id.js';
import type { SavedDatabase } from '../../etp/archive/saved.js';
import { tableLines } from '../report.js';

export function listingOf(databases: SavedDatabase[]): string[] {
  const rows = databases
    .toSorted((a, b) => a.dbid - b.dbid)
    .flatMap(({ dbid, files }) =>
      files.map(({ fnr, data, log, roles }) => [
        formatFileId({ dbid, fnr }),
        data?.fdt.name ?? '',
        data?.records ?? log?.transactions ?? '',
        roles.join(', '),
      ]),
    );
  return tableLines(['File', 'Name', 'Records', 'Roles'], rows);
}
