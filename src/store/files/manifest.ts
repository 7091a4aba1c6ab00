import { Cursor } from './cursor.js';
import { Damage } from './damage.js';

/** The files that make up a LevelDB. */
export interface Manifest {
  /** The size of each table, by its number. */
  tables: Map<number, number>;
  /** The first write-ahead log that is not in the tables yet. It is 0 while the database is being created. */
  logNumber: number;
  lastSequence: number;
}

const TAG = { comparator: 1, log: 2, nextFile: 3, sequence: 4, pointer: 5, removed: 6, added: 7, previousLog: 9 };

/** Each record is an edit of what came before. */
export function replayManifest(name: string, records: Buffer[][]): Manifest {
  if (records.length === 0) throw new Damage(`${name} is empty`);
  const manifest: Manifest = { tables: new Map(), logNumber: 0, lastSequence: 0 };
  for (const fragments of records) {
    for (const edit = new Cursor(Buffer.concat(fragments)); edit.hasMore(); ) {
      // Every field goes on with a number: a length, a level, or its value.
      const [tag, number] = [edit.varint(), edit.varint()];
      if (tag === TAG.comparator) edit.take(number);
      else if (tag === TAG.log) manifest.logNumber = number;
      else if (tag === TAG.sequence) manifest.lastSequence = number;
      else if (tag === TAG.pointer) edit.take(edit.varint());
      else if (tag === TAG.removed) manifest.tables.delete(edit.varint());
      else if (tag === TAG.added) {
        manifest.tables.set(edit.varint(), edit.varint());
        // Its least and its greatest key.
        edit.take(edit.varint());
        edit.take(edit.varint());
      } else if (tag !== TAG.nextFile && tag !== TAG.previousLog) throw new Damage(`${name} is no manifest`);
    }
  }
  return manifest;
}
