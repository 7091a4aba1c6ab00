import { type Bytes, packItems, textToBytes, unpackItems } from '../adabas/bytes.js';
import type { Image } from '../adabas/image.js';
import { layoutOf } from '../adabas/layout.js';
import { type Clock, FIRST_STAMP, laterOf, type Stamp, stampAfter } from '../adabas/stamp.js';
import { CommitQueue, type Writer } from '../store/commit-queue.js';
import { recordKey, SPACE } from '../store/keys.js';
import type { Store } from '../store/store.js';
import { Catalog, type DataFile } from './catalog.js';
import { FormatPool } from './format-pool.js';
import { type HoldMode, Holds } from './holds.js';
import { type Receipt, Receipts } from './receipts.js';
import { planWrites, writeRecords } from './record-writes.js';
import { systemTimer, type Timer } from './timer.js';
import { type CommitHook, type CommittedTransaction, Transaction } from './transaction.js';
import { type Origin, User, UserSession } from './user.js';

export const LAST_STAMP_KEY = `${SPACE.sequence}stamp`;

/** What is kept of a user with an ID from one session to the next. */
export interface UserData {
  /** Of the last transaction, or 0 after a normal close. */
  sequence: number;
  data: Bytes;
}

interface NucleusOptions {
  dbid: number;
  store: Store;
  clock: Clock;
  hook: CommitHook;
  timer?: Timer;
}

/** One open database: its files, its users and the one way to commit. */
export class Nucleus {
  readonly holds: Holds;
  readonly receipts: Receipts;
  readonly formats = new FormatPool();
  readonly users = new Set<User>();
  /** The users who have opened under an ID. */
  readonly userIds = new Map<string, User>();
  /** Who has a file under EXU or EXF. */
  readonly exclusiveUsers = new Map<number, User>();
  /** Unique index keys that open transactions have given to a record. */
  readonly reservations = new Map<Bytes, User>();
  /** By file, the ISN that N1 gave last to a transaction that is still open. None below it is free. */
  readonly assignedIsns = new Map<number, number>();
  private readonly closers = new Map<User, () => Promise<void>>();
  private connections = 0;
  private closed = false;
  private lastStamp: Stamp;

  private constructor(
    readonly store: Store,
    readonly queue: CommitQueue,
    readonly catalog: Catalog,
    readonly clock: Clock,
    readonly timer: Timer,
    readonly hook: CommitHook,
  ) {
    this.holds = new Holds(timer);
    this.receipts = new Receipts(store, queue, clock);
    this.lastStamp = this.durableStamp();
  }

  static async open({ dbid, store, clock, hook, timer = systemTimer }: NucleusOptions): Promise<Nucleus> {
    const queue = new CommitQueue(store, String(dbid));
    return new Nucleus(store, queue, await Catalog.load(dbid, store, queue), clock, timer, hook);
  }

  /** `close` ends the user's connection, should the database close first. */
  addUser(origin: Origin, receipt: string | undefined, close: () => Promise<void>): User {
    const user = new User(++this.connections, this.clock(), origin, receipt);
    if (this.closed) {
      user.leaving = Promise.resolve();
      return user;
    }
    this.users.add(user);
    this.closers.set(user, close);
    if (receipt !== undefined) this.receipts.purgeIfDue();
    return user;
  }

  async removeUser(user: User, options: { keepReceipt: boolean }): Promise<void> {
    this.endSession(user);
    this.users.delete(user);
    if (user.receipt !== undefined && !options.keepReceipt) await this.receipts.remove(user.receipt);
    this.closers.delete(user);
  }

  /** The last commit of the connection that had this receipt name, once the queued commits have landed. */
  receipt(name: string): Promise<Receipt | undefined> {
    return this.receipts.read(name);
  }

  /** Of the newest commit that has landed. */
  durableStamp(): Stamp {
    return this.store.get(LAST_STAMP_KEY) ?? FIRST_STAMP;
  }

  /** Committed data, and the user's own open transaction. */
  imageFor(user: User, file: DataFile, isn: number): Image | undefined {
    const own = user.transaction.view(file.fnr, isn);
    return own === undefined ? this.store.get(recordKey(file.area, isn)) : own.after;
  }

  // Stamped inside the commit: a stamp taken earlier could land behind one that a task has confirmed.
  nextStamp(writer: Writer): Stamp {
    this.lastStamp = stampAfter(this.lastStamp, this.clock());
    writer.set(LAST_STAMP_KEY, () => this.lastStamp);
    return this.lastStamp;
  }

  raiseStamp(writer: Writer, least: Stamp): void {
    this.lastStamp = laterOf(this.lastStamp, least);
    writer.set(LAST_STAMP_KEY, this.lastStamp);
  }

  /** Writes the records, their index entries, the log entry and whatever `alongside` adds, in one synced batch. */
  async commit(
    transaction: Transaction,
    by: { user: string; etData?: Bytes },
    alongside?: (writer: Writer, stamp: Stamp) => void,
  ): Promise<Stamp> {
    const planned = [...transaction.files].map(([fnr, records]) => {
      const file = this.catalog.dataFile(fnr);
      let highestIsn = 0;
      for (const isn of records.keys()) highestIsn = Math.max(highestIsn, isn);
      return { file, highestIsn, writes: planWrites(layoutOf(file.fdt), records) };
    });
    const { changes } = transaction;
    const committed: CommittedTransaction = { user: by.user, etData: by.etData, stamp: FIRST_STAMP, changes };
    await this.queue.commit((writer) => {
      committed.stamp = this.nextStamp(writer);
      for (const { file, highestIsn, writes } of planned) {
        this.catalog.noteChange(writer, file, writeRecords(writer, file.area, writes), highestIsn);
      }
      this.hook.write(writer, committed);
      alongside?.(writer, committed.stamp);
    });
    this.hook.committed(committed);
    return committed.stamp;
  }

  /** Forgets the user's transaction, committed or not, and frees what it held, but for what `keep` gives a mode. */
  endTransaction(user: User, keep?: (fnr: number, isn: number) => HoldMode | undefined): void {
    this.replaceTransaction(user, new Transaction());
    user.transactionStartMs = undefined;
    this.holds.releaseAll(user, keep);
  }

  /** Leaves the user with a part of its transaction, and all its holds. */
  replaceTransaction(user: User, part: Transaction): void {
    const { transaction } = user;
    user.transaction = part;
    for (const key of transaction.uniqueOwners.keys()) {
      if (!part.uniqueOwners.has(key) && this.reservations.get(key) === user) this.reservations.delete(key);
    }
    // N1 passes over ISNs that are held, so those of a back-out can be given out again.
    for (const fnr of transaction.files.keys()) this.assignedIsns.delete(fnr);
  }

  /** Backs out what is open, and frees the user's ID, files and command IDs. Its next call opens it anew. */
  endSession(user: User): void {
    const { id, files } = user.session;
    user.session = new UserSession();
    this.userIds.delete(id);
    for (const fnr of files.keys()) if (this.exclusiveUsers.get(fnr) === user) this.exclusiveUsers.delete(fnr);
    this.endTransaction(user);
  }

  userData(id: string): UserData {
    const [sequence = '0', data = ''] = unpackItems(this.store.get(SPACE.etData + textToBytes(id)) ?? '');
    return { sequence: Number(sequence), data };
  }

  writeUserData(writer: Writer, id: string, { sequence, data }: UserData): void {
    writer.set(SPACE.etData + textToBytes(id), packItems([String(sequence), data]));
  }

  /** Backs out every open transaction, and lets the commits that are under way land. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([this.receipts.purging, ...[...this.closers.values()].map((close) => close())]);
    await this.queue.idle();
    await this.store.close();
  }
}
