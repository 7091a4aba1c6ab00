import type { Image } from '../../adabas/image.js';
import { layoutOf } from '../../adabas/layout.js';
import type { ShareDefinition } from '../../etp/definitions.js';
import type { CatalogColumn, CatalogTable } from '../../mapping/catalog.js';
import { sameName } from '../../mapping/model.js';
import { allTables, tablesOf } from '../../mapping/tables.js';
import { EtpError } from '../../messages/message.js';
import { targetMessages } from '../../messages/targets.js';
import type { Dialect, LiveTable } from './backend.js';
import type { Sql } from './line.js';
import type { Entry, Registry } from './registry.js';
import { compileRows, type RecordRows } from './rows.js';

/** A replicate's definition, met with the database's catalog and ready for records. */
export interface LiveReplicate {
  revision: string;
  share: ShareDefinition;
  /** The root comes first, and each parent before its children. */
  tables: LiveTable[];
  root: LiveTable;
  isn: string;
  /** The root's columns that the other tables repeat, unless that is the ISN. */
  link: string[] | undefined;
  rowsOf(isn: number, image: Image): RecordRows;
}

export function findColumn({ ignoresCase }: Dialect, table: CatalogTable, name: string): CatalogColumn | undefined {
  return table.columns.find((column) => (ignoresCase ? sameName(column.name, name) : column.name === name));
}

export async function loadReplicate(
  sql: Sql,
  registry: Registry,
  { fnr, revision }: Pick<Entry, 'fnr' | 'revision'>,
): Promise<LiveReplicate> {
  const definition = await registry.definition(fnr);
  const { schema, fdt, created } = definition;
  const planned = tablesOf(schema);
  const tables: LiveTable[] = [];
  for (const table of allTables(planned)) {
    const gone = (what: string) => new EtpError(targetMessages.tableDamaged({ what, file: `${registry.dbid}/${fnr}` }));
    const catalog = await sql.describe(table.name);
    if (catalog === undefined) throw gone(`Table ${table.name}`);
    const columns = table.columns.map((column) => {
      const found = findColumn(sql.dialect, catalog, column.name);
      if (found === undefined) throw gone(`Column ${column.name} of table ${table.name}`);
      return { ...column, found };
    });
    tables.push({ ...table, columns, own: created.includes(table.name) });
  }
  const link = planned.link[0] === schema.isn ? undefined : planned.link;
  const rowsOf = compileRows(layoutOf(fdt), schema, tables, sql.dialect.holdsNul);
  return { revision, share: definition, tables, root: tables[0] as LiveTable, isn: schema.isn, link, rowsOf };
}
