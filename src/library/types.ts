/** Text, a number, a truth value, or as a string: a decimal, a date, a large integer or hexadecimal digits. */
export type Value = string | number | boolean;

/** By long name where the file has one, else by short name. Empty fields are left out. */
export interface Fields {
  [name: string]: Value | Value[] | Fields[] | undefined;
}

export type StoredRecord = Fields & { isn: number };

/** By short or long name. An array replaces all occurrences, `null` clears a field, and `undefined` leaves it alone. */
export interface Changes {
  readonly [name: string]: Value | readonly Value[] | readonly Changes[] | null | undefined;
}

/** A record must meet all that is given. An empty query finds every record. */
export interface Query {
  /** Each field has this value, or one of these. `null` is the empty value. */
  where?: { readonly [name: string]: Value | null | readonly (Value | null)[] };
  /** Each field has at least this value. */
  from?: { readonly [name: string]: Value };
  /** Each field has at most this value. */
  to?: { readonly [name: string]: Value };
  /** A descriptor. Without one, records come in ISN order. */
  sortBy?: string;
  descending?: boolean;
}

export interface OpenOptions {
  /** The Adabas user ID, of up to 8 characters. Only one client at a time can have it in a database. */
  user?: string | undefined;
  /** A home's administration file as `DBID/FNR`, if not 1/200. */
  admin?: string | undefined;
}

/** One replicate in the x-ref. Files are written `DBID/FNR`, and `null` is what is not known or has not happened. */
export interface XrefRow {
  log: string;
  master: string;
  replicate: string;
  state: 'ok' | 'error' | 'in-use';
  /** The master's transactions that the replicate has not got. */
  pending: number | null;
  /** When the master's newest transaction was committed. */
  lastLogged: Date | null;
  /** When the newest transaction that the replicate has was committed on the master. */
  lastApplied: Date | null;
  problem: { code: string; text: string } | null;
}

/**
 * One Adabas user, with one transaction at a time. Files are written `DBID/FNR`. Calls run in the order in which they
 * are made, awaited or not, and fail with an `EtpError`.
 */
export interface Client {
  /** Undefined if there is no such record. With `hold`, nobody else can change it until the transaction ends. */
  read(file: string, isn: number, options?: { hold?: boolean }): Promise<StoredRecord | undefined>;
  /** The search runs when the loop begins, and its records are fetched as the loop needs them. */
  find(file: string, query?: Query): AsyncIterable<StoredRecord>;
  /** Gives the ISN: the record's own `isn`, or else the next one. */
  store(file: string, record: Changes): Promise<number>;
  /** Changes only the fields that are named. */
  update(file: string, isn: number, changes: Changes): Promise<void>;
  delete(file: string, isn: number): Promise<void>;
  /** ET. The transaction is durable when this resolves. After a failed change it rejects, and commits nothing. */
  commit(etData?: string): Promise<void>;
  /** BT. */
  backOut(): Promise<void>;
  /**
   * ETPDB3GL: a direct call with an 80-byte control block. It fills the block and the buffers in place, and gives the
   * response code.
   */
  call(
    controlBlock: Uint8Array,
    formatBuffer?: Uint8Array,
    recordBuffer?: Uint8Array,
    searchBuffer?: Uint8Array,
    valueBuffer?: Uint8Array,
    isnBuffer?: Uint8Array,
  ): Promise<number>;
  /** The same with a 192-byte ACBX. Each further argument is a 48-byte ABD, followed by its buffer. */
  call(extendedControlBlock: Uint8Array, ...abds: Uint8Array[]): Promise<number>;
  /** WADUSR4N: how far the replicates of one log file, or of all, have got. It needs a home. */
  xref(log?: string): Promise<XrefRow[]>;
  /** Backs out what has not been committed. */
  close(): Promise<void>;
}
