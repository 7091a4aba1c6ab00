import type { Nucleus } from '../../nucleus/nucleus.js';
import { decodeNumber, recordKey, recordPrefix } from '../../store/keys.js';
import { BEYOND } from '../../store/store.js';
import type { Snapshot } from '../database.js';
import { readContents, readSection, SECTION_PREFIXES } from './contents.js';
import { readLog } from './log-keeping.js';
import type { LogTables } from './log-tables.js';

export function localSnapshot({ catalog, store }: Nucleus, { masters, chains, logs, tail }: LogTables): Snapshot {
  const reader = store.snapshot();
  const areas = new Map<number, number>();
  return {
    fdt: async (fnr) => catalog.readableFile(fnr, reader).fdt,
    async readRecords(fnr, { afterIsn, limit }) {
      const area = areas.get(fnr) ?? catalog.readableFile(fnr, reader).area;
      areas.set(fnr, area);
      const entries = await reader.read({ gte: recordKey(area, afterIsn + 1), lt: recordPrefix(area) + BEYOND, limit });
      return entries.map(([key, image]) => ({ isn: decodeNumber(key), image }));
    },
    async master(fnr) {
      const role = masters.read(reader, fnr);
      const chain = chains.read(reader, fnr);
      return role && chain && Object.assign({}, role, chain);
    },
    log: async (fnr) => logs.read(reader, fnr),
    async readLog(fnr, range) {
      const area = catalog.areaOf(fnr, reader);
      return tail.read(reader, area, range) ?? readLog(reader, area, range);
    },
    contents: () => readContents(reader),
    readSection: (fnr, section, after) =>
      readSection(reader, SECTION_PREFIXES[section](catalog.areaOf(fnr, reader)), after),
    close: () => reader.close(),
  };
}
