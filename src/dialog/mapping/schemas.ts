import { schemaList, schemaTableList } from '../../../screens/mapping-lists.js';
import { deleteSchema, deleteTable, renameSchema, renameTable } from '../../mapping/edit.js';
import type { Schema } from '../../mapping/model.js';
import { columnCells, schemaProperties } from '../../mapping/properties.js';
import { allTables, type Table, tablesOf } from '../../mapping/tables.js';
import { labelled, table } from '../reports/layout.js';
import { report } from '../reports/report.js';
import { attachForm } from './attach.js';
import { browse } from './browse.js';
import { browseFields } from './fields.js';
import { generateForm } from './generate.js';
import { keyForm } from './key.js';
import { deleteThing, renameForm } from './naming.js';
import type { Tool } from './tool.js';

export function browseSchemas(tool: Tool): Promise<void> {
  return browse(tool.conversation, {
    map: schemaList,
    subject: () => `Mapping ${tool.file.name}`,
    things: 'schemas yet. Make one from the list of DDMs',
    load: async () =>
      (await tool.mapping()).schemas.map(({ name, ddm, target = '' }) => ({
        item: name,
        names: [name],
        cells: [name, ddm, target],
      })),
    actions: {
      F: (name) => browseFields(tool, name),
      T: (name) => browseTables(tool, name),
      P: async (name) => showProperties(tool, await tool.schema(name)),
      R: (name) => renameForm(tool, { kind: 'schema', name }, (mapping, to) => renameSchema(mapping, name, to)),
      D: (name) => deleteThing(tool, { kind: 'schema', name }, (mapping) => deleteSchema(mapping, name)),
      K: (name) => keyForm(tool, name),
      G: (name) => generateForm(tool, name),
      A: async (name) => attachForm(tool, { schema: name, dbid: (await tool.schema(name)).target }),
    },
  });
}

function columnLines(one: Table): string[] {
  return [`Table ${one.name}`, ...table(['Column', 'Type', 'Key', 'From'], columnCells(one), 2)];
}

function showProperties({ conversation }: Tool, schema: Schema): Promise<void> {
  return report(conversation, { title: 'Properties of a schema' }, [
    labelled(Object.fromEntries(schemaProperties(schema))),
    ...allTables(tablesOf(schema)).map(columnLines),
  ]);
}

function browseTables(tool: Tool, schema: string): Promise<void> {
  return browse(tool.conversation, {
    map: schemaTableList,
    subject: () => `Schema ${schema}`,
    things: 'tables',
    load: async () =>
      allTables(tablesOf(await tool.schema(schema))).map((one) => ({
        item: one,
        names: [one.name],
        cells: [one.name, one.parent?.table ?? '', one.columns.length],
      })),
    actions: {
      C: (one) => report(tool.conversation, { title: 'Columns in a schema' }, [columnLines(one)]),
      R: ({ name }) =>
        renameForm(tool, { kind: 'table', name }, (mapping, to) => renameTable(mapping, { schema, table: name }, to)),
      D: ({ name }) =>
        deleteThing(tool, { kind: 'table', name }, (mapping) => deleteTable(mapping, { schema, table: name })),
    },
  });
}
