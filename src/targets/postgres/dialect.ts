import type { Dialect } from '../sql/backend.js';
import { deleteThroughSubquery, nameList, doubleQuoted as quote } from '../sql/statements.js';

export const dialect: Dialect = {
  name: 'PostgreSQL',
  quote,
  mark: (number) => `$${number}`,
  typeName(type) {
    switch (type.kind) {
      case 'text':
        return type.length === 0 ? 'text' : `varchar(${type.length})`;
      case 'decimal':
        return `numeric(${type.digits},${type.decimals})`;
      case 'integer':
        return type.bytes <= 2 ? 'smallint' : type.bytes <= 4 ? 'integer' : 'bigint';
      case 'timestamp':
        return type.utc ? 'timestamptz' : 'timestamp';
      default:
        return { binary: 'bytea', float: 'double precision', boolean: 'boolean', date: 'date', time: 'time' }[
          type.kind
        ];
    }
  },
  tableOptions: '',
  createIndex: ({ name }, { columns, unique }) =>
    `CREATE ${unique ? 'UNIQUE ' : ''}INDEX ON ${quote(name)} (${nameList({ quote }, columns)})`,
  deleteThrough: deleteThroughSubquery,
  empty: (tables) => [`TRUNCATE ${nameList({ quote }, tables)}`],
  beginWrite: 'BEGIN ISOLATION LEVEL READ COMMITTED',
  // A comparison may rest for long while the master is read.
  beginRead: ['BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL idle_in_transaction_session_timeout = 0'],
  forUpdate: ' FOR UPDATE',
  countsUpdates: true,
  holdsNul: false,
  ignoresCase: false,
};
