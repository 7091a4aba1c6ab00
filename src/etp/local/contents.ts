import type { Bytes } from '../../adabas/bytes.js';
import { FIRST_STAMP } from '../../adabas/stamp.js';
import type { FileCounts, FileEntry } from '../../nucleus/catalog.js';
import { LAST_STAMP_KEY } from '../../nucleus/nucleus.js';
import { documentPrefix, indexPrefix, logPrefix, recordPrefix, SPACE } from '../../store/keys.js';
import { keyAfter, prefixRange, type Reader } from '../../store/store.js';
import { Table } from '../../store/table.js';
import { packEntries, type SavedFile, type Section } from '../archive/saved.js';
import type { Snapshot } from '../database.js';
import { NULL_KEYS } from './key-matching.js';
import { loadLogTables } from './log-tables.js';
import { loadReplicateTables } from './replicate-tables.js';

const ENTRIES_PER_PAGE = 2000;

export const SECTION_PREFIXES: Record<Section, (area: number) => Bytes> = {
  records: recordPrefix,
  nullKeys: (area) => indexPrefix(area) + NULL_KEYS,
  log: logPrefix,
  documents: documentPrefix,
  etData: () => SPACE.etData,
};

export async function readContents(reader: Reader): ReturnType<Snapshot['contents']> {
  const entries = await Table.load<FileEntry>(reader, SPACE.file);
  const counts = await Table.load<FileCounts>(reader, SPACE.fileCounts);
  const journals = await Table.load(reader, SPACE.loadJournal);
  const { masters, chains, logs, pins } = await loadLogTables(reader);
  const { roles, confirmations } = await loadReplicateTables(reader);
  const files = entries.all().map((entry) => {
    const { fnr } = entry;
    const file: SavedFile = { fnr, roles: entry.roles, log: logs.get(fnr) };
    if (entry.fdt === undefined) return file;
    const { fdt, definedMs, incomplete, copyOf, passwordHash } = entry;
    file.data = { fdt, definedMs, records: 0, topIsn: 0, ...counts.get(fnr), incomplete, copyOf, passwordHash };
    const [master, chain, role, confirmation] = [
      masters.get(fnr),
      chains.get(fnr),
      roles.get(fnr),
      confirmations.get(fnr),
    ];
    if (master && chain) {
      file.master = { state: { ...master, ...chain }, pins: pins.all().filter(({ masterFnr }) => masterFnr === fnr) };
    }
    if (role && confirmation) {
      const { created, ...specification } = role;
      file.replicate = { specification, created, confirmation };
    }
    return file;
  });
  return {
    stamp: reader.get(LAST_STAMP_KEY) ?? FIRST_STAMP,
    files: files.sort((a, b) => a.fnr - b.fnr),
    loading: journals.entries().map(([fnr]) => Number(fnr)),
  };
}

export async function readSection(reader: Reader, prefix: Bytes, after?: Bytes): ReturnType<Snapshot['readSection']> {
  const range = prefixRange(prefix);
  if (after !== undefined) range.gte = keyAfter(prefix + after);
  const entries = await reader.read({ ...range, limit: ENTRIES_PER_PAGE });
  for (const entry of entries) entry[0] = entry[0].slice(prefix.length);
  const last = entries.at(-1)?.[0];
  return last === undefined ? undefined : { entries: packEntries(entries), count: entries.length, last };
}
