import type { CatalogColumn, CatalogTable } from '../../mapping/catalog.js';
import type { Column, Index, Table } from '../../mapping/tables.js';
import type { ColumnType } from '../../mapping/types.js';

/** A value as SQL text: `25.00`, `1961-05-25 14:30:00`, `1` for true, and hexadecimal digits for bytes. */
export type Cell = string | null;
export type Row = Cell[];
export type Parameter = Cell | number | Buffer;

/** Ready to be sent. */
export type Statement<Result> = () => Promise<Result>;

/** A table as the schema wants it and as the database has it. */
export interface LiveTable extends Table {
  columns: (Column & { found: CatalogColumn })[];
  /** The replicate created it, and so knows its keys. */
  own: boolean;
}

/** How one kind of database spells things. */
export interface Dialect {
  name: string;
  quote(name: string): string;
  /** The placeholder for a value. The first is number 1. */
  mark(number: number): string;
  typeName(type: ColumnType, place?: { table: Table; column: Column }): string;
  tableOptions: string;
  createIndex(table: Table, index: Index): string;
  /** Deletes the rows of `child` whose row in `root`, which the condition calls `r`, meets it. */
  deleteThrough(child: string, root: string, link: string[], condition: string): string;
  /** Children come before their parents. */
  empty(tables: string[]): string[];
  beginWrite: string;
  /** Begins a transaction that sees one moment. */
  beginRead: string[];
  forUpdate: string;
  countsUpdates: boolean;
  holdsNul: boolean;
  ignoresCase: boolean;
}

/** One session with the database. Its methods are called one at a time, and fail with an SqlFault. */
export interface Connection {
  query(sql: string, values?: Parameter[]): Promise<Row[]>;
  /** Runs a statement that has `among` after an ISN column, perhaps once for each part of the ISNs. */
  forIsns(statement: (among: string) => string, isns: number[]): Promise<Row[]>;
  /** It and `update` only make the statement, and may be called while another is running. */
  insert(table: LiveTable, rows: Row[]): Statement<void>;
  /** Overwrites rows of a root table. If the dialect `countsUpdates`, it gives how many there were; else all must exist. */
  update(table: LiveTable, rows: Row[]): Statement<number | undefined>;
  tableNames(): Promise<string[]>;
  describe(table: string): Promise<CatalogTable | undefined>;
  /** A text in which the columns of a constraint or index are named. */
  describeConstraint(table: string, name: string): Promise<string>;
  /** Rolls back what is open. It does not wait for the server. */
  close(): void;
}

export interface Backend {
  dialect: Dialect;
  example: string;
  /** What is wrong with the URL, if anything. */
  faultOf(url: URL): string | undefined;
  /** The URL as it is stored, where that must not depend on the current folder. */
  settle?(url: URL): URL;
  /** Loads the driver. No wait for a lock lasts longer than `lockMs`. */
  connect(url: URL, limits: { connectMs: number; lockMs: number }): Promise<Connection>;
}

export class SqlFault extends Error {
  constructor(
    /** `lost` and `silent` leave the connection useless. `busy` is a lock, and only `refused` lasts. */
    readonly kind: 'lost' | 'silent' | 'busy' | 'refused',
    reason: string,
    /** What the database tells of the place: a text that names columns, or a constraint. */
    readonly clues: { columns?: string | undefined; constraint?: string | undefined; duplicate?: boolean } = {},
  ) {
    super(reason);
    this.name = 'SqlFault';
  }
}

export function isRefusal(error: unknown): error is SqlFault {
  return error instanceof SqlFault && error.kind === 'refused';
}
