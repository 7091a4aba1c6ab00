import type { Bytes } from '../adabas/bytes.js';
import type { Image } from '../adabas/image.js';
import type { Layout } from '../adabas/layout.js';
import type { Writer } from '../store/commit-queue.js';
import { decodeNumber, encodeNumber, indexPrefix, recordPrefix } from '../store/keys.js';
import type { Entry } from '../store/store.js';
import { type IndexChanges, type IndexEntry, indexChanges } from './descriptors.js';

/** What became of a record in the end, however often it was changed. Undefined stands for no record. */
export interface NetChange {
  before: Image | undefined;
  after: Image | undefined;
}

export interface RecordWrite extends NetChange, IndexChanges {
  isn: number;
}

export function planWrite(layout: Layout, isn: number, { before, after }: NetChange): RecordWrite {
  const { removed, added } = indexChanges(layout, before, after);
  return { isn, before, after, removed, added };
}

export function planWrites(layout: Layout, changes: Map<number, NetChange>): RecordWrite[] {
  const writes: RecordWrite[] = [];
  for (const [isn, change] of changes) if (change.before !== change.after) writes.push(planWrite(layout, isn, change));
  return writes;
}

/** Finds the first write that would give a unique value a second owner. `stored` reads an index key's value. */
export function findDuplicate(
  writes: RecordWrite[],
  stored: (entryKey: Bytes) => Bytes | undefined,
): { write: RecordWrite; entry: IndexEntry; owner: number } | undefined {
  const owners = new Map<Bytes, number | null>();
  for (const { removed } of writes) for (const entry of removed) if (entry.unique) owners.set(entry.key, null);
  for (const write of writes) {
    for (const entry of write.added) {
      if (!entry.unique) continue;
      let owner = owners.get(entry.key);
      if (owner === undefined) {
        const value = stored(entry.key);
        owner = value === undefined ? null : decodeNumber(value);
      }
      if (owner !== null) return { write, entry, owner };
      owners.set(entry.key, write.isn);
    }
  }
  return undefined;
}

/** The key and value of a record's index entry, under the prefix of its file's index. */
export function storedEntry(index: Bytes, { key, unique }: IndexEntry, isn: number): Entry {
  return unique ? [index + key, encodeNumber(isn)] : [index + key + encodeNumber(isn), ''];
}

/** Writes records with their index entries, and gives the change in the number of records. */
export function writeRecords(writer: Writer, area: number, writes: RecordWrite[]): number {
  const records = recordPrefix(area);
  let growth = 0;
  for (const { isn, before, after } of writes) {
    writer.set(records + encodeNumber(isn), after);
    growth += Number(after !== undefined) - Number(before !== undefined);
  }
  writeEntries(writer, area, writes);
  return growth;
}

/** LevelDB takes entries faster one descriptor at a time, and apart from the records. Sorting costs what it saves. */
export function writeEntries(writer: Writer, area: number, writes: RecordWrite[]): void {
  const index = indexPrefix(area);
  // Removals go first: a unique value may pass from one record to another.
  for (const { isn, removed } of writes) {
    for (const entry of removed) {
      const key = storedEntry(index, entry, isn)[0];
      if (entry.unique) writer.set(key, undefined);
      else writer.delete(key);
    }
  }
  const byDescriptor = new Map<IndexEntry['descriptor'], Bytes[]>();
  for (const { isn, added } of writes) {
    for (const entry of added) {
      const stored = storedEntry(index, entry, isn);
      if (entry.unique) writer.set(stored[0], stored[1]);
      else {
        const keys = byDescriptor.get(entry.descriptor);
        if (keys === undefined) byDescriptor.set(entry.descriptor, [stored[0]]);
        else keys.push(stored[0]);
      }
    }
  }
  for (const keys of byDescriptor.values()) for (const key of keys) writer.put(key, '');
}
