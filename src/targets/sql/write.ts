import { setTimeout } from 'node:timers/promises';
import type { Image } from '../../adabas/image.js';
import { isRefusal, type LiveTable, type Row, type SqlFault, type Statement } from './backend.js';
import type { Sql } from './line.js';
import type { LiveReplicate } from './live.js';
import type { RecordRows } from './rows.js';

/** What a record is to be. */
export interface Wanted {
  isn: number;
  /** Undefined removes it. */
  image: Image | undefined;
  /** The master had it before, so it most likely has its row. */
  isUpdate: boolean;
}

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
/** The rows of so many records are made while the database writes those before them. */
const RECORDS_PER_PART = 1000;
const BYTES_PER_PART = 1 << 20;
/** A COPY sends its rows only when the server has asked for them, and must not wait while the next are made. */
const HEAD_START_MS = 1;

function* pieces<Item>(items: Item[], most: number, sizeOf: (item: Item) => number, room: number): Generator<Item[]> {
  let [start, size] = [0, 0];
  for (let at = 0; at < items.length; at++) {
    size += sizeOf(items[at] as Item);
    if (at + 1 < items.length && at + 1 - start < most && size < room) continue;
    yield items.slice(start, at + 1);
    [start, size] = [at + 1, 0];
  }
}

const imageBytes = ({ image }: Wanted): number => image?.length ?? 0;
const characters = (row: Row): number => row.reduce((sum, cell) => sum + (cell?.length ?? 0), 0);
const partsOf = (records: Wanted[]): Wanted[][] => [...pieces(records, RECORDS_PER_PART, imageBytes, BYTES_PER_PART)];
const isnsOf = (records: Wanted[]): number[] => records.map(({ isn }) => isn);

function blaming<Result>(table: LiveTable, rows: Row[], work: Promise<Result>): Promise<Result> {
  return work.catch((error) => Promise.reject(isRefusal(error) ? new RowFault(error, table, rows) : error));
}

/** Writes the records of one replicate, with a few statements for each table and part. */
export class RecordWriter {
  constructor(
    private readonly sql: Sql,
    private readonly replicate: LiveReplicate,
    private readonly rowsOf: (isn: number, image: Image) => RecordRows,
  ) {}

  /**
   * Each ISN comes once. A root row that exists is updated, so that what the user has tied to it stays; with `anew` it
   * is deleted and inserted, which lets unique values change places.
   */
  async write(given: Wanted[], { anew = false } = {}): Promise<void> {
    const { root, tables, link } = this.replicate;
    const { quote, deleteThrough, countsUpdates } = this.sql.dialect;
    const isn = quote(this.replicate.isn);
    const records = given.toSorted((a, b) => a.isn - b.isn);
    // Where an update tells how many rows it has found, they need not be looked up before.
    const assumes = countsUpdates && !anew && root.columns.length > 1;
    const found = await this.lookUp(records.filter(({ isUpdate }) => !(assumes && isUpdate)));
    const isPresent = (one: Wanted): boolean => (assumes && one.isUpdate) || found.has(one.isn);
    const present = records.filter(isPresent);
    // Through the root's old key, before that changes.
    for (const table of tables.slice(1).reverse()) {
      await this.forIsns(table, link ? present : records, (among) =>
        link
          ? deleteThrough(table.name, root.name, link, `r.${isn} ${among}`)
          : `DELETE FROM ${quote(table.name)} WHERE ${isn} ${among}`,
      );
    }
    const gone = present.filter(({ image }) => anew || image === undefined);
    await this.forIsns(root, gone, (among) => `DELETE FROM ${quote(root.name)} WHERE ${isn} ${among}`);
    const updated = anew ? [] : present.filter(({ image }) => image !== undefined);
    const inserted = records.filter((one) => one.image !== undefined && (anew || !isPresent(one)));
    await inTurns([
      ...partsOf(updated).map((part) => () => this.statementsFor(part, 'update')),
      ...partsOf(inserted).map((part) => () => this.statementsFor(part, 'insert')),
    ]);
  }

  private statementsFor(part: Wanted[], action: 'update' | 'insert'): Statement<void>[] {
    const records = part.map(({ isn, image = '' }) => this.rowsOf(isn, image));
    return this.replicate.tables.flatMap((table, at) => {
      const rows: Row[] = [];
      for (const record of records) for (const row of record.rows[at] ?? []) rows.push(row);
      if (at === 0 && action === 'update') return table.columns.length > 1 ? this.update(part, rows) : [];
      return Array.from(pieces(rows, MAX_ROWS, characters, MAX_CHARACTERS), (piece) => this.insert(table, piece));
    });
  }

  private insert(table: LiveTable, rows: Row[]): Statement<void> {
    const insert = this.sql.insert(table, rows);
    return () => blaming(table, rows, insert());
  }

  /** Each record has its row at the same place. */
  private update(part: Wanted[], rows: Row[]): Statement<void> {
    const { root } = this.replicate;
    const update = this.sql.update(root, rows);
    return async () => {
      if (((await blaming(root, rows, update())) ?? rows.length) === rows.length) return;
      const found = await this.lookUp(part);
      const missing = rows.filter((_, at) => !found.has(part[at]?.isn ?? 0));
      if (missing.length > 0) await this.insert(root, missing)();
    };
  }

  /** The ISNs of those that have a root row. */
  private async lookUp(records: Wanted[]): Promise<Set<number>> {
    const { root } = this.replicate;
    const [table, isn] = [root.name, this.replicate.isn].map(this.sql.dialect.quote);
    const rows = await this.forIsns(root, records, (among) => `SELECT ${isn} FROM ${table} WHERE ${isn} ${among}`);
    return new Set(rows.map(([cell]) => Number(cell)));
  }

  private async forIsns(table: LiveTable, records: Wanted[], statement: (among: string) => string): Promise<Row[]> {
    const rows: Row[] = [];
    for (let at = 0; at < records.length; at += MAX_ROWS) {
      rows.push(...(await blaming(table, [], this.sql.forIsns(statement, isnsOf(records.slice(at, at + MAX_ROWS))))));
    }
    return rows;
  }
}

/** Makes each part's statements while the database runs those of the part before. */
async function inTurns(parts: (() => Statement<void>[])[]): Promise<void> {
  const run = async (statements: Statement<void>[]): Promise<void> => {
    for (const statement of statements) await statement();
  };
  let running: Promise<void> | undefined;
  for (const make of parts) {
    if (running !== undefined) await Promise.race([running, setTimeout(HEAD_START_MS)]);
    let statements: Statement<void>[];
    try {
      statements = make();
    } finally {
      await running;
    }
    running = run(statements);
  }
  await running;
}
