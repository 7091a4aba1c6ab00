import type { Fdt } from '../adabas/fdt.js';
import { type FileId, formatFileId } from '../adabas/file-id.js';
import { LAST_STAMP, type Stamp, stampBefore } from '../adabas/stamp.js';
import { type LogDefinition, requireLog } from './administration.js';
import type { LogRange } from './database.js';
import type { ShownCall } from './definitions.js';
import { adminOf, amend } from './documents.js';
import { describeSelection } from './history.js';
import type { LogEntry } from './log/entry.js';
import { showChange, showEt } from './log/shown-call.js';
import type { Site } from './site.js';
import { withSnapshot } from './snapshots.js';
import { foreseenCause } from './transient.js';

export interface TransactionSummary {
  stamp: Stamp;
  user: string;
  updates: number;
  /** Every replicate of its masters has confirmed it. */
  replicated: boolean;
}

export interface ShownTransaction extends TransactionSummary {
  changes: ShownCall[];
  et: ShownCall;
}

const REMOVED_AT_ONCE = 1000;

/** Gives up to `limit` transactions, and fewer only at the end of the range. It reads no more than it gives. */
export async function listTransactions(site: Site, log: FileId, range: LogRange): Promise<TransactionSummary[]> {
  const floors = await confirmedStamps(site, await requireLog(site, log));
  return withSnapshot(site, log.dbid, async (snapshot) => {
    const found: TransactionSummary[] = [];
    for (let last: Stamp | undefined; found.length < range.limit; ) {
      const rest = last === undefined ? {} : range.reverse ? { through: stampBefore(last) } : { after: last };
      const entries = await snapshot.readLog(log.fnr, { ...range, ...rest, limit: range.limit - found.length });
      if (entries.length === 0) break;
      found.push(...entries.map((entry) => summarise(entry, floors)));
      last = entries.at(-1)?.stamp;
    }
    return found;
  });
}

/** Undefined if the log has no such transaction. */
export async function showTransaction(site: Site, log: FileId, stamp: Stamp): Promise<ShownTransaction | undefined> {
  const floors = await confirmedStamps(site, await requireLog(site, log));
  return withSnapshot(site, log.dbid, async (snapshot) => {
    const [entry] = await snapshot.readLog(log.fnr, { from: stamp, through: stamp, limit: 1 });
    if (entry === undefined) return undefined;
    const fdts = new Map<number, Fdt>();
    const changes: ShownCall[] = [];
    for (const change of entry.changes) {
      const fdt = fdts.get(change.fnr) ?? (await snapshot.fdt(change.fnr));
      fdts.set(change.fnr, fdt);
      changes.push(showChange(entry, change, { dbid: log.dbid, fnr: change.fnr }, fdt));
    }
    return { ...summarise(entry, floors), changes, et: showEt(entry, log) };
  });
}

/** Removes transactions whether or not they are replicated, and gives how many there were. */
export async function deleteTransactions(
  site: Site,
  log: FileId,
  selection: Stamp[] | { from?: Stamp; through?: Stamp },
): Promise<number> {
  await requireLog(site, log);
  const { logging } = site.database(log.dbid);
  // Recorded first, so that no removal goes unrecorded.
  await amend(site, `DELETE TRANSACTIONS ${formatFileId(log)}: ${describeSelection(selection)}`);
  if (Array.isArray(selection)) return logging.remove(log.fnr, selection);
  return withSnapshot(site, log.dbid, async (snapshot) => {
    let removed = 0;
    for (let after: Stamp | undefined; ; ) {
      const stamps = (await snapshot.readLog(log.fnr, { ...selection, after, limit: REMOVED_AT_ONCE })).map(
        ({ stamp }) => stamp,
      );
      if (stamps.length === 0) return removed;
      removed += await logging.remove(log.fnr, stamps);
      after = stamps.at(-1);
    }
  });
}

function summarise({ stamp, user, changes, links }: LogEntry, floors: Map<number, Stamp>): TransactionSummary {
  const replicated = links.every(({ fnr }) => stamp <= (floors.get(fnr) ?? LAST_STAMP));
  return { stamp, user, updates: changes.length, replicated };
}

/** By master: the last stamp that all its replicates have. A replicate that cannot be asked counts as its pin says. */
async function confirmedStamps(site: Site, { file, masters }: LogDefinition): Promise<Map<number, Stamp>> {
  const floors = new Map<number, Stamp>();
  const own = await adminOf(site);
  for (const { definition } of masters) {
    const pins = await site.database(file.dbid).logging.pins(definition.file.fnr);
    const stamps = pins.map(async ({ replicate, stamp, admin }) => {
      // Another home's DBIDs are not ours.
      if (admin.identity !== own.identity) return stamp;
      const confirmation = await site.target(replicate.dbid).confirmation(replicate.fnr).catch(foreseenCause);
      return confirmation !== undefined && 'stamp' in confirmation ? confirmation.stamp : stamp;
    });
    floors.set(definition.file.fnr, (await Promise.all(stamps)).sort()[0] ?? LAST_STAMP);
  }
  return floors;
}
