import { isDeepStrictEqual } from 'node:util';
import { extensionOf } from '../../adabas/extension.js';
import type { Fdt } from '../../adabas/fdt.js';
import { type FileId, formatFileId, sameFile } from '../../adabas/file-id.js';
import { layoutOf } from '../../adabas/layout.js';
import { sameAdmin } from '../../etp/definitions.js';
import type { ReplicateSpecification } from '../../etp/target.js';
import { type CatalogTable, holds } from '../../mapping/catalog.js';
import { fitSchema, schemaOfFdt, withDerivedIndexes, withElements } from '../../mapping/from-fdt.js';
import { type Schema, sameName } from '../../mapping/model.js';
import { readMapping } from '../../mapping/read.js';
import { allTables, type Table, tablesOf } from '../../mapping/tables.js';
import { describeColumnType } from '../../mapping/types.js';
import { validSchema } from '../../mapping/validate.js';
import { definitionMessages } from '../../messages/core.js';
import { EtpError } from '../../messages/message.js';
import { targetMessages } from '../../messages/targets.js';
import type { Dialect } from './backend.js';
import { unchangedCopy } from './former.js';
import type { Sql } from './line.js';
import { findColumn } from './live.js';
import type { Definition, Registry } from './registry.js';
import { ddlOf } from './statements.js';

/** What `establish` is to do. Each list has parents first. */
interface Design {
  definition: Definition;
  drop: string[];
  empty: string[];
  create: Table[];
}

export const tablesIn = (schema: Schema): Table[] => allTables(tablesOf(schema));
export const sameFdt = (stored: Fdt, fdt: Fdt): boolean => isDeepStrictEqual(stored, JSON.parse(JSON.stringify(fdt)));

/** Changes nothing, and refuses whatever would cost the user a table or a row. */
export async function designReplicate(
  sql: Sql,
  registry: Registry,
  specification: ReplicateSpecification,
  replace: boolean,
): Promise<Design> {
  const { fnr, admin, master, fdt } = specification;
  const { mapping, criterion, ranges } = specification.definitions.replicate;
  const file = formatFileId({ dbid: registry.dbid, fnr });
  const known = await registry.exists();
  const entry = known ? await registry.entry(fnr) : undefined;
  const old = entry && (await registry.definition(fnr));
  if (old && !sameAdmin(old.admin, admin)) throw new EtpError(definitionMessages.replicateExists({ file }));
  const others = known ? await registry.others(fnr) : [];
  const claims = others.flatMap((other) => tablesIn(other.definition.schema).map(({ name }) => ({ name, ...other })));
  const ownerOf = (table: string): FileId | undefined => claims.find(({ name }) => sameName(name, table))?.file;
  const isFree = (one: Schema): boolean => tablesIn(one).every(({ name }) => !ownerOf(name));
  const unchanged = known && !entry ? await unchangedCopy(sql, registry, specification) : undefined;
  const former = unchanged && isFree(unchanged.schema) ? unchanged : undefined;
  const schema = schemaFor(specification, old ?? former, isFree);
  const tables = tablesIn(schema);
  const used = old === undefined ? [] : tablesIn(old.schema);
  const found = new Map<string, CatalogTable | undefined>();
  for (const name of [...tables.map((table) => table.name), ...(old?.created ?? [])]) {
    found.set(name, await sql.describe(name));
  }
  // Tables that can stay keep what the user has added to them, such as grants and views.
  const keeps =
    entry?.confirmation !== undefined &&
    isDeepStrictEqual(ddlOf(sql.dialect, used), ddlOf(sql.dialect, tables)) &&
    tables.every((table) => misfitOf(sql.dialect, table, found.get(table.name)) === undefined);
  const kept = keeps || schema.existing ? tables.map(({ name }) => name) : [];
  const drop = (old?.created ?? []).filter((name) => found.get(name) && !kept.includes(name));
  const created = keeps ? [...(old?.created ?? [])] : [];
  const design: Design = {
    definition: { admin, master, criterion, ranges, fdt, mapping, schema, created },
    drop,
    empty: [],
    create: [],
  };
  for (const table of tables) {
    const { name } = table;
    const owner = ownerOf(name);
    if (owner) throw new EtpError(targetMessages.tableTaken({ table: name, owner: formatFileId(owner), file }));
    if (!schema.existing && (found.get(name) === undefined || drop.includes(name))) {
      design.create.push(table);
      created.push(name);
      continue;
    }
    const reason = misfitOf(sql.dialect, table, found.get(name));
    if (reason !== undefined) throw new EtpError(targetMessages.tableUnfit({ table: name, file, reason }));
    const resumes =
      former !== undefined && former.mapping === mapping && tablesIn(former.schema).some((one) => one.name === name);
    if (resumes && former.created.includes(name)) created.push(name);
    if (replace || resumes || used.some((one) => one.name === name)) design.empty.push(name);
    else if ((await sql.query(`SELECT 1 FROM ${sql.dialect.quote(name)} LIMIT 1`)).length > 0) {
      throw new EtpError(targetMessages.tableNotEmpty({ table: name, file }));
    }
  }
  return design;
}

function schemaFor(
  { fnr, master, fdt, definitions }: ReplicateSpecification,
  old: Definition | undefined,
  isFree: (schema: Schema) => boolean,
): Schema {
  const { mapping } = definitions.replicate;
  // A new copy has the names that the old one had.
  if (old && sameFile(old.master, master) && old.mapping === mapping && extendsFdt(old.fdt, fdt)) {
    return grownSchema(old, fdt);
  }
  if (mapping !== undefined) {
    const [schema] = readMapping({ name: 'The attached mapping', text: mapping }).schemas;
    if (schema === undefined) throw new Error('An attached mapping has no schema');
    return validSchema(fitSchema(schema, fdt, formatFileId(master)));
  }
  const plain = schemaOfFdt(fdt, fdt.name ?? `file_${fnr}`);
  const chosen = isFree(plain) ? plain : schemaOfFdt(fdt, `${plain.name}_${fnr}`);
  return validSchema({ ...chosen, name: `file_${fnr}` });
}

export const extendsFdt = (old: Fdt, fdt: Fdt): boolean => extensionOf(old, fdt).fault === undefined;

/** The fields that the master has gained, in its order. */
export function gainedElements(old: Fdt, fdt: Fdt) {
  const { elements } = layoutOf(old);
  return [...layoutOf(fdt).elements.values()].filter(({ name }) => !elements.has(name));
}

/**
 * With the master's new fields and descriptors, if the tables are the replicate's own. No new index is unique: the
 * log may still hold duplicates from before the descriptor.
 */
export function grownSchema({ schema, fdt: old, created, mapping }: Definition, fdt: Fdt): Schema {
  if (sameFdt(old, fdt) || !tablesIn(schema).every(({ name }) => created.includes(name))) return schema;
  const { elements } = layoutOf(fdt);
  const grown = withElements(schema, gainedElements(old, fdt));
  const fields = grown.fields.map((field, at) => {
    const descriptor = field.descriptor || elements.get(field.name)?.definition.options.includes('DE');
    return { ...field, descriptor, unique: at < schema.fields.length && field.unique };
  });
  return validSchema(mapping === undefined ? withDerivedIndexes({ ...grown, fields }, fdt) : { ...grown, fields });
}

function misfitOf(dialect: Dialect, table: Table, found: CatalogTable | undefined): string | undefined {
  if (found === undefined) return 'it does not exist';
  if (found.unsafeEngine !== undefined) return `its engine ${found.unsafeEngine} has no transactions`;
  for (const { name, type, source } of table.columns) {
    const column = findColumn(dialect, found, name);
    if (column === undefined) return `it has no column ${name}`;
    // An ISN or occurrence that is too large is refused when it comes.
    if (holds(column, typeof source === 'object' ? type : { kind: 'integer', bytes: 1 }) || typeof source === 'number')
      continue;
    return `its column ${name} is ${column.type}, and must hold ${describeColumnType(type)}`;
  }
  return undefined;
}
