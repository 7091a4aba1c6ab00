import { Level } from 'level';
import { EtpError } from '../messages/message.js';
import { nucleusMessages } from '../messages/nucleus.js';
import type { Batch, Entry, Page, Reader, Store } from './store.js';

type LevelSnapshot = ReturnType<Level['snapshot']>;

const PAGE_BYTES = 1024 * 1024;
const MEBIBYTE = 1024 * 1024;

/** Gives undefined while another process has the folder open. `name` is for messages. */
export async function openLevelStore(path: string, name: string): Promise<Store | undefined> {
  // Byte strings go in as UTF-8, which keeps their order and spares a Buffer for each key and value.
  const level = new Level(path, { writeBufferSize: 16 * MEBIBYTE, cacheSize: 8 * MEBIBYTE, maxFileSize: 8 * MEBIBYTE });
  const unreadable = (error: unknown): EtpError =>
    new EtpError(nucleusMessages.unreadable({ database: name, reason: reasonOf(error) }), { cause: error });
  try {
    await level.open();
  } catch (error) {
    if ((error as { cause?: { code?: string } }).cause?.code === 'LEVEL_LOCKED') return undefined;
    throw unreadable(error);
  }

  function reader(snapshot?: LevelSnapshot): Reader {
    return {
      get(key) {
        try {
          return snapshot === undefined ? level.getSync(key) : level.getSync(key, { snapshot });
        } catch (error) {
          throw unreadable(error);
        }
      },
      async read(page) {
        try {
          return await readPage(level, page, snapshot);
        } catch (error) {
          throw unreadable(error);
        }
      },
    };
  }

  return {
    ...reader(),
    snapshot() {
      const snapshot = level.snapshot();
      return { ...reader(snapshot), close: () => snapshot.close() };
    },
    batch(): Batch {
      const batch = level.batch();
      return {
        put: (key, value) => void batch.put(key, value),
        delete: (key) => void batch.del(key),
        write: () => batch.write({ sync: true }),
        discard: () => batch.close(),
      };
    },
    close: () => level.close(),
  };
}

async function readPage(level: Level, page: Page, snapshot: LevelSnapshot | undefined): Promise<Entry[]> {
  const iterator = level.iterator({ ...page, snapshot, highWaterMarkBytes: PAGE_BYTES });
  try {
    return await iterator.nextv(page.limit);
  } finally {
    await iterator.close();
  }
}

function reasonOf(error: unknown): string {
  const { cause, message } = error as Error;
  return cause instanceof Error ? cause.message : message;
}
