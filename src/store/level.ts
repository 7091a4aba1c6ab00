import { Level } from 'level';
import type { Bytes } from '../adabas/bytes.js';
import { EtpError } from '../messages/message.js';
import { storeMessages } from '../messages/store.js';
import { checkedValue } from './checksum.js';
import { checkFiles, checkTables, tablesIn } from './files/check.js';
import { Damage } from './files/damage.js';
import { LogRoom } from './files/log-room.js';
import { readSeal, type Seal, writeSeal } from './files/seal.js';
import { batchesOf } from './level-batches.js';
import { type Entry, type Page, pages, type Reader, type Store } from './store.js';

type LevelSnapshot = ReturnType<Level['snapshot']>;
type GetOptions = { snapshot: LevelSnapshot; keyEncoding: string; valueEncoding: string };
/** Under Node a Level is a ClassicLevel, which its type does not say. */
type Compactable = Level & { compactRange(start: string, end: string): Promise<void> };

const MEBIBYTE = 1024 * 1024;
const PAGE_BYTES = MEBIBYTE;
/** What a closing store may leave in its write-ahead log, for the next command to replay. */
const MOST_BYTES_LEFT = MEBIBYTE;
const BYTES_PER_ITERATOR_ENTRY = 64;
const LEAST_ACCOUNTED_BYTES = 32 * 1024;
const untilFullCollection = new FinalizationRegistry(() => undefined);
const NO_ROOM = /no space left|not enough space|quota exceeded|file too large/i;

export const LEVEL_OPTIONS = {
  // Without compression a record is read straight from the mapped file, where it would cost a block's expansion.
  compression: false,
  writeBufferSize: 16 * MEBIBYTE,
  cacheSize: 8 * MEBIBYTE,
  // Each block that a compaction writes costs a system call.
  blockSize: 32 * 1024,
  maxFileSize: 8 * MEBIBYTE,
};

/** Gives undefined while another process has the folder open. `name` is for messages. */
export async function openLevelStore(path: string, name: string): Promise<Store | undefined> {
  let seal: Seal | undefined;
  const failure = (error: unknown): EtpError => {
    const reason = reasonOf(error);
    const isDamage = error instanceof Damage || reason.startsWith('Corruption');
    // Closing then reads every table, and leaves no seal on a damaged one.
    if (isDamage && seal !== undefined) seal.tables = {};
    const make = isDamage
      ? storeMessages.damaged
      : NO_ROOM.test(reason)
        ? storeMessages.noRoom
        : storeMessages.unreadable;
    return new EtpError(make({ database: name, path, reason }), { cause: error });
  };
  const fail = (error: unknown): never => {
    throw failure(error);
  };
  seal = await checkFiles(path, await readSeal(path)).catch(fail);
  const opened = await openLevel(path).catch(fail);
  if (opened === undefined) return undefined;
  const level = opened;
  const logRoom = new LogRoom(path);
  let keyRoom = 0;
  let writtenBytes = 0;
  let closing: Promise<void> | undefined;

  function get(key: Bytes, options: GetOptions | undefined): Bytes | undefined {
    // getSync cuts a key short where its buffer ends within a character, so that buffer is made to grow first.
    if (2 * key.length >= keyRoom) {
      keyRoom = 4 * key.length + 1;
      level.getSync('\0'.repeat(keyRoom));
    }
    const stored = options === undefined ? level.getSync(key) : level.getSync(key, options);
    return stored === undefined ? undefined : checkedValue(key, stored);
  }

  function reader(snapshot?: LevelSnapshot): Reader {
    // With the encodings named, they are not copied for each key.
    const options = snapshot && { snapshot, keyEncoding: 'utf8', valueEncoding: 'utf8' };
    return {
      get(key) {
        try {
          return get(key, options);
        } catch (error) {
          throw failure(error);
        }
      },
      read: (page) => readPage(level, page, snapshot).catch(fail),
    };
  }

  async function close(): Promise<void> {
    if (writtenBytes > MOST_BYTES_LEFT) {
      // Listed first, or the new table might be read while it is half written, and then again.
      const tables = await tablesIn(path);
      // No key lies in this range, so it only turns the write-ahead log into a table. Meanwhile the others are checked.
      const flushing = (level as Compactable).compactRange('\0', '\0');
      [seal] = await Promise.all([checkTables(path, tables, seal), flushing]);
    }
    await level.close();
    // Whoever wrote tables checks them, so that the next command need not. Damage is for that one to report.
    try {
      const next = await checkFiles(path, seal);
      if (next !== undefined) await writeSeal(path, next);
    } catch {
      if (seal !== undefined) await writeSeal(path, { ...seal, tables: {} });
    }
  }

  return {
    ...reader(),
    snapshot() {
      const snapshot = level.snapshot();
      const { get, read } = reader(snapshot);
      return { get, read, close: () => snapshot.close() };
    },
    batch: batchesOf(level, async (bytes, write) => {
      writtenBytes += bytes;
      try {
        await logRoom.prepare(bytes);
        await write();
      } catch (error) {
        writtenBytes = Number.NEGATIVE_INFINITY;
        // A compaction has met a damaged table.
        throw reasonOf(error).startsWith('Corruption') ? failure(error) : error;
      }
    }),
    async check() {
      seal = await checkFiles(path).catch(fail);
      // Reading a value checks it. The bounds take in keys that damage has turned into something else.
      for await (const _ of pages(reader(), { gte: '', lt: '\u{10ffff}' }, 10_000));
    },
    close: () => (closing ??= close()),
  };
}

/** An empty LevelDB, for the sake of its lock. Gives the way to free that, or nothing while another process has it. */
export async function lockFolder(path: string): Promise<(() => Promise<void>) | undefined> {
  const level = await openLevel(path).catch((error) => {
    throw new EtpError(storeMessages.notLocked({ path, reason: reasonOf(error) }), { cause: error });
  });
  return level && (() => level.close());
}

async function openLevel(path: string): Promise<Level | undefined> {
  // Byte strings go in as UTF-8, which keeps their order and spares a Buffer for each key and value.
  const level = new Level(path, LEVEL_OPTIONS);
  try {
    await level.open();
    return level;
  } catch (error) {
    if ((error as { cause?: { code?: string } }).cause?.code === 'LEVEL_LOCKED') return undefined;
    throw error;
  }
}

/**
 * A closed iterator keeps native room for its limit until a full collection, and V8 does not know of it. A buffer of
 * that size, never touched and kept just as long, brings the collection on. Without it a long scan takes gigabytes.
 */
function accountForIterator(limit: number): void {
  const bytes = Math.min(limit * BYTES_PER_ITERATOR_ENTRY, MEBIBYTE);
  if (bytes >= LEAST_ACCOUNTED_BYTES) untilFullCollection.register(Buffer.allocUnsafeSlow(bytes), undefined);
}

async function readPage(level: Level, page: Page, snapshot: LevelSnapshot | undefined): Promise<Entry[]> {
  accountForIterator(page.limit);
  const stop = new AbortController();
  const iterator = level.iterator({ ...page, snapshot, highWaterMarkBytes: PAGE_BYTES, signal: stop.signal });
  try {
    const entries = await iterator.nextv(page.limit);
    // An iterator skips a block that it cannot read, and tells of that only when it ends. The public methods do not
    // ask one that was aborted.
    stop.abort('enough');
    const ending = (iterator as typeof iterator & { _nextv(size: number): Promise<unknown> })._nextv(1);
    try {
      for (const entry of entries) entry[1] = checkedValue(entry[0], entry[1]);
    } finally {
      await ending.catch((error) => {
        if (error.code !== 'LEVEL_ABORTED') throw error;
      });
    }
    return entries;
  } finally {
    await iterator.close();
  }
}

function reasonOf(error: unknown): string {
  const { cause, message } = error as Error;
  return cause instanceof Error ? cause.message : message;
}
