import type { Bytes } from '../adabas/bytes.js';
import type { Image } from '../adabas/image.js';
import { layoutOf } from '../adabas/layout.js';
import { decodeNumber, indexPrefix, NUMBER_BYTES, recordKey, recordPrefix } from '../store/keys.js';
import { type Entry, pages, prefixRange, type Reader } from '../store/store.js';
import type { DataFile } from './catalog.js';
import { type IndexEntry, indexChanges, isUnique } from './descriptors.js';
import type { Nucleus } from './nucleus.js';
import { storedEntry } from './record-writes.js';

export interface IndexFault {
  descriptor: string;
  isn: number;
  kind: 'missing' | 'stray';
}

export interface IndexReport {
  records: number;
  /** Before any repair. */
  faults: number;
  /** The first of them. */
  examples: IndexFault[];
}

interface Suspect extends IndexFault {
  entry: Entry;
  unique: boolean;
}

const EXAMPLES = 100;
const PAGE = 2000;

/** Compares a file's index with its records, in a snapshot. A repair needs no pause of the updates either. */
export async function checkIndex(nucleus: Nucleus, fnr: number, { repair }: { repair: boolean }): Promise<IndexReport> {
  const reader = nucleus.store.snapshot();
  try {
    const file = nucleus.catalog.readableFile(fnr, reader);
    const { records, agrees } = await compareSums(reader, file);
    const report: IndexReport = { records, faults: 0, examples: [] };
    if (agrees) return report;
    // Strays go first: one may have the key of a unique entry that is missing.
    for (const find of [strays, missing]) {
      for await (const suspects of find(reader, file)) {
        report.faults += suspects.length;
        const shown = suspects.slice(0, EXAMPLES - report.examples.length);
        report.examples.push(...shown.map(({ descriptor, isn, kind }) => ({ descriptor, isn, kind })));
        if (repair && suspects.length > 0) await mend(nucleus, file, suspects);
      }
    }
    return report;
  } finally {
    await reader.close();
  }
}

function entriesOf(file: DataFile, image: Image | undefined): IndexEntry[] {
  return indexChanges(layoutOf(file.fdt), undefined, image).added;
}

function stored(file: DataFile, entry: IndexEntry, isn: number): Entry {
  return storedEntry(indexPrefix(file.area), entry, isn);
}

/** Two scans in key order find nearly every file sound, without a single look-up. */
async function compareSums(reader: Reader, file: DataFile): Promise<{ records: number; agrees: boolean }> {
  const sums = new Int32Array(2);
  const add = ([key, value]: Entry, sign: number): void => {
    const bytes: Bytes = key + value;
    let [one, two] = [0x811c9dc5, bytes.length];
    for (let at = 0; at < bytes.length; at++) {
      one = Math.imul(one ^ bytes.charCodeAt(at), 0x01000193);
      two = Math.imul(two ^ (two >>> 15) ^ bytes.charCodeAt(at), 0x2c1b3c6d);
    }
    sums[0] = (sums[0] ?? 0) + sign * (one ^ (one >>> 13));
    sums[1] = (sums[1] ?? 0) + sign * (two ^ (two >>> 16));
  };
  let records = 0;
  for await (const page of pages(reader, prefixRange(recordPrefix(file.area)), PAGE)) {
    records += page.length;
    for (const [key, image] of page)
      for (const entry of entriesOf(file, image)) add(stored(file, entry, decodeNumber(key)), 1);
  }
  for (const { name } of layoutOf(file.fdt).descriptors) {
    for await (const page of pages(reader, prefixRange(indexPrefix(file.area) + name), 5 * PAGE))
      for (const entry of page) add(entry, -1);
  }
  return { records, agrees: sums.every((sum) => sum === 0) };
}

function yields(file: DataFile, image: Image | undefined, isn: number, [key, value]: Entry): boolean {
  return entriesOf(file, image).some((entry) => {
    const own = stored(file, entry, isn);
    return own[0] === key && own[1] === value;
  });
}

async function* strays(reader: Reader, file: DataFile): AsyncGenerator<Suspect[]> {
  for (const descriptor of layoutOf(file.fdt).descriptors) {
    const unique = isUnique(descriptor);
    for await (const page of pages(reader, prefixRange(indexPrefix(file.area) + descriptor.name), PAGE)) {
      yield page
        .map((entry): Suspect => {
          const isn = decodeNumber(entry[unique ? 1 : 0].padStart(NUMBER_BYTES, '\0'));
          return { descriptor: descriptor.name, isn, kind: 'stray', entry, unique };
        })
        .filter(({ isn, entry }) => !yields(file, reader.get(recordKey(file.area, isn)), isn, entry));
    }
  }
}

async function* missing(reader: Reader, file: DataFile): AsyncGenerator<Suspect[]> {
  for await (const page of pages(reader, prefixRange(recordPrefix(file.area)), PAGE)) {
    yield page.flatMap(([key, image]) =>
      entriesOf(file, image).flatMap((wanted): Suspect[] => {
        const isn = decodeNumber(key);
        const entry = stored(file, wanted, isn);
        if (reader.get(entry[0]) === entry[1]) return [];
        return [{ descriptor: wanted.descriptor.name, isn, kind: 'missing', entry, unique: wanted.unique }];
      }),
    );
  }
}

/** Each entry is judged again by the record as it is now, in the commit itself. */
function mend({ queue }: Nucleus, file: DataFile, suspects: Suspect[]): Promise<void> {
  return queue.commit((writer) => {
    for (const { isn, entry, unique } of suspects) {
      const [key, value] = entry;
      const belongs = yields(file, queue.latest(recordKey(file.area, isn)), isn, entry);
      if (!unique) {
        if (belongs) writer.put(key, value);
        else writer.delete(key);
      } else if (queue.latest(key) === (belongs ? undefined : value)) writer.set(key, belongs ? value : undefined);
    }
  });
}
