import { setTimeout } from 'node:timers/promises';
import Database from 'libsql';
import { type Connection, type Parameter, type Row, SqlFault } from '../sql/backend.js';
import { cellOf, parametersOf } from '../sql/parameters.js';
import { nameList, updateOneRow } from '../sql/statements.js';
import { dialect } from './dialect.js';

const { quote } = dialect;
const POLL_MS = 10;
const MAX_STATEMENTS = 500;
const MAX_PARAMETERS = 2000;
const LOST = /^SQLITE_(?:IOERR|FULL|CANTOPEN|NOTADB|NOMEM|READONLY|PROTOCOL|PERM)/;

export async function connect(path: string, lockMs: number): Promise<Connection> {
  // The driver would wait for a lock with the whole process blocked, so the waiting is done here.
  async function patiently<Result>(work: () => Result): Promise<Result> {
    for (const endMs = performance.now() + lockMs; ; await setTimeout(POLL_MS)) {
      try {
        return work();
      } catch (error) {
        const fault = faultOf(error);
        if (fault.kind !== 'busy' || performance.now() >= endMs) throw fault;
      }
    }
  }
  const database = await patiently(() => new Database(path, { timeout: 0 }));
  const statements = new Map<string, { statement: Database.Statement; reads: boolean }>();
  function run(sql: string, values: Parameter[]): Row[] {
    if (values.length === 0 && !sql.startsWith('SELECT')) {
      database.exec(sql);
      return [];
    }
    let known = statements.get(sql);
    if (known === undefined) {
      if (statements.size > MAX_STATEMENTS) statements.clear();
      const [statement, reads] = [database.prepare(sql), sql.startsWith('SELECT')];
      known = { statement: reads ? statement.raw(true).safeIntegers(true) : statement, reads };
      statements.set(sql, known);
    }
    if (known.reads) return (known.statement.all(values) as unknown[][]).map((row) => row.map(cellOf));
    known.statement.run(values);
    return [];
  }
  const query = (sql: string, values: Parameter[] = []): Promise<Row[]> => patiently(() => run(sql, values));
  const close = (): void => {
    // The file stays open until the statements are collected, and with it any lock.
    if (database.inTransaction) database.exec('ROLLBACK');
    database.close();
  };
  try {
    // With a write-ahead log, readers and the task do not wait for each other.
    await query(
      'PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA cache_size = -32000',
    );
  } catch (error) {
    close();
    throw error;
  }
  return {
    query,
    close,
    forIsns: (statement, isns) => query(statement('IN (SELECT value FROM json_each(?))'), [JSON.stringify(isns)]),
    insert: (table, rows) => async () => {
      const head = `INSERT INTO ${quote(table.name)} (${nameList(dialect, table.columns)}) VALUES `;
      const tuple = `(${table.columns.map(() => '?').join(',')})`;
      const many = Math.min(100, Math.ceil(MAX_PARAMETERS / table.columns.length));
      const [bulk, bind] = [head + new Array(many).fill(tuple).join(','), parametersOf(table)];
      let at = 0;
      for (; at + many <= rows.length; at += many) await query(bulk, rows.slice(at, at + many).flatMap(bind));
      for (const row of rows.slice(at)) await query(head + tuple, bind(row));
    },
    update: (table, rows) => async (): Promise<undefined> => {
      const statement = updateOneRow(dialect, table);
      for (const [isn = null, ...others] of rows.map(parametersOf(table))) await query(statement, [...others, isn]);
    },
    async tableNames() {
      const rows = await query("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*'");
      return rows.map(([name]) => name ?? '');
    },
    async describe(name) {
      const rows = await query('SELECT name, type, "notnull" FROM pragma_table_info(?)', [name]);
      const columns = rows.map(([column, declared, required]) => {
        const type = /int/i.test(declared ?? '') ? `${declared} (8 bytes)` : (declared ?? '');
        return { name: column ?? '', type, required: required === '1' };
      });
      return columns.length > 0 ? { name, columns } : undefined;
    },
    async describeConstraint(table, name) {
      const [[text] = []] = await query('SELECT sql FROM sqlite_schema WHERE name = ? COLLATE NOCASE', [table]);
      const clauses = (text ?? '').split(/\bCONSTRAINT\s+["'`[]?/i).slice(1);
      return (
        clauses
          .find((clause) => clause.startsWith(name))
          ?.slice(name.length)
          .split(/\)\s*,/)[0] ?? ''
      );
    },
  };
}

function faultOf(error: unknown): SqlFault {
  const { message, code } = error as { message: string; code?: string };
  if (!code || LOST.test(code)) return new SqlFault('lost', message.replace(/^ConnectionFailed\("(.*): \d+"\)$/, '$1'));
  if (/^SQLITE_(?:BUSY|LOCKED)/.test(code)) return new SqlFault('busy', message);
  const [, kind, place] = /^(.*) constraint failed: (.*)/s.exec(message) ?? [];
  if (kind === 'CHECK') return new SqlFault('refused', message, { columns: place, constraint: place });
  return new SqlFault('refused', message, {
    columns: place?.replace(/(^|, )[^.]*\./g, '$1'),
    duplicate: kind === 'UNIQUE',
  });
}
