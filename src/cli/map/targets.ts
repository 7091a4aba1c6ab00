import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { listReplicates } from '../../etp/administration.js';
import type { Home } from '../../home/home.js';
import { attachableText, attachedSchema, attachSchema } from '../../mapping/attach.js';
import type { CatalogTable } from '../../mapping/catalog.js';
import { findSchema, type Mapping, sameName } from '../../mapping/model.js';
import { mapField } from '../../mapping/onto.js';
import { allTables, tablesOf } from '../../mapping/tables.js';
import { mappingMessages } from '../../messages/mapping.js';
import { EtpError } from '../../messages/message.js';
import { SQL_BACKENDS } from '../../targets/backends.js';
import { ddlOf } from '../../targets/sql/statements.js';
import type { SqlTarget } from '../../targets/sql/target.js';
import { printLines, printMessage, printResult } from '../output.js';
import { tableLines } from '../report.js';
import { ddmNamed, editMapping, type MapOptions, withTool } from './tool.js';

function targetOf({ remotes }: Home, dbid: number): Promise<SqlTarget> {
  return remotes.find(dbid)?.sql?.() ?? Promise.reject(new EtpError(mappingMessages.notSql({ dbid })));
}

async function tableOf(home: Home, dbid: number, given: string): Promise<CatalogTable> {
  const target = await targetOf(home, dbid);
  const names = await target.tableNames();
  const name = names.includes(given) ? given : names.find((one) => sameName(one, given));
  const table = name === undefined ? undefined : await target.describe(name);
  if (table === undefined) throw new EtpError(mappingMessages.noTargetTable({ dbid, name: given }));
  return table;
}

export function runTargets(options: MapOptions): Promise<void> {
  return withTool(options, async ({ home, mapping }) => {
    const replicates = await listReplicates(home);
    const rows: (string | number)[][] = [];
    for (const dbid of await home.remotes.dbids()) {
      if (home.remotes.find(dbid)?.sql === undefined) continue;
      const own = replicates.filter(({ file }) => file.dbid === dbid);
      const url = home.remotes.urlOf(dbid) ?? '';
      if (own.length === 0) rows.push([dbid, url]);
      for (const { file } of own)
        rows.push([dbid, url, formatFileId(file), await describeAttached(home, file, mapping)]);
    }
    await printLines(tableLines(['DBID', 'URL', 'Replicate', 'Schema'], rows));
  });
}

async function describeAttached(home: Home, file: FileId, { schemas }: Mapping): Promise<string> {
  const attached = await attachedSchema(home, file);
  if (attached === undefined) return 'none';
  const own = schemas.find(({ name }) => sameName(name, attached.name));
  if (own === undefined) return `${attached.name} (not in this mapping)`;
  return attachableText(own) === attachableText(attached) ? own.name : `${own.name} (changed since it was attached)`;
}

export function runTables(options: MapOptions & { dbid: number; table?: string }): Promise<void> {
  return withTool(options, async ({ home }) => {
    if (options.table === undefined) {
      const names = await (await targetOf(home, options.dbid)).tableNames();
      return printLines(
        tableLines(
          ['Table'],
          names.map((name) => [name]),
        ),
      );
    }
    const { columns } = await tableOf(home, options.dbid, options.table);
    const rows = columns.map(({ name, type, required }) => [name, type, required ? 'no' : 'yes']);
    return printLines(tableLines(['Column', 'Type', 'Null'], rows));
  });
}

export function runField(
  options: MapOptions &
    Record<'ddm' | 'field' | 'table' | 'column', string> & { dbid: number; schema?: string; index?: string },
): Promise<void> {
  const { field, dbid, column, schema, index } = options;
  return editMapping(options, `Mapped ${field} to ${options.table}.${column}`, async (mapping, tool) => {
    const [ddm, table] = [await ddmNamed(tool, options.ddm), await tableOf(tool.home, dbid, options.table)];
    return mapField(mapping, { ddm, field, target: dbid, table, column, schema, index });
  });
}

export function runDdl(options: MapOptions & { schema: string; dialect?: keyof typeof SQL_BACKENDS }): Promise<void> {
  return withTool(options, async ({ home, mapping }) => {
    const schema = findSchema(mapping, options.schema);
    const { dialect } =
      options.dialect === undefined && schema.target !== undefined
        ? await targetOf(home, schema.target)
        : SQL_BACKENDS[options.dialect ?? 'postgres'];
    await printLines(ddlOf(dialect, allTables(tablesOf(schema))).map((statement) => `${statement};`));
  });
}

/** Without a schema it detaches. */
export function runAttach(options: MapOptions & { file: FileId; schema?: string; replace?: boolean }): Promise<void> {
  const { file, replace } = options;
  return withTool(options, async ({ home, mapping, workspace, signal }) => {
    const schema = options.schema === undefined ? undefined : findSchema(mapping, options.schema);
    if (schema !== undefined) await targetOf(home, file.dbid);
    for (const message of await attachSchema(home, file, schema, { replace, signal })) {
      await workspace.log(message.severity === 'info' ? 'INFO' : 'WARN', message.text);
      if (message.severity === 'info') await printResult(message);
      else printMessage(message);
    }
  });
}
