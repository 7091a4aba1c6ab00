import type { Bytes } from '../adabas/bytes.js';
import type { Call } from '../adabas/call.js';
import type { Image } from '../adabas/image.js';
import type { Stamp } from '../adabas/stamp.js';
import type { Writer } from '../store/commit-queue.js';
import type { NetChange } from './record-writes.js';

/** One store, update or delete. */
export interface Change extends NetChange {
  fnr: number;
  isn: number;
  call: Call;
}

export interface CommittedTransaction {
  stamp: Stamp;
  /** Empty for a user who opened without an ID. */
  user: string;
  etData?: Bytes;
  changes: Change[];
}

/** How ETP takes part in transactions. No change of a user's reaches a file without passing it. */
export interface CommitHook {
  /**
   * Called before a change joins a transaction that has changed `earlierFnrs` so far. Gives whether the change will
   * be logged. An error with response 9 backs the transaction out.
   */
  admit(change: Change, earlierFnrs: Iterable<number>): boolean;
  /** Adds to the transaction's own commit. It must not throw. */
  write(writer: Writer, transaction: CommittedTransaction): void;
  /** Called once the transaction is durable. */
  committed(transaction: CommittedTransaction): void;
}

/** What the objects of one change take, beside its images and buffers. */
const CHANGE_BYTES = 400;

/** A unique index key that a change gave to an ISN, or freed. */
export type Claim = [key: Bytes, isn: number | null];

/** The memory that a change takes until its transaction ends. */
export function weightOf({ before, after, call }: Change): number {
  let bytes = CHANGE_BYTES + (before?.length ?? 0) + (after?.length ?? 0);
  for (const { format, record } of call.buffers ?? []) bytes += (format?.length ?? 0) + (record?.length ?? 0);
  return bytes;
}

/** Changes that are not committed yet. They are in memory alone, so a back-out just forgets them. */
export class Transaction {
  readonly changes: Change[] = [];
  /** By file and ISN. */
  readonly files = new Map<number, Map<number, NetChange>>();
  /** What its claims come to. */
  readonly uniqueOwners = new Map<Bytes, number | null>();
  /** How many changes it had at each savepoint. */
  readonly savepoints: number[] = [];
  /** The shared holds that last until the next read under a command ID, by file and ISN. */
  readonly briefHolds = new Map<string, { commandId: Bytes | undefined; fnr: number; isn: number }>();
  bytes = 0;
  private readonly claims = new Map<Change, Claim[]>();

  add(change: Change, claims: Claim[] = []): void {
    const { fnr, isn, before, after } = change;
    this.changes.push(change);
    this.bytes += weightOf(change);
    let records = this.files.get(fnr);
    if (records === undefined) {
      records = new Map();
      this.files.set(fnr, records);
    }
    const earlier = records.get(isn);
    records.set(isn, { before: earlier === undefined ? before : earlier.before, after });
    if (claims.length > 0) this.claims.set(change, claims);
    for (const [key, owner] of claims) this.uniqueOwners.set(key, owner);
  }

  /** Undefined if it has not touched the record. */
  view(fnr: number, isn: number): { after: Image | undefined } | undefined {
    return this.files.get(fnr)?.get(isn);
  }

  /** A transaction with only some of the changes. Of each file they must be its first ones. */
  filter(keep: (change: Change, index: number) => boolean): Transaction {
    const part = new Transaction();
    for (const change of this.changes.filter(keep)) part.add(change, this.claims.get(change));
    return part;
  }
}
