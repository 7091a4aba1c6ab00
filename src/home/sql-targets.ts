import type { FileId } from '../adabas/file-id.js';
import { listReplicates } from '../etp/administration.js';
import { attachableText, attachedSchema } from '../mapping/attach.js';
import type { CatalogTable } from '../mapping/catalog.js';
import { type Mapping, type Schema, sameName } from '../mapping/model.js';
import { allTables, tablesOf } from '../mapping/tables.js';
import { mappingMessages } from '../messages/mapping.js';
import { EtpError } from '../messages/message.js';
import { SQL_BACKENDS } from '../targets/backends.js';
import { ddlOf } from '../targets/sql/statements.js';
import type { SqlTarget } from '../targets/sql/target.js';
import type { Home } from './home.js';

export type DialectName = keyof typeof SQL_BACKENDS;

/** The mapping tool's targets. Their URLs have no passwords. */
export async function sqlTargets({ remotes }: Home): Promise<{ dbid: number; url: string }[]> {
  const dbids = (await remotes.dbids()).filter((dbid) => remotes.find(dbid)?.sql !== undefined);
  return dbids.map((dbid) => ({ dbid, url: remotes.urlOf(dbid) ?? '' }));
}

export function targetOf({ remotes }: Home, dbid: number): Promise<SqlTarget> {
  return remotes.find(dbid)?.sql?.() ?? Promise.reject(new EtpError(mappingMessages.notSql({ dbid })));
}

export async function tableOf(home: Home, dbid: number, given: string): Promise<CatalogTable> {
  const target = await targetOf(home, dbid);
  const names = await target.tableNames();
  const name = names.includes(given) ? given : names.find((one) => sameName(one, given));
  const table = name === undefined ? undefined : await target.describe(name);
  if (table === undefined) throw new EtpError(mappingMessages.noTargetTable({ dbid, name: given }));
  return table;
}

/** A target's replicates, each with a few words on how its schema compares with the mapping's. */
export async function replicatesIn(
  home: Home,
  dbid: number,
  mapping: Mapping,
): Promise<{ file: FileId; schema: string }[]> {
  const own = (await listReplicates(home)).filter(({ file }) => file.dbid === dbid);
  return Promise.all(own.map(async ({ file }) => ({ file, schema: await describeAttached(home, file, mapping) })));
}

async function describeAttached(home: Home, file: FileId, { schemas }: Mapping): Promise<string> {
  const attached = await attachedSchema(home, file);
  if (attached === undefined) return 'none';
  const own = schemas.find(({ name }) => sameName(name, attached.name));
  if (own === undefined) return `${attached.name} (not in this mapping)`;
  return attachableText(own) === attachableText(attached) ? own.name : `${own.name} (changed since it was attached)`;
}

/** By default in the dialect of the schema's target. It does not connect. */
export async function schemaDdl(home: Home, schema: Schema, name?: DialectName): Promise<string[]> {
  const { dialect } =
    name === undefined && schema.target !== undefined
      ? await targetOf(home, schema.target)
      : SQL_BACKENDS[name ?? 'postgres'];
  return ddlOf(dialect, allTables(tablesOf(schema))).map((statement) => `${statement};`);
}
