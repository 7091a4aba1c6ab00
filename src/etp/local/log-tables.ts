import { formatFileId } from '../../adabas/file-id.js';
import { SPACE } from '../../store/keys.js';
import type { Reader } from '../../store/store.js';
import { Table } from '../../store/table.js';
import type { LogState, MasterRole, MasterState, Pin, PinId } from '../database.js';
import { LogTail } from './log-tail.js';

/** The part of a master's state that every commit changes. */
export type Chain = Omit<MasterState, keyof MasterRole>;

/** What a database stores about its masters and logs, by file number. Pins go by `pinKey`. */
export interface LogTables {
  masters: Table<MasterRole>;
  chains: Table<Chain>;
  logs: Table<LogState>;
  pins: Table<Pin>;
  /** Only in memory. */
  tail: LogTail;
}

/** Two homes may give their replicates the same numbers. */
export function pinKey({ masterFnr, replicate, admin }: PinId): string {
  return `${masterFnr}>${formatFileId(replicate)}>${admin.identity}`;
}

export async function loadLogTables(reader: Reader): Promise<LogTables> {
  return {
    masters: await Table.load(reader, SPACE.master),
    chains: await Table.load(reader, SPACE.chain),
    logs: await Table.load(reader, SPACE.logState),
    pins: await Table.load(reader, SPACE.pin),
    tail: new LogTail(),
  };
}
