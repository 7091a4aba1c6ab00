import type { Dialect } from '../sql/backend.js';
import { deleteThroughSubquery, nameList, doubleQuoted as quote } from '../sql/statements.js';

const MAX_INTEGER_DIGITS = 18;

export const dialect: Dialect = {
  name: 'SQLite',
  quote,
  mark: () => '?',
  typeName(type) {
    // Any numeric type would turn a fraction into floating point.
    if (type.kind === 'decimal') return type.decimals === 0 && type.digits <= MAX_INTEGER_DIGITS ? 'INTEGER' : 'TEXT';
    const names = { integer: 'INTEGER', boolean: 'BOOLEAN', float: 'REAL', binary: 'BLOB' };
    return type.kind in names ? names[type.kind as keyof typeof names] : 'TEXT';
  },
  tableOptions: '',
  createIndex({ name }, { columns, unique }) {
    const own = quote(`${name}(${columns.join(',')})`);
    return `CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${own} ON ${quote(name)} (${nameList({ quote }, columns)})`;
  },
  deleteThrough: deleteThroughSubquery,
  empty: (tables) => tables.map((name) => `DELETE FROM ${quote(name)}`),
  beginWrite: 'BEGIN IMMEDIATE',
  beginRead: ['BEGIN'],
  forUpdate: '',
  countsUpdates: false,
  holdsNul: false,
  ignoresCase: true,
};
