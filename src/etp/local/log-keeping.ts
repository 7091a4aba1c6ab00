import { earlierOf, FIRST_STAMP, LAST_STAMP, laterOf, type Stamp } from '../../adabas/stamp.js';
import { definitionMessages } from '../../messages/core.js';
import { EtpError } from '../../messages/message.js';
import type { Nucleus } from '../../nucleus/nucleus.js';
import { logKey } from '../../store/keys.js';
import { keyAfter, type Reader } from '../../store/store.js';
import type { Logging, LogRange } from '../database.js';
import { decodeEntry, type LogEntry } from '../log/entry.js';
import { type LogTables, pinKey } from './log-tables.js';

export async function readLog(reader: Reader, area: number, range: LogRange): Promise<LogEntry[]> {
  const { from = FIRST_STAMP, after, through = LAST_STAMP, reverse, limit } = range;
  const gte = after !== undefined && after >= from ? keyAfter(logKey(area, after)) : logKey(area, from);
  const entries = await reader.read({ gte, lt: keyAfter(logKey(area, through)), reverse, limit });
  return entries.map(([key, value]) => decodeEntry(key.slice(-FIRST_STAMP.length), value));
}

const MOST_READS = 10_000;

/** Pins, and the removal of log entries. */
export function logKeeping(
  { catalog, queue, store }: Nucleus,
  { masters, chains, logs, pins }: LogTables,
): Omit<Logging, 'checkMaster' | 'setMaster' | 'releaseMaster' | 'waitForLog'> {
  // One removal at a time: two that had read the same entry would each count it.
  let turn: Promise<unknown> = Promise.resolve();
  function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = turn.then(work);
    turn = result.catch(() => undefined);
    return result;
  }

  async function remove(fnr: number, entries: LogEntry[]): Promise<void> {
    const log = logs.get(fnr);
    if (entries.length === 0 || log === undefined) return;
    await queue.commit((writer) => {
      logs.set(writer, fnr, { ...log, transactions: log.transactions - entries.length });
      for (const { stamp, links } of entries) {
        writer.delete(logKey(catalog.areaOf(fnr), stamp));
        for (const link of links) {
          const chain = chains.get(link.fnr);
          if (chain === undefined || masters.get(link.fnr)?.logFnr !== fnr) continue;
          const removedThrough = laterOf(stamp, chain.removedThrough);
          chains.set(writer, link.fnr, { ...chain, removedThrough, logged: chain.logged - 1 });
        }
      }
    });
  }

  /** For each master of a log, the last stamp that all of its replicates have. */
  function floors(fnr: number): Map<number, Stamp> {
    const least = new Map<number, Stamp>();
    for (const [id, master] of masters.entries()) if (master.logFnr === fnr) least.set(Number(id), LAST_STAMP);
    for (const { masterFnr, stamp } of pins.all()) {
      if (stamp < (least.get(masterFnr) ?? FIRST_STAMP)) least.set(masterFnr, stamp);
    }
    return least;
  }

  return {
    pins: async (masterFnr) => pins.all().filter((pin) => pin.masterFnr === masterFnr),

    async pin(pin) {
      if (masters.get(pin.masterFnr) === undefined) {
        throw new EtpError(definitionMessages.noSuchMaster({ file: catalog.nameOf(pin.masterFnr) }));
      }
      await queue.commit((writer) => pins.set(writer, pinKey(pin), pin));
    },

    async advancePins(moved) {
      const changed = moved.flatMap(({ stamp: wanted, ...id }) => {
        const pin = pins.get(pinKey(id));
        // A replicate of a restored master is ahead of the log, and must not give up entries that are yet to come.
        const head = logs.get(masters.get(id.masterFnr)?.logFnr ?? 0)?.head ?? FIRST_STAMP;
        const stamp = earlierOf(wanted, head);
        return pin !== undefined && stamp > pin.stamp ? [{ ...pin, stamp }] : [];
      });
      if (changed.length === 0) return;
      await queue.commit((writer) => {
        for (const pin of changed) pins.set(writer, pinKey(pin), pin);
      });
    },

    unpin: (id) =>
      queue.commit((writer) => {
        if (id.token === undefined || id.token === pins.get(pinKey(id))?.token) pins.delete(writer, pinKey(id));
      }),

    clean: (fnr, { after, through, reads, updates }) =>
      inTurn(async () => {
        const area = catalog.areaOf(fnr);
        const entries = await readLog(store, area, { after, through, limit: Math.min(reads, updates + 1, MOST_READS) });
        // The log has been restored meanwhile.
        if (area !== catalog.areaOf(fnr)) return { removed: 0 };
        // Taken after the read, and in the same tick as the commit, so that a pin set meanwhile counts.
        const floor = floors(fnr);
        const ceiling = [...floor.values()].sort().at(-1) ?? LAST_STAMP;
        const doomed: LogEntry[] = [];
        let last: Stamp | undefined;
        let changes = 0;
        for (const entry of entries) {
          if (entry.stamp > ceiling || changes > updates) break;
          last = entry.stamp;
          if (entry.links.some((link) => entry.stamp > (floor.get(link.fnr) ?? LAST_STAMP))) continue;
          doomed.push(entry);
          changes += entry.changes.length;
        }
        await remove(fnr, doomed);
        return { removed: doomed.length, last };
      }),

    remove: (fnr, stamps) =>
      inTurn(async () => {
        const entries = [...new Set(stamps)].flatMap((stamp) => {
          const value = store.get(logKey(catalog.areaOf(fnr), stamp));
          return value === undefined ? [] : [{ ...decodeEntry(stamp, value), changes: [] }];
        });
        await remove(fnr, entries);
        return entries.length;
      }),
  };
}
