import type { Level } from 'level';
import { storedKey, storedValue } from './checksum.js';
import type { Batch } from './store.js';

/** The methods that abstract-level has its implementations provide. Only through them can a batch be used again. */
interface NativeBatch {
  _put(key: Buffer, value: Buffer): void;
  _del(key: Buffer): void;
  _clear(): void;
  _write(options: { sync: boolean }): Promise<void>;
}

/** A batch keeps the memory that it once needed. */
const LARGEST_SPARE_BYTES = 4 * 1024 * 1024;
/** In the write-ahead log, beside keys and values: the headers of a batch, and a write's kind and lengths. */
const BATCH_BYTES = 19;
const WRITE_BYTES = 3;
/** No key of ours. */
const END_MARK = Buffer.from('~');
const SYNCED = { sync: true };

/**
 * Makes the batches of one LevelDB. A batch's native memory is freed only by the garbage collector, and a new one grows
 * by copying, so those that have been written are filled again. `around` runs each write, of so many bytes.
 */
export function batchesOf(
  level: Level,
  around: (bytes: number, write: () => Promise<void>) => Promise<void>,
): () => Batch {
  const spares: NativeBatch[] = [];
  return () => {
    let native: NativeBatch | undefined = spares.pop() ?? newBatch(level);
    let bytes = BATCH_BYTES;
    let endsWithKey = false;
    const open = (): NativeBatch => {
      if (native === undefined) throw new Error('The batch has ended');
      return native;
    };
    const end = (): NativeBatch => {
      const ended = open();
      native = undefined;
      return ended;
    };
    const spare = (ended: NativeBatch): void => {
      ended._clear();
      if (bytes <= LARGEST_SPARE_BYTES) spares.push(ended);
    };
    return {
      put(key, value) {
        const [keyBytes, valueBytes] = [storedKey(key), storedValue(value)];
        bytes += WRITE_BYTES + keyBytes.length + valueBytes.length;
        endsWithKey = false;
        open()._put(keyBytes, valueBytes);
      },
      delete(key) {
        bytes += WRITE_BYTES + key.length;
        endsWithKey = true;
        open()._del(storedKey(key));
      },
      async write() {
        const ended = end();
        // Like a checksum, it does not end with a zero, and so a whole record is told from the room behind it.
        if (endsWithKey) ended._del(END_MARK);
        await around(bytes, () => {
          // The native method takes that for granted.
          if (level.status !== 'open') throw new Error('Database is not open');
          return ended._write(SYNCED);
        });
        spare(ended);
      },
      discard: async () => spare(end()),
    };
  };
}

function newBatch(level: Level): NativeBatch {
  const batch = level.batch();
  level.detachResource(batch);
  return batch as typeof batch & NativeBatch;
}
