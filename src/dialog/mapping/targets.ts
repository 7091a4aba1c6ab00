import { columnList, replicateList, tableList, targetList } from '../../../screens/mapping-lists.js';
import { formatFileId } from '../../adabas/file-id.js';
import { replicatesIn, sqlTargets, tableOf, targetOf } from '../../home/sql-targets.js';
import { attachedSchema } from '../../mapping/attach.js';
import type { CatalogColumn, CatalogTable } from '../../mapping/catalog.js';
import type { Conversation } from '../conversation.js';
import { labelled } from '../reports/layout.js';
import { report } from '../reports/report.js';
import { attachForm } from './attach.js';
import { browse } from './browse.js';
import type { Line } from './marking-panel.js';
import type { Tool } from './tool.js';

const READING = 'The target is being read.';

export function targetsOf({ site }: Conversation) {
  const load = async (): Promise<Line<number>[]> =>
    (await sqlTargets(site)).map(({ dbid, url }) => ({ item: dbid, names: [String(dbid)], cells: [dbid, url] }));
  return { things: 'SQL databases. They are named with: etp db add DBID URL', load };
}

export function tablesIn(conversation: Conversation, dbid: number) {
  async function load(): Promise<Line<string>[]> {
    conversation.busy(READING);
    const names = await (await targetOf(conversation.site, dbid)).tableNames();
    return names.map((name) => ({ item: name, names: [name], cells: [name] }));
  }
  return { things: `tables in DBID ${dbid}`, load };
}

export function columnsIn(conversation: Conversation, dbid: number, name: string) {
  async function load(): Promise<Line<{ table: CatalogTable; column: CatalogColumn }>[]> {
    conversation.busy(READING);
    const table = await tableOf(conversation.site, dbid, name);
    return table.columns.map((column) => ({
      item: { table, column },
      names: [column.name],
      cells: [column.name, column.type, column.required ? 'no' : 'yes'],
    }));
  }
  return { things: `columns in ${name}`, load };
}

export function browseTargets(tool: Tool): Promise<void> {
  const { conversation } = tool;
  return browse(conversation, {
    map: targetList,
    subject: () => 'SQL databases of this home',
    ...targetsOf(conversation),
    actions: { T: (dbid) => browseTables(conversation, dbid), R: (dbid) => browseReplicates(tool, dbid) },
  });
}

function browseTables(conversation: Conversation, dbid: number): Promise<void> {
  return browse(conversation, {
    map: tableList,
    subject: () => `DBID ${dbid}`,
    ...tablesIn(conversation, dbid),
    actions: { C: (name) => browseColumns(conversation, dbid, name) },
  });
}

function browseColumns(conversation: Conversation, dbid: number, table: string): Promise<void> {
  function show({ name, type, required }: CatalogColumn): Promise<void> {
    const facts = { DBID: dbid, Table: table, Column: name, Type: type, Null: required ? 'no' : 'yes' };
    return report(conversation, { title: 'Properties of a column' }, [labelled(facts)]);
  }
  return browse(conversation, {
    map: columnList,
    subject: () => `DBID ${dbid}, table ${table}`,
    ...columnsIn(conversation, dbid, table),
    actions: { P: ({ column }) => show(column) },
  });
}

function browseReplicates(tool: Tool, dbid: number): Promise<void> {
  const { conversation } = tool;
  const { site } = conversation;
  return browse(conversation, {
    map: replicateList,
    subject: () => `DBID ${dbid}`,
    things: `replicates in DBID ${dbid}`,
    load: async () =>
      (await replicatesIn(site, dbid, await tool.mapping())).map(({ file, schema }) => ({
        item: file,
        names: [formatFileId(file)],
        cells: [formatFileId(file), schema],
      })),
    actions: { A: async (file) => attachForm(tool, { ...file, schema: (await attachedSchema(site, file))?.name }) },
  });
}
