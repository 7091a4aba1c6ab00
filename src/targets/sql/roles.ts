import { formatFileId } from '../../adabas/file-id.js';
import { type Layout, layoutOf } from '../../adabas/layout.js';
import type { Confirmation, ReplicateSpecification } from '../../etp/target.js';
import type { Column, Table } from '../../mapping/tables.js';
import { EtpError, type Message } from '../../messages/message.js';
import { targetMessages } from '../../messages/targets.js';
import { conversionOf } from './cells.js';
import { designReplicate, extendsFdt, gainedElements, grownSchema, sameFdt, tablesIn } from './design.js';
import { digestOf } from './former.js';
import type { Sql } from './line.js';
import { findColumn } from './live.js';
import type { Registry } from './registry.js';
import { columnDefinition, ddlOf, indexesOf } from './statements.js';

// MySQL commits at each statement of DDL. So each function here first notes what it is about to create, and can be
// run again after a crash at any point.

export async function establish(
  sql: Sql,
  registry: Registry,
  specification: ReplicateSpecification,
  { start, replace }: { start: Confirmation; replace: boolean },
): Promise<Message[]> {
  const { fnr } = specification;
  const { definition, drop, empty, create } = await designReplicate(sql, registry, specification, replace);
  await registry.create();
  await registry.define(fnr, { ...definition, created: [...new Set([...drop, ...definition.created])] }, undefined);
  await clear(sql, drop, empty);
  for (const statement of ddlOf(sql.dialect, create)) await sql.query(statement);
  await registry.define(fnr, definition, start);
  const tables = create.map(({ name }) => name).join(', ');
  return create.length > 0 ? [targetMessages.tablesCreated({ tables, file: fileOf(registry, fnr) })] : [];
}

const fileOf = ({ dbid }: Registry, fnr: number): string => formatFileId({ dbid, fnr });

async function clear(sql: Sql, drop: string[], empty: string[]): Promise<void> {
  const { dialect } = sql;
  for (const name of drop.toReversed()) await sql.slowly(`DROP TABLE IF EXISTS ${dialect.quote(name)}`);
  if (empty.length > 0) for (const statement of dialect.empty(empty.toReversed())) await sql.slowly(statement);
}

/** A whole copy stays, as ordinary tables. Its digest lets the replicate know them when it is added again. */
export async function release(sql: Sql, registry: Registry, fnr: number): Promise<void> {
  const entry = (await registry.exists()) ? await registry.entry(fnr, { lock: true }) : undefined;
  if (entry === undefined) return;
  const definition = await registry.definition(fnr);
  const isWhole = entry.confirmation !== undefined && entry.confirmation.copiedThrough === undefined;
  const left = isWhole ? await digestOf(sql, registry, fnr) : undefined;
  if (!isWhole) {
    const { schema, created } = definition;
    const borrowed: string[] = [];
    for (const { name } of tablesIn(schema))
      if (!created.includes(name) && (await sql.describe(name))) borrowed.push(name);
    await clear(sql, created, borrowed);
  }
  await registry.remove(fnr);
  if (left !== undefined) await registry.storeDefinition(fnr, { ...definition, left });
}

/** Gives the master's new fields columns, and its new descriptors indexes. */
export async function amend(sql: Sql, registry: Registry, { fnr, fdt }: ReplicateSpecification): Promise<Message[]> {
  const entry = (await registry.exists()) ? await registry.entry(fnr, { lock: true }) : undefined;
  if (entry?.confirmation === undefined) return [];
  const old = await registry.definition(fnr);
  // A slow task may come with the FDT from before another's change.
  if (sameFdt(old.fdt, fdt) || !extendsFdt(old.fdt, fdt)) return [];
  const [file, schema, before] = [fileOf(registry, fnr), grownSchema(old, fdt), tablesIn(old.schema)];
  const created = [...old.created];
  const fresh = tablesIn(schema).filter(({ name }) => !before.some((table) => table.name === name));
  for (const { name } of fresh.filter((table) => !created.includes(table.name))) {
    if (await sql.describe(name)) throw tableInTheWay(name, file);
    created.push(name);
  }
  await registry.define(fnr, { ...old, created }, entry.confirmation);
  for (const table of tablesIn(schema)) {
    const earlier = before.find(({ name }) => name === table.name);
    if (earlier !== undefined) await widen(sql, layoutOf(fdt), earlier, table);
  }
  await clear(
    sql,
    fresh.map(({ name }) => name),
    [],
  );
  for (const statement of ddlOf(sql.dialect, fresh)) await sql.query(statement);
  const now = await registry.entry(fnr, { lock: true });
  await registry.define(fnr, { ...old, fdt, schema, created }, now?.confirmation);
  return gainedElements(old.fdt, fdt).flatMap(({ kind, name }) => {
    if (kind !== 'field') return [];
    const column = schema.fields.find((field) => field.name === name)?.column;
    return column
      ? targetMessages.columnAdded({ field: name, column, file })
      : targetMessages.fieldLeftOut({ field: name, file });
  });
}

function tableInTheWay(table: string, file: string): Error {
  return new EtpError(targetMessages.tableUnfit({ table, file, reason: 'a new field needs its name' }));
}

async function widen(sql: Sql, layout: Layout, old: Table, table: Table): Promise<void> {
  const { dialect } = sql;
  const name = dialect.quote(table.name);
  const found = await sql.describe(table.name);
  for (const column of table.columns.filter((one) => !old.columns.some((known) => known.name === one.name))) {
    if (found === undefined || findColumn(dialect, found, column.name) === undefined) {
      await sql.slowly(`ALTER TABLE ${name} ADD COLUMN ${columnDefinition(dialect, table, column)}`);
    }
    const cell = emptyCell(layout, column);
    if (cell === null) continue;
    const value = column.type.kind === 'binary' ? Buffer.from(cell, 'hex') : cell;
    const quoted = dialect.quote(column.name);
    await sql.slowly(`UPDATE ${name} SET ${quoted} = ${dialect.mark(1)} WHERE ${quoted} IS NULL`, [value]);
  }
  const known = new Set(indexesOf(old).map(({ columns }) => columns.join('\0')));
  for (const index of indexesOf(table)) {
    if (!known.has(index.columns.join('\0'))) await sql.slowly(dialect.createIndex(table, index));
  }
}

/** What the records from before a field have in it. */
function emptyCell(layout: Layout, { source, type }: Column): string | null {
  if (typeof source !== 'object' || source.field.suppressed) return null;
  const element = layout.elements.get(source.field.name);
  return element?.kind === 'field' ? (conversionOf(element, source, type)('') ?? null) : null;
}
