import type { Column, Table } from '../../mapping/tables.js';
import type { Dialect } from '../sql/backend.js';
import { nameList } from '../sql/statements.js';

const quote = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

const BYTES_PER_CHARACTER = 4;
/** InnoDB keeps a row's VARCHARs within half a page, and an index entry within 3,072 bytes. */
const MAX_ROW_BYTES = 7000;
const MAX_KEY_CHARACTERS = 700;
const SHORT_TEXT = 8;

const lengthOf = ({ type }: Column): number =>
  type.kind === 'text' || type.kind === 'binary' ? type.length : SHORT_TEXT;

/** In a wide table, texts without an index are kept outside the row. */
function isOutside({ table, column }: { table: Table; column: Column }): boolean {
  const keys = [table.primaryKey, ...table.indexes.map(({ columns }) => columns)];
  if (lengthOf(column) <= SHORT_TEXT || keys.some((key) => key.includes(column.name))) return false;
  return table.columns.reduce((bytes, one) => bytes + lengthOf(one) * BYTES_PER_CHARACTER, 0) > MAX_ROW_BYTES;
}

export const dialect: Dialect = {
  name: 'MySQL',
  quote,
  mark: () => '?',
  typeName(type, place) {
    switch (type.kind) {
      case 'text':
        if (type.length === 0 || type.length > MAX_KEY_CHARACTERS) return 'longtext';
        return place && isOutside(place) ? 'text' : `varchar(${type.length})`;
      case 'binary':
        return type.length === 0 || type.length > MAX_KEY_CHARACTERS ? 'longblob' : `varbinary(${type.length})`;
      case 'decimal':
        return `decimal(${type.digits},${type.decimals})`;
      case 'integer':
        return type.bytes <= 2 ? 'smallint' : type.bytes <= 4 ? 'int' : 'bigint';
      default:
        return { float: 'double', boolean: 'boolean', date: 'date', time: 'time', timestamp: 'datetime(6)' }[type.kind];
    }
  },
  // The default collations take a and A, or e and é, for the same value.
  tableOptions: ' ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin',
  createIndex(table, { columns, unique }) {
    const share = Math.floor(MAX_KEY_CHARACTERS / columns.length);
    const parts = columns.map((name) => {
      const column = table.columns.find((one) => one.name === name) as Column;
      const isLong = /text|blob/.test(dialect.typeName(column.type, { table, column })) || lengthOf(column) > share;
      return quote(name) + (isLong ? `(${Math.min(share, lengthOf(column) || share)})` : '');
    });
    return `ALTER TABLE ${quote(table.name)} ADD ${unique ? 'UNIQUE ' : ''}INDEX (${parts.join(', ')})`;
  },
  deleteThrough: (child, root, link, condition) =>
    `DELETE c FROM ${quote(child)} c JOIN ${quote(root)} r USING (${nameList({ quote }, link)}) WHERE ${condition}`,
  empty: (tables) => tables.map((name) => `DELETE FROM ${quote(name)}`),
  beginWrite: 'START TRANSACTION',
  beginRead: [
    'SET TRANSACTION ISOLATION LEVEL REPEATABLE READ',
    'START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY',
  ],
  forUpdate: ' FOR UPDATE',
  countsUpdates: false,
  holdsNul: true,
  ignoresCase: true,
};
