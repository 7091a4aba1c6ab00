import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Snapshot, StoredRecord } from '../../etp/database.js';
import { recordPages } from '../../etp/snapshots.js';
import type { EtpError } from '../../messages/message.js';
import { Spool } from './spool.js';

/** How far a snapshot that is used for one file's records alone, as by an unload, has been read. */
export interface Position {
  fnr: number;
  afterIsn: number;
}

/** The file in which a holder that ends has left the records that a guest has not read yet. */
export interface Rest extends Position {
  name: string;
}

/** Gives nothing if it cannot be written. The guest then does as after a crash. */
export async function leaveRest(folder: string, snapshot: Snapshot, position: Position): Promise<Rest | undefined> {
  const name = `rest-${randomUUID()}`;
  try {
    const spool = await Spool.create<StoredRecord[]>(join(folder, name));
    try {
      for await (const page of recordPages(snapshot, position.fnr, position.afterIsn)) await spool.add(page);
      // The mark of the end, so that a file that is missing or cut cannot pass for a whole one.
      await spool.add([]);
    } finally {
      await spool.close();
    }
    return { ...position, name };
  } catch {
    await rm(join(folder, name), { force: true }).catch(() => {});
    return undefined;
  }
}

/** It can only read on from where the old snapshot stood, and throws `lost` at anything else. */
export async function takeRest(folder: string, rest: Rest, lost: EtpError): Promise<Snapshot> {
  const spool = await Spool.take<StoredRecord[]>(join(folder, rest.name));
  const pages = spool.items();
  const refuse = (): Promise<never> => Promise.reject(lost);
  let position = rest.afterIsn;
  let unread: StoredRecord[] = [];
  let ended = false;
  return {
    async readRecords(fnr, { afterIsn, limit }) {
      if (fnr !== rest.fnr || afterIsn !== position) throw lost;
      if (unread.length === 0 && !ended) unread = (await pages.next()).value ?? (await refuse());
      ended = unread.length === 0;
      const records = unread.splice(0, limit);
      position = records.at(-1)?.isn ?? position;
      return records;
    },
    fdt: refuse,
    master: refuse,
    log: refuse,
    readLog: refuse,
    contents: refuse,
    readSection: refuse,
    close: () => spool.close(),
  };
}
