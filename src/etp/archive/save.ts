import { type Bytes, fromBuffer, toBuffer } from '../../adabas/bytes.js';
import { type FileId, formatFileId, sameFile } from '../../adabas/file-id.js';
import { EtpError, type Message } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { nucleusMessages } from '../../messages/nucleus.js';
import { recoveryMessages } from '../../messages/recovery.js';
import { isStranded } from '../chain.js';
import type { Snapshot } from '../database.js';
import { sameAdmin } from '../definitions.js';
import { adminOf } from '../documents.js';
import type { Site } from '../site.js';
import { foreseenCause } from '../transient.js';
import { type ArchiveContents, type SavedDatabase, type SavedPage, type Section, sectionsOf } from './saved.js';
import { withCompanions } from './selection.js';

export interface ArchiveWriter {
  /** Called again, it makes all that came before void. */
  begin(contents: ArchiveContents): Promise<void>;
  add(page: SavedPage): Promise<void>;
}

interface SaveRequest {
  /** Whole databases, and single files of others. */
  dbids: number[];
  files: FileId[];
  remotes: ArchiveContents['remotes'];
  signal?: AbortSignal;
  onProgress?(progress: { records: number; share: number }): void;
}

interface Taken {
  snapshot: Snapshot;
  saved: SavedDatabase;
  /** A load into one of the files has been moved in only in part. */
  isLoading: boolean;
}

const MOST_TRIES = 10;
const LOAD_POLL_MS = 200;

/** Gives what it has saved, and warnings. */
export async function saveFiles(
  site: Site,
  request: SaveRequest,
  writer: ArchiveWriter,
): Promise<{ databases: SavedDatabase[]; warnings: Message[] }> {
  const dbids = await inSavingOrder(site, request);
  // The files can be saved though the administration file is lost.
  const identity = await adminOf(site).then(
    (admin) => admin.identity,
    (error) => foreseenCause(error) && site.identity,
  );
  for (let tries = 1, stranded = ''; ; ) {
    request.signal?.throwIfAborted();
    const snapshots: Snapshot[] = [];
    try {
      const taken = await takeSnapshots(site, dbids, request, { snapshots, together: tries % 2 === 1 });
      if (taken.some(({ isLoading }) => isLoading)) {
        await site.sleep(LOAD_POLL_MS, request.signal);
        continue;
      }
      const databases = taken.map(({ saved }) => saved);
      // A replicate that is really stuck has the same confirmation each time. Any other has met a task in between.
      const apart = strandedReplicates(databases);
      const before = stranded;
      stranded = JSON.stringify(apart);
      if (apart.length > 0 && stranded !== before && tries++ < MOST_TRIES) continue;
      await writer.begin({ savedMs: site.clock(), user: site.user, identity, remotes: request.remotes, databases });
      await copyPages(taken, request, writer);
      return { databases, warnings: apart.map(({ file }) => recoveryMessages.savedStranded({ file })) };
    } catch (error) {
      if (foreseenCause(error).code !== netMessages.snapshotLost.code || tries++ >= MOST_TRIES) throw error;
    } finally {
      await Promise.all(snapshots.map((snapshot) => snapshot.close()));
    }
  }
}

/** Replicates come before masters, as a replicate that is behind catches up and one that is ahead cannot. */
async function inSavingOrder(site: Site, { dbids, files }: SaveRequest): Promise<number[]> {
  const ranks = new Map<number, number>();
  for (const dbid of new Set([...dbids, ...files.map((file) => file.dbid)])) {
    const roles = (await site.database(dbid).files()).flatMap((file) => file.roles);
    ranks.set(dbid, Number(roles.includes('master')) - Number(roles.includes('replicate')));
  }
  return [...ranks].sort(([, a], [, b]) => a - b).map(([dbid]) => dbid);
}

/** Asked for together, the snapshots of one home are of one moment, even where two databases feed each other. */
async function takeSnapshots(
  site: Site,
  dbids: number[],
  request: SaveRequest,
  { snapshots, together }: { snapshots: Snapshot[]; together: boolean },
): Promise<Taken[]> {
  const take = async (dbid: number): Promise<Taken> => {
    const snapshot = await site.database(dbid).snapshot();
    snapshots.push(snapshot);
    const { stamp, files: all, loading } = await snapshot.contents();
    const named = request.files.filter((file) => file.dbid === dbid);
    const missing = named.find((file) => !all.some(({ fnr }) => sameFile(file, { dbid, fnr })));
    if (missing)
      throw new EtpError({ ...nucleusMessages.noSuchFile({ file: formatFileId(missing) }), hint: undefined });
    const files = request.dbids.includes(dbid)
      ? all
      : withCompanions(
          all,
          named.map(({ fnr }) => fnr),
        );
    const saved = { dbid, stamp, whole: files.length === all.length, files };
    return { snapshot, saved, isLoading: files.some(({ fnr }) => loading.includes(fnr)) };
  };
  const taking: Promise<Taken>[] = [];
  for (const dbid of dbids) {
    taking.push(take(dbid));
    if (!together) await taking.at(-1);
  }
  await Promise.allSettled(taking);
  return Promise.all(taking);
}

function strandedReplicates(databases: SavedDatabase[]): { file: string; confirmed: string }[] {
  return databases.flatMap(({ dbid, files }) =>
    files.flatMap(({ fnr, replicate }) => {
      if (replicate === undefined) return [];
      const { master, admin } = replicate.specification;
      const there = databases.find((one) => one.dbid === master.dbid);
      const state = there?.files.find((one) => one.fnr === master.fnr)?.master?.state;
      // Another home's replicate names its master in that home's numbers.
      if (!state?.settings.some((settings) => sameAdmin(settings.admin, admin))) return [];
      const { last, stamp } = replicate.confirmation;
      return isStranded(state, last) ? [{ file: formatFileId({ dbid, fnr }), confirmed: stamp }] : [];
    }),
  );
}

async function copyPages(taken: Taken[], { signal, onProgress }: SaveRequest, writer: ArchiveWriter): Promise<void> {
  const total = itemsIn(taken.map(({ saved }) => saved));
  let records = 0;
  for (const { snapshot, saved } of taken) {
    const parts = saved.files.flatMap((file) => sectionsOf(file).map((section) => ({ fnr: file.fnr, section })));
    for (const { fnr, section } of [...parts, { fnr: 0, section: 'etData' as const }]) {
      for await (const { entries, count } of sectionPages(snapshot, fnr, section)) {
        signal?.throwIfAborted();
        await writer.add({ dbid: saved.dbid, fnr, section, entries, count });
        if (section === 'records' || section === 'log') records += count;
        onProgress?.({ records, share: records / Math.max(1, total) });
      }
    }
  }
}

/** Records and logged transactions. */
export function itemsIn(databases: SavedDatabase[]): number {
  return databases
    .flatMap(({ files }) => files)
    .reduce((sum, { data, log }) => sum + (data?.records ?? 0) + (log?.transactions ?? 0), 0);
}

export async function* sectionPages(
  snapshot: Snapshot,
  fnr: number,
  section: Section,
): AsyncGenerator<{ entries: Bytes; count: number }> {
  for (let page = await snapshot.readSection(fnr, section); page !== undefined; ) {
    yield page;
    // A copy: a snapshot across a socket keeps its requests, and a slice would keep the whole page alive with them.
    page = await snapshot.readSection(fnr, section, fromBuffer(toBuffer(page.last)));
  }
}
