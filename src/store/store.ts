import type { Bytes } from '../adabas/bytes.js';

export type Entry = [key: Bytes, value: Bytes];

/** From `gte` up to, and without, `lt`. */
export interface Range {
  gte: Bytes;
  lt: Bytes;
}

export interface Page extends Range {
  limit: number;
  reverse?: boolean;
}

export interface Reader {
  get(key: Bytes): Bytes | undefined;
  /** Gives fewer entries than the limit when they are large, and none only when the range has none. */
  read(page: Page): Promise<Entry[]>;
}

export interface StoreSnapshot extends Reader {
  close(): Promise<void>;
}

export interface Batch {
  put(key: Bytes, value: Bytes): void;
  delete(key: Bytes): void;
  /** Atomic, and synced before it resolves. Readers see nothing of it until then. */
  write(): Promise<void>;
  discard(): Promise<void>;
}

/** Ordered keys and values: LevelDB, or a simulated disk in a test. */
export interface Store extends Reader {
  snapshot(): StoreSnapshot;
  batch(): Batch;
  /** Reads all that is stored, whatever was checked before, and rejects if any of it is damaged. */
  check(): Promise<void>;
  close(): Promise<void>;
}

/** Sorts after every byte. */
export const BEYOND = '\u0100';

export function prefixRange(prefix: Bytes): Range {
  return { gte: prefix, lt: prefix + BEYOND };
}

/** The least key that is greater. */
export function keyAfter(key: Bytes): Bytes {
  return `${key}\0`;
}

/** Walks a range in pages, holding nothing open between them. */
export async function* pages(reader: Reader, range: Range, limit = 1000): AsyncGenerator<Entry[]> {
  for (let gte = range.gte; ; ) {
    const entries = await reader.read({ gte, lt: range.lt, limit });
    const last = entries.at(-1);
    if (last === undefined) return;
    yield entries;
    gte = keyAfter(last[0]);
  }
}
