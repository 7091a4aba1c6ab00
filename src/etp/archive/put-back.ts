import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { FIRST_STAMP, laterOf, type Stamp } from '../../adabas/stamp.js';
import { EtpError, type Message } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { recoveryMessages } from '../../messages/recovery.js';
import { storeMessages } from '../../messages/store.js';
import { listLogs, logOf } from '../administration.js';
import type { Restoration } from '../database.js';
import { DefinitionError } from '../definition-error.js';
import type { TaskIdentity } from '../definitions.js';
import { amend } from '../documents.js';
import { changeStates, claimed, newTask, refuseIfTaken, releaseClaims } from '../replicate-state.js';
import type { Site } from '../site.js';
import { foreseenCause, transientCause } from '../transient.js';
import { RestoredAdministration } from './administration.js';
import { realign, warnOfStrays } from './realign.js';
import { itemsIn } from './save.js';
import { type SavedDatabase, type SavedPage, unpackEntries } from './saved.js';
import { filesOf, savedFile } from './selection.js';

export interface PutBackOptions {
  signal?: AbortSignal;
  /** Gets notices and warnings. */
  notify(message: Message): void;
  onProgress?(progress: { records: number; share: number }): void;
}

interface Replacement {
  /** For the history. */
  action: string;
  databases: SavedDatabase[];
  /** From the start, each time. Those of other files are passed over. */
  pages(): AsyncIterable<SavedPage>;
  /** For a copy that has no ET data. */
  keepsEtData?: boolean;
  /** Called when no user can change the files any more. It may still refuse. */
  beforeExchange?(): Promise<void>;
}

const MOST_TRIES = 5;
const TASK_WAIT_MS = 10_000;
const TASK_POLL_MS = 100;

/** Replaces files, each database's in one commit. A database that is found damaged is set aside for a new one. */
export async function putBack(site: Site, replacement: Replacement, options: PutBackOptions): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      await attempt(site, replacement, options);
      break;
    } catch (error) {
      const { code } = foreseenCause(error);
      const dbids = replacement.databases.map(({ dbid }) => dbid);
      const cured = code === storeMessages.damaged.code && (await setAsideDamaged(site, dbids, options.notify));
      if (tries === MOST_TRIES || !(cured || code === netMessages.snapshotLost.code)) throw error;
    }
  }
  await warnOfStrays(site, filesOf(replacement.databases), options.notify).catch(transientCause);
}

/** Gives whether any was. */
export async function setAsideDamaged(site: Site, dbids: number[], notify: PutBackOptions['notify']): Promise<boolean> {
  let found = false;
  for (const dbid of dbids) {
    const path = await site.database(dbid).setAside();
    if (path !== undefined) notify(recoveryMessages.setAside({ dbid, path }));
    found ||= path !== undefined;
  }
  return found;
}

async function attempt(site: Site, replacement: Replacement, options: PutBackOptions): Promise<void> {
  const { action, databases } = replacement;
  const task = newTask(site);
  // The files can be restored though the administration file is out of reach.
  const withoutAdministration = (error: unknown): undefined => {
    const { text: reason } = transientCause(error);
    if (databases.some(({ dbid }) => dbid === site.admin.dbid)) throw error;
    options.notify(recoveryMessages.noAdministration({ admin: formatFileId(site.admin), reason }));
  };
  const claims = await concernedReplicates(site, databases).catch(withoutAdministration);
  const restorations = new Map<number, Restoration>();
  try {
    await claim(site, claims ?? [], task, options.signal);
    const stamp = await latestStamp(site, databases, claims ?? []);
    for (const database of mastersFirst(databases)) {
      const replacesEtData = !replacement.keepsEtData && (await coversDatabase(site, database));
      const plan = { files: database.files, stamp, replacesEtData };
      restorations.set(database.dbid, await site.database(database.dbid).beginRestore(plan));
    }
    const administrations = await stage(site, replacement, restorations, options);
    for (const restoration of restorations.values()) await restoration.prepare();
    options.signal?.throwIfAborted();
    await replacement.beforeExchange?.();
    if (claims !== undefined) await amend(site, action);
    for (const administration of administrations) await administration.finish(task, claims ?? []);
    for (const restoration of restorations.values()) await restoration.exchange();
    if (claims !== undefined) await realign(site, filesOf(databases), options.notify);
    await releaseClaims(site, claims?.splice(0) ?? [], task).catch(transientCause);
    for (const restoration of restorations.values()) await restoration.sweep();
  } finally {
    if (claims?.length) await releaseClaims(site, claims, task).catch(transientCause);
    await Promise.all([...restorations.values()].map((restoration) => restoration.abort()));
  }
}

/** Those that are restored, or whose master or log is. It refuses a file that would no longer be what it is defined as. */
async function concernedReplicates(site: Site, databases: SavedDatabase[]): Promise<FileId[]> {
  const keepsDefinitions = savedFile(databases, site.admin) === undefined;
  const refuseIf = (differs: unknown, file: FileId, role: string): void => {
    if (!differs || !keepsDefinitions) return;
    throw new EtpError(recoveryMessages.otherRole({ file: formatFileId(file), role, admin: formatFileId(site.admin) }));
  };
  return (await listLogs(site))
    .flatMap((log) => log.masters)
    .flatMap(({ definition, replicates }) => {
      const master = savedFile(databases, definition.file);
      const log = logOf(definition);
      refuseIf(
        master && master.master?.state.logFnr !== log.fnr,
        definition.file,
        `master with log ${formatFileId(log)}`,
      );
      return replicates.flatMap(({ file }) => {
        const replicate = savedFile(databases, file);
        refuseIf(replicate && !replicate.replicate, file, 'replicate');
        return (replicate ?? master ?? savedFile(databases, log)) ? [file] : [];
      });
    });
}

/** A task that is in the middle of a pass is given some time to end it. */
async function claim(site: Site, files: FileId[], task: TaskIdentity, signal?: AbortSignal): Promise<void> {
  for (let waitedMs = 0; files.length > 0; waitedMs += TASK_POLL_MS) {
    try {
      return await changeStates(site, files, (state, file) => {
        refuseIfTaken(site, state, file, task);
        return claimed(site, state, task);
      });
    } catch (error) {
      if (waitedMs >= TASK_WAIT_MS || !(error instanceof DefinitionError)) throw error;
    }
    await site.sleep(TASK_POLL_MS, signal);
    signal?.throwIfAborted();
  }
}

/** A lost database no longer knows its last stamp, but its replicates may. */
async function latestStamp(site: Site, databases: SavedDatabase[], replicates: FileId[]): Promise<Stamp> {
  const confirmed = replicates.map(async ({ dbid, fnr }) => {
    const found = await site.target(dbid).confirmation(fnr).catch(foreseenCause);
    return found !== undefined && 'stamp' in found ? [found.stamp] : [];
  });
  return [...databases.map(({ stamp }) => stamp), ...(await Promise.all(confirmed)).flat()].reduce(
    laterOf,
    FIRST_STAMP,
  );
}

/** A replicate that came back first could be fed from its master's old log. */
function mastersFirst(databases: SavedDatabase[]): SavedDatabase[] {
  const rank = ({ files }: SavedDatabase): number => Number(!files.some(({ master }) => master));
  return databases.toSorted((a, b) => rank(a) - rank(b));
}

/** ET data tells a program where to go on in all the files of a database, so it goes back only with all of them. */
async function coversDatabase(site: Site, { dbid, whole, files }: SavedDatabase): Promise<boolean> {
  if (whole) return true;
  const present = await site.database(dbid).files();
  const hasRecords = (roles: string[]): boolean => roles.every((role) => role === 'master' || role === 'replicate');
  return (
    files.some(({ data }) => data) &&
    present.every(({ fnr, roles }) => !hasRecords(roles) || files.some((file) => file.fnr === fnr))
  );
}

async function stage(
  site: Site,
  { databases, pages }: Replacement,
  restorations: Map<number, Restoration>,
  { signal, onProgress }: PutBackOptions,
): Promise<RestoredAdministration[]> {
  const administrations = new Map<string, RestoredAdministration>();
  for (const { dbid, files } of databases) {
    for (const { fnr, roles } of files) {
      const restoration = restorations.get(dbid);
      if (!roles.includes('administration') || restoration === undefined) continue;
      administrations.set(formatFileId({ dbid, fnr }), new RestoredAdministration(site, { dbid, fnr }, restoration));
    }
  }
  const total = Math.max(1, itemsIn(databases));
  let records = 0;
  for await (const page of pages()) {
    signal?.throwIfAborted();
    const { dbid, fnr, section, entries } = page;
    const isWanted =
      section === 'etData'
        ? databases.some((one) => one.dbid === dbid && (one.whole || one.files.some(({ data }) => data)))
        : savedFile(databases, page) !== undefined;
    if (!isWanted) continue;
    if (section === 'documents') await administrations.get(formatFileId(page))?.add(unpackEntries(entries));
    else await restorations.get(dbid)?.add(fnr, section, entries);
    if (section === 'records' || section === 'log') records += page.count;
    onProgress?.({ records, share: records / total });
  }
  return [...administrations.values()];
}
