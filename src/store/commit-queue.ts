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

type Setting = Bytes | (() => Bytes) | undefined;

/** The commits that share one sync. */
class Group {
  readonly waiters: { resolve(): void; reject(error: unknown): void }[] = [];
  readonly writer: Writer;
  private readonly settings = new Map<Bytes, Setting>();
  /** Settings wait here until one is asked for, which replication seldom does: a Map costs more than the write. */
  private readonly newKeys: Bytes[] = [];
  private readonly newSettings: Setting[] = [];
  /** The keys that have been given a function. */
  private readonly late = new Map<Bytes, () => Bytes>();
  /** Their first bytes, which spare the look-up of most other keys. */
  private readonly lateSpaces = new Set<number>();

  constructor(readonly batch: Batch) {
    this.writer = { put: batch.put, delete: batch.delete, set: (key, setting) => this.set(key, setting) };
  }

  has(key: Bytes): boolean {
    const { settings, newKeys, newSettings } = this;
    for (let at = 0; at < newKeys.length; at++) settings.set(newKeys[at] as Bytes, newSettings[at]);
    newKeys.length = newSettings.length = 0;
    return settings.has(key);
  }

  /** For a key that it has. */
  get(key: Bytes): Bytes | undefined {
    const setting = this.settings.get(key);
    return typeof setting === 'function' ? setting() : setting;
  }

  write(): Promise<void> {
    for (const [key, setting] of this.late) this.batch.put(key, setting());
    return this.batch.write();
  }

  private set(key: Bytes, setting: Setting): void {
    this.newKeys.push(key);
    this.newSettings.push(setting);
    if (typeof setting === 'function') {
      this.late.set(key, setting);
      this.lateSpaces.add(key.charCodeAt(0));
      return;
    }
    if (setting === undefined) this.batch.delete(key);
    else this.batch.put(key, setting);
    if (this.lateSpaces.has(key.charCodeAt(0))) this.late.delete(key);
  }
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
    this.filling ??= new Group(this.store.batch());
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
    if (this.filling?.has(key)) return this.filling.get(key);
    return this.writing?.has(key) ? this.writing.get(key) : this.store.get(key);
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

  private async drain(): Promise<void> {
    // Lets the commits of the same tick join the first group.
    await undefined;
    for (let group = this.filling; group !== undefined; group = this.filling) {
      this.writing = group;
      this.filling = undefined;
      this.writes++;
      try {
        if (this.failure !== undefined) {
          await group.batch.discard();
          throw this.failure;
        }
        await group.write();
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

  /** A failed write may or may not have reached the disk, so nothing may be built on it. */
  private fail(error: unknown): void {
    const reason = error instanceof Error ? error.message : String(error);
    if (error instanceof EtpError && error.code === storeMessages.damaged.code) this.failure ??= error;
    this.failure ??= new EtpError(storeMessages.unwritable({ database: this.name, reason }), { cause: error });
  }
}
