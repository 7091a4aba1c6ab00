import type { Column, Index, Table } from '../../mapping/tables.js';
import type { Dialect } from './backend.js';

export function doubleQuoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function nameList({ quote }: Pick<Dialect, 'quote'>, names: (string | { name: string })[]): string {
  return names.map((one) => quote(typeof one === 'string' ? one : one.name)).join(', ');
}

export function columnDefinition(dialect: Dialect, table: Table, column: Column): string {
  const type = dialect.typeName(column.type, { table, column });
  return `${dialect.quote(column.name)} ${type}${column.required ? ' NOT NULL' : ''}`;
}

export function createTable(dialect: Dialect, table: Table, { unlessExists = false } = {}): string {
  const { name, columns, primaryKey, parent } = table;
  const lines = columns.map((column) => columnDefinition(dialect, table, column));
  lines.push(`PRIMARY KEY (${nameList(dialect, primaryKey)})`);
  if (parent !== undefined) {
    const link = nameList(dialect, parent.columns);
    lines.push(`FOREIGN KEY (${link}) REFERENCES ${dialect.quote(parent.table)} (${link}) ON DELETE CASCADE`);
  }
  const head = `CREATE TABLE ${unlessExists ? 'IF NOT EXISTS ' : ''}${dialect.quote(name)}`;
  return `${head} (\n  ${lines.join(',\n  ')}\n)${dialect.tableOptions}`;
}

/** MySQL takes 64 indexes on a table, and wants some for its keys. */
const MAX_INDEXES = 60;

export function indexesOf(table: Table): Index[] {
  return table.indexes.slice(0, MAX_INDEXES);
}

/** The statements that create the tables, with their indexes. */
export function ddlOf(dialect: Dialect, tables: Table[]): string[] {
  return tables.flatMap((table) => [
    createTable(dialect, table),
    ...indexesOf(table).map((index) => dialect.createIndex(table, index)),
  ]);
}

export function deleteThroughSubquery(child: string, root: string, link: string[], condition: string): string {
  const [key, quote] = [nameList({ quote: doubleQuoted }, link), doubleQuoted];
  return `DELETE FROM ${quote(child)} WHERE (${key}) IN (SELECT ${key} FROM ${quote(root)} r WHERE ${condition})`;
}

export function updateOneRow(dialect: Dialect, { name, columns }: Table): string {
  const [isn, ...others] = columns.map((column) => `${dialect.quote(column.name)} = ?`);
  return `UPDATE ${dialect.quote(name)} SET ${others.join(', ')} WHERE ${isn}`;
}
