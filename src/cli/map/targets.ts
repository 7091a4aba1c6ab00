import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { type DialectName, replicatesIn, schemaDdl, sqlTargets, tableOf, targetOf } from '../../home/sql-targets.js';
import { attachSchema } from '../../mapping/attach.js';
import { findSchema } from '../../mapping/model.js';
import { mapField } from '../../mapping/onto.js';
import { printLines, printMessage, printResult } from '../output.js';
import { tableLines } from '../report.js';
import { ddmNamed, editMapping, type MapOptions, withTool } from './tool.js';

export function runTargets(options: MapOptions): Promise<void> {
  return withTool(options, async ({ home, mapping }) => {
    const rows: (string | number)[][] = [];
    for (const { dbid, url } of await sqlTargets(home)) {
      const own = await replicatesIn(home, dbid, mapping);
      if (own.length === 0) rows.push([dbid, url]);
      for (const { file, schema } of own) rows.push([dbid, url, formatFileId(file), schema]);
    }
    await printLines(tableLines(['DBID', 'URL', 'Replicate', 'Schema'], rows));
  });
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

export function runDdl(options: MapOptions & { schema: string; dialect?: DialectName }): Promise<void> {
  return withTool(options, async ({ home, mapping }) => {
    await printLines(await schemaDdl(home, findSchema(mapping, options.schema), options.dialect));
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
