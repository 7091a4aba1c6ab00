import { type Bytes, textToBytes } from '../adabas/bytes.js';
import { type Clock, FIRST_STAMP, type Stamp, stampAt } from '../adabas/stamp.js';
import { EtpError } from '../messages/message.js';
import type { CommitQueue, Writer } from '../store/commit-queue.js';
import { SPACE } from '../store/keys.js';
import { pages, prefixRange, type Store } from '../store/store.js';

const DAY_MS = 24 * 60 * 60 * 1000;
const KEPT_MS = 7 * DAY_MS;

/** A connection's last commit. `number` counts its ET and CL calls from 1, whatever came of them. */
export interface Receipt {
  number: number;
  stamp: Stamp;
}

function keyOf(name: string): Bytes {
  return SPACE.receipt + textToBytes(name);
}

/** Lets a client that lost its line learn whether its last ET landed. */
export class Receipts {
  /** Resolves when no purge is running. */
  purging = Promise.resolve();
  private nextPurgeMs = 0;

  constructor(
    private readonly store: Store,
    private readonly queue: CommitQueue,
    private readonly clock: Clock,
  ) {}

  write(writer: Writer, name: string, { number, stamp }: Receipt): void {
    writer.set(keyOf(name), stamp + number);
  }

  async read(name: string): Promise<Receipt | undefined> {
    const key = keyOf(name);
    if (this.queue.latest(key) !== this.store.get(key)) await this.queue.settled();
    this.queue.assertSound();
    const value = this.store.get(key);
    if (value === undefined) return undefined;
    return { number: Number(value.slice(FIRST_STAMP.length)), stamp: value.slice(0, FIRST_STAMP.length) };
  }

  async remove(name: string): Promise<void> {
    const key = keyOf(name);
    await tidy(async () => {
      if (this.queue.latest(key) !== undefined) await this.queue.commit((writer) => writer.set(key, undefined));
    });
  }

  /** Removes what clients that never came back have left. It looks once a day at most. */
  purgeIfDue(): void {
    const nowMs = this.clock();
    if (nowMs < this.nextPurgeMs) return;
    this.nextPurgeMs = nowMs + DAY_MS;
    this.purging = this.purging.then(() => tidy(() => this.purge(stampAt(nowMs - KEPT_MS))));
  }

  private async purge(oldest: Stamp): Promise<void> {
    for await (const entries of pages(this.store, prefixRange(SPACE.receipt))) {
      const old = entries.filter(([key, value]) => value < oldest && this.queue.latest(key) === value);
      if (old.length === 0) continue;
      await this.queue.commit((writer) => {
        for (const [key] of old) writer.set(key, undefined);
      });
    }
  }
}

/** A receipt that a failed store leaves behind does no harm, and every call reports that failure. */
async function tidy(work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof EtpError)) throw error;
  }
}
