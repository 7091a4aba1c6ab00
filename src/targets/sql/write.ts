import { isRefusal, type LiveTable, type Row, type SqlFault } from './backend.js';
import type { Sql } from './line.js';
import type { LiveReplicate } from './live.js';
import type { RecordRows } from './rows.js';

/** What each record is to be, by ISN. Undefined removes it. */
export type Records = Map<number, RecordRows | undefined>;

/** The database's refusal of one of these rows, or of a deletion if there are none. */
export class RowFault extends Error {
  constructor(
    readonly fault: SqlFault,
    readonly table: LiveTable,
    readonly rows: Row[],
  ) {
    super(fault.message);
  }
}

/** Bounds the time that one statement takes, and the memory. */
const MAX_ROWS = 10_000;
const MAX_CHARACTERS = 8 << 20;

function* pieces(rows: Row[]): Generator<Row[]> {
  let [start, characters] = [0, 0];
  for (let at = 0; at < rows.length; at++) {
    for (const cell of rows[at] ?? []) characters += cell?.length ?? 0;
    if (at + 1 < rows.length && at + 1 - start < MAX_ROWS && characters < MAX_CHARACTERS) continue;
    yield rows.slice(start, at + 1);
    [start, characters] = [at + 1, 0];
  }
}

function blaming<Result>(table: LiveTable, rows: Row[], work: Promise<Result>): Promise<Result> {
  return work.catch((error) => Promise.reject(isRefusal(error) ? new RowFault(error, table, rows) : error));
}

/**
 * A few statements for each table, however many records there are. A root row that exists is updated, so that what
 * the user has tied to it stays; with `anew` it is deleted and inserted, which lets unique values change places.
 */
export async function writeRecords(sql: Sql, replicate: LiveReplicate, records: Records, anew = false): Promise<void> {
  const { root, tables, link } = replicate;
  const { quote, deleteThrough } = sql.dialect;
  const isn = quote(replicate.isn);
  const forIsns = async (table: LiveTable, isns: number[], statement: (among: string) => string): Promise<Row[]> => {
    const rows: Row[] = [];
    for (let at = 0; at < isns.length; at += MAX_ROWS) {
      rows.push(...(await blaming(table, [], sql.forIsns(statement, isns.slice(at, at + MAX_ROWS)))));
    }
    return rows;
  };
  const isns = [...records.keys()].sort((a, b) => a - b);
  const found = await forIsns(root, isns, (among) => `SELECT ${isn} FROM ${quote(root.name)} WHERE ${isn} ${among}`);
  const present = new Set(found.map(([cell]) => Number(cell)));
  // Through the root's old key, before that changes.
  for (const table of tables.slice(1).reverse()) {
    await forIsns(table, link ? [...present] : isns, (among) =>
      link
        ? deleteThrough(table.name, root.name, link, `r.${isn} ${among}`)
        : `DELETE FROM ${quote(table.name)} WHERE ${isn} ${among}`,
    );
  }
  const gone = isns.filter((one) => present.has(one) && (anew || records.get(one) === undefined));
  await forIsns(root, gone, (among) => `DELETE FROM ${quote(root.name)} WHERE ${isn} ${among}`);
  for (const [at, table] of tables.entries()) {
    const [inserts, updates]: [Row[], Row[]] = [[], []];
    for (const one of isns) {
      const list = table === root && !anew && present.has(one) ? updates : inserts;
      for (const row of records.get(one)?.rows[at] ?? []) list.push(row);
    }
    if (table.columns.length > 1)
      for (const rows of pieces(updates)) await blaming(table, rows, sql.update(table, rows));
    for (const rows of pieces(inserts)) await blaming(table, rows, sql.insert(table, rows));
  }
}
