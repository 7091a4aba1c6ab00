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
    let bytes = 0;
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
        bytes += key.length + value.length;
        open()._put(storedKey(key), storedValue(value));
      },
      delete(key) {
        bytes += key.length;
        open()._del(storedKey(key));
      },
      async write() {
        const ended = end();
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
