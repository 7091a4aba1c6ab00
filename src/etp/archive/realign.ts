import { type FileId, formatFileId, sameFile } from '../../adabas/file-id.js';
import { earlierOf, FIRST_STAMP } from '../../adabas/stamp.js';
import { taskMessages } from '../../messages/core.js';
import type { Message } from '../../messages/message.js';
import { recoveryMessages } from '../../messages/recovery.js';
import { listLogs, listMasters, listReplicates, logOf } from '../administration.js';
import { type AdminId, type MasterDefinition, type ReplicateDefinition, sameAdmin, sameShare } from '../definitions.js';
import { adminOf } from '../documents.js';
import { readPin, setPin } from '../pins.js';
import { readSystemProfile, storeMasterRole } from '../profiles.js';
import { changeStates } from '../replicate-state.js';
import type { Site } from '../site.js';
import { withSnapshot } from '../snapshots.js';
import { replicateStatuses } from '../status.js';
import { foreseenCause } from '../transient.js';
import type { SavedFile } from './saved.js';

type Notify = (message: Message) => void;
type FileReader = (file: FileId) => Promise<SavedFile | undefined>;

/** Reads each database once. It finds nothing in one that cannot be reached, or that keeps no roles. */
function fileReader(site: Site): FileReader {
  const read = new Map<number, Promise<SavedFile[]>>();
  return async ({ dbid, fnr }) => {
    const files = read.get(dbid) ?? filesIn(site, dbid).catch((error) => foreseenCause(error) && []);
    read.set(dbid, files);
    return (await files).find((file) => file.fnr === fnr);
  };
}

export async function filesIn(site: Site, dbid: number): Promise<SavedFile[]> {
  return (await withSnapshot(site, dbid, (snapshot) => snapshot.contents())).files;
}

/** Makes roles and pins agree with the definitions again, after either have come back from an earlier time. */
export async function realign(site: Site, restored: FileId[], notify: Notify): Promise<void> {
  const isRestored = (...files: FileId[]): boolean => files.some((file) => restored.some((one) => sameFile(one, file)));
  const readFile = fileReader(site);
  const profile = await readSystemProfile(site);
  for (const { definition: master, replicates } of (await listLogs(site)).flatMap((log) => log.masters)) {
    const concerned = isRestored(site.admin, master.file, logOf(master));
    const chosen = replicates.filter(({ file }) => concerned || isRestored(file));
    try {
      if (!concerned && chosen.length === 0) continue;
      // Where there is no such role, the states of the replicates tell of it.
      if ((await readFile(master.file))?.master?.state.logFnr !== master.logFnr) continue;
      if (concerned) await storeMasterRole(site, master, profile);
      for (const replicate of chosen) {
        const stored = (await readFile(replicate.file))?.replicate?.specification.definitions.replicate;
        const pinned = isRestored(master.file) ? undefined : (await readPin(site, replicate))?.definition;
        const differs = !sameShare(replicate, stored ?? pinned ?? replicate);
        await changeStates(site, [replicate.file], (state) => ({
          ...state,
          // The next task finds an error again if its cause is still there.
          error: undefined,
          copyAnew: state.copyAnew ?? (differs ? { replace: false } : undefined),
        }));
        if (differs) notify(recoveryMessages.otherShare({ file: formatFileId(replicate.file) }));
        await pinAgain(site, master, replicate, readFile);
      }
    } catch (error) {
      notify(recoveryMessages.notRealigned({ file: formatFileId(master.file), reason: foreseenCause(error).text }));
    }
  }
}

/** A pin that is missing, or ahead of the confirmation, would let clean-up remove what the replicate needs. */
async function pinAgain(
  site: Site,
  master: MasterDefinition,
  replicate: ReplicateDefinition,
  readFile: FileReader,
): Promise<void> {
  const pinned = (await readPin(site, replicate))?.stamp;
  const found = await site.target(replicate.file.dbid).confirmation(replicate.file.fnr).catch(foreseenCause);
  if (found === undefined) return;
  const confirmed = 'stamp' in found ? found.stamp : (pinned ?? FIRST_STAMP);
  const head = (await readFile(logOf(master)))?.log?.head ?? FIRST_STAMP;
  await setPin(site, replicate, [confirmed, pinned ?? confirmed].reduce(earlierOf, head));
}

/** Tells of replicates that cannot go on, and of roles that the administration file does not know. */
export async function warnOfStrays(site: Site, restored: FileId[], notify: Notify): Promise<void> {
  const isRestored = (...files: FileId[]): boolean => files.some((file) => restored.some((one) => sameFile(one, file)));
  for (const { replicate, master, log, problem } of await replicateStatuses(site)) {
    if (problem === undefined || !isRestored(site.admin, replicate, master, log)) continue;
    const files = { file: formatFileId(replicate), master: formatFileId(master) };
    const isAhead = problem.code === taskMessages.fork.code;
    notify(isAhead ? recoveryMessages.masterBehind(files) : { ...problem, severity: 'warning' });
  }
  const admin = await adminOf(site);
  const defined = [...(await listMasters(site)), ...(await listReplicates(site))];
  const strays = new Set<string>();
  for (const dbid of isRestored(site.admin) ? await site.dbids() : new Set(restored.map((file) => file.dbid))) {
    const files = await filesIn(site, dbid).catch((error) => foreseenCause(error) && []);
    for (const file of files.flatMap((one) => rolesUnder(admin, dbid, one))) {
      if (!defined.some((definition) => sameFile(definition.file, file))) strays.add(formatFileId(file));
    }
  }
  if (strays.size === 0) return;
  notify(recoveryMessages.undefinedRoles({ admin: formatFileId(admin), files: [...strays].join(', ') }));
}

function rolesUnder(admin: AdminId, dbid: number, { fnr, master, replicate }: SavedFile): FileId[] {
  const owners = [...(master?.state.settings ?? []), ...(replicate ? [replicate.specification] : [])];
  return owners.some((owner) => sameAdmin(owner.admin, admin)) ? [{ dbid, fnr }] : [];
}
