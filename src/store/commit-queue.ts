import type { Bytes } from '../adabas/bytes.js';
import { EtpError } from '../messages/message.js';
import { storeMessages } from '../messages/store.js';
import type { Batch, Store } from './store.js';

export interface Writer {
  put(key: Bytes, value: Bytes): void;
  delete(key: Bytes): void;
  /**
   * Puts or, given undefined, deletes, so that `latest` sees it at once. Of the values that are given as functions,
   * only a group's last is computed and written. Within a group, a key is either set or put.
   */
  set(key: Bytes, value: Bytes | (() => Bytes) | undefined): void;
}

/** The commits that share one sync. */
interface Group {
  batch: Batch;
  writer: Writer;
  values: Map<Bytes, Bytes | (() => Bytes) | undefined>;
  /** The keys that have been given a function. */
  late: Set<Bytes>;
  waiters: { resolve(): void; reject(error: unknown): void }[];
}

/** The only way to write a store. Commits become durable in the order of their calls. */
export class CommitQueue {
  private filling: Group | undefined;
  private writing: Group | undefined;
  private draining: Promise<void> | undefined;
  private failure: EtpError | undefined;
  private writes = 0;

  constructor(
    private readonly store: Store,
    private readonly name: string,
  ) {}

  /**
   * Calls `build` at once, and resolves when what it wrote is durable. Check first and build afterwards: a `build`
   * that throws has left half a commit in its group, and counts as a failed write.
   */
  commit(build: (writer: Writer) => void): Promise<void> {
    if (this.failure !== undefined) return Promise.reject(this.failure);
    this.filling ??= this.newGroup();
    const group = this.filling;
    const durable = new Promise<void>((resolve, reject) => group.waiters.push({ resolve, reject }));
    try {
      build(group.writer);
    } catch (error) {
      this.fail(error);
    }
    this.draining ??= this.drain();
    return durable;
  }

  /** A key's value once the queued commits have landed. It is for conditions; it may not be durable yet. */
  latest(key: Bytes): Bytes | undefined {
    const group = this.filling?.values.has(key)
      ? this.filling
      : this.writing?.values.has(key)
        ? this.writing
        : undefined;
    if (group === undefined) return this.store.get(key);
    const value = group.values.get(key);
    return typeof value === 'function' ? value() : value;
  }

  /** Throws if a write has failed: what is in memory may then be ahead of the disk. */
  assertSound(): void {
    if (this.failure !== undefined) throw this.failure;
  }

  /** The same number for as long as the store cannot have changed. During a write it is NaN, which equals nothing. */
  version(): number {
    return this.writing === undefined ? this.writes : Number.NaN;
  }

  /** Waits for the commits that are queued now, and unlike `idle` for no later ones. */
  settled(): Promise<void> {
    const group = this.filling ?? this.writing;
    if (group === undefined) return Promise.resolve();
    return new Promise((resolve, reject) => group.waiters.push({ resolve, reject }));
  }

  async idle(): Promise<void> {
    await this.draining;
  }

  private newGroup(): Group {
    const batch = this.store.batch();
    const values: Group['values'] = new Map();
    const late = new Set<Bytes>();
    const set: Writer['set'] = (key, value) => {
      values.set(key, value);
      if (typeof value === 'function') late.add(key);
      else if (value === undefined) batch.delete(key);
      else batch.put(key, value);
    };
    return { batch, writer: { put: batch.put, delete: batch.delete, set }, values, late, waiters: [] };
  }

  private async drain(): Promise<void> {
    // Lets the commits of the same tick join the first group.
    await undefined;
    for (let group = this.filling; group !== undefined; group = this.filling) {
      this.writing = group;
      this.filling = undefined;
      this.writes++;
      try {
        await this.write(group);
        this.writing = undefined;
        for (const waiter of group.waiters) waiter.resolve();
      } catch (error) {
        this.fail(error);
        this.writing = undefined;
        for (const waiter of group.waiters) waiter.reject(this.failure);
      }
    }
    this.draining = undefined;
  }

  private async write({ batch, values, late }: Group): Promise<void> {
    if (this.failure !== undefined) {
      await batch.discard();
      throw this.failure;
    }
    for (const key of late) {
      const value = values.get(key);
      if (typeof value === 'function') batch.put(key, value());
    }
    await batch.write();
  }

  /** A failed write may or may not have reached the disk, so nothing may be built on it. */
  private fail(error: unknown): void {
    const reason = error instanceof Error ? error.message : String(error);
    if (error instanceof EtpError && error.code === storeMessages.damaged.code) this.failure ??= error;
    this.failure ??= new EtpError(storeMessages.unwritable({ database: this.name, reason }), { cause: error });
  }
}
