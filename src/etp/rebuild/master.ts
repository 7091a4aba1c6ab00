import { type FileId, formatFileId, sameFile } from '../../adabas/file-id.js';
import { formatStampTime } from '../../adabas/stamp.js';
import { EtpError, type Message } from '../../messages/message.js';
import { recoveryMessages } from '../../messages/recovery.js';
import { logOf, replicatesOf, requireMaster } from '../administration.js';
import { type PutBackOptions, putBack } from '../archive/put-back.js';
import { filesIn } from '../archive/realign.js';
import { sectionPages } from '../archive/save.js';
import type { SavedData, SavedFile, SavedPage } from '../archive/saved.js';
import { type MasterDefinition, type ReplicateDefinition, sameShare } from '../definitions.js';
import { firstDifference } from '../field-match.js';
import { readSystemProfile, settingsOf } from '../profiles.js';
import type { Site } from '../site.js';
import { logPages, withSnapshot } from '../snapshots.js';
import { type ChainLink, type Confirmation, sameConfirmation } from '../target.js';
import { foreseenCause } from '../transient.js';

interface RebuildOptions extends PutBackOptions {
  /** By default, the full replicate that has got furthest. */
  from?: FileId | undefined;
  /** Gives up transactions that the master has and that replicate lacks. */
  replace?: boolean | undefined;
}

interface Source {
  file: FileId;
  data: SavedData;
  confirmation: Confirmation;
}

const MOST_TRIES = 3;

/** The master takes up its chain where the replicate stands, so all replicates that stand there simply go on. */
export async function rebuildMaster(site: Site, file: FileId, options: RebuildOptions): Promise<Message> {
  const master = await requireMaster(site, file);
  for (let tries = 1; ; tries++) {
    const source = await chooseSource(site, master, options.from);
    const { last, stamp } = source.confirmation;
    const names = { master: formatFileId(file), file: formatFileId(source.file) };
    const settings = [await settingsOf(site, master, await readSystemProfile(site))];
    const state = {
      logFnr: master.logFnr,
      key: master.key,
      settings,
      head: last,
      removedThrough: last.stamp,
      logged: 0,
    };
    const rebuilt: SavedFile = { fnr: file.fnr, roles: ['master'], data: source.data, master: { state, pins: [] } };
    const replacement = {
      action: `REBUILD MASTER ${names.master}: from replicate ${names.file}`,
      databases: [{ dbid: file.dbid, stamp, whole: false, files: [rebuilt] }],
      keepsEtData: true,
      pages: () => pagesOf(site, source, file),
      async beforeExchange(): Promise<void> {
        const present = (await filesIn(site, file.dbid)).find(({ fnr }) => fnr === file.fnr);
        const hasMore = present?.master
          ? present.master.state.head.stamp > last.stamp
          : Boolean(present?.data?.records);
        if (hasMore && !options.replace) throw new EtpError(recoveryMessages.masterHasMore(names));
        if (hasMore) await forgetAfter(site, master, last);
      },
    };
    try {
      await putBack(site, replacement, options);
      return recoveryMessages.masterRebuilt({
        ...names,
        records: source.data.records,
        time: formatStampTime(last.stamp),
      });
    } catch (error) {
      if (tries === MOST_TRIES || foreseenCause(error).code !== recoveryMessages.sourceMoved.code) throw error;
    }
  }
}

async function chooseSource(site: Site, master: MasterDefinition, from?: FileId): Promise<Source> {
  const sources: Source[] = [];
  const faults: string[] = [];
  for (const replicate of await replicatesOf(site, master.file)) {
    if (from !== undefined && !sameFile(from, replicate.file)) continue;
    const source = await sourceOf(site, master, replicate).catch(
      (error) => `cannot be read (${foreseenCause(error).text})`,
    );
    if (typeof source === 'string') faults.push(`${formatFileId(replicate.file)} ${source}`);
    else sources.push(source);
  }
  const [newest] = sources.sort((a, b) => b.confirmation.last.stamp.localeCompare(a.confirmation.last.stamp, 'en'));
  if (newest !== undefined) return newest;
  const reasons =
    faults.join('; ') || (from ? `${formatFileId(from)} is not one of its replicates` : 'it has no replicates');
  throw new EtpError(recoveryMessages.noFullReplicate({ master: formatFileId(master.file), reasons }));
}

/** Or why it will not do. */
async function sourceOf(
  site: Site,
  master: MasterDefinition,
  definition: ReplicateDefinition,
): Promise<Source | string> {
  const { file, ranges, criterion } = definition;
  if (ranges.length > 0) return 'has key ranges';
  if (master.userExit) return 'has only what WADUSER2 lets through';
  if (criterion === 'K') return 'has ISNs of its own';
  const { data, replicate } = (await filesIn(site, file.dbid)).find(({ fnr }) => fnr === file.fnr) ?? {};
  if (!data || !replicate || data.incomplete || !sameShare(definition, replicate.specification.definitions.replicate)) {
    return 'has no whole copy';
  }
  const { specification, created, confirmation } = replicate;
  if (firstDifference(data.fdt, specification.fdt) !== undefined) return 'has other fields';
  // One that was created from the master gains a unique descriptor only once its records bear it.
  const fdt = created ? data.fdt : specification.fdt;
  return { file, confirmation, data: { fdt, definedMs: site.clock(), records: data.records, topIsn: data.topIsn } };
}

async function* pagesOf(site: Site, { file, confirmation, data }: Source, master: FileId): AsyncGenerator<SavedPage> {
  const snapshot = await site.database(file.dbid).snapshot();
  try {
    const now = (await snapshot.contents()).files.find(({ fnr }) => fnr === file.fnr);
    if (!sameConfirmation(now?.replicate?.confirmation, confirmation) || now?.data?.records !== data.records) {
      throw new EtpError(recoveryMessages.sourceMoved({ file: formatFileId(file) }));
    }
    for await (const page of sectionPages(snapshot, file.fnr, 'records'))
      yield { ...page, ...master, section: 'records' };
  } finally {
    await snapshot.close();
  }
}

/** Left in the log, the transactions that are given up would still reach the replicates. */
async function forgetAfter(site: Site, master: MasterDefinition, last: ChainLink): Promise<void> {
  const { dbid, fnr } = logOf(master);
  await withSnapshot(site, dbid, async (snapshot) => {
    for await (const entries of logPages(snapshot, fnr, last.stamp)) {
      const own = entries.filter(({ links }) => links.some((link) => link.fnr === master.file.fnr));
      await site.database(dbid).logging.remove(
        fnr,
        own.map(({ stamp }) => stamp),
      );
    }
  });
}
