import { formatFileId, sameFile } from '../../adabas/file-id.js';
import { EtpError, type Message } from '../../messages/message.js';
import { recoveryMessages } from '../../messages/recovery.js';
import { isTransient } from '../../messages/responses.js';
import { storeMessages } from '../../messages/store.js';
import { listMasters, listReplicates, openAdministration } from '../administration.js';
import { setAsideDamaged } from '../archive/put-back.js';
import { filesIn, realign, warnOfStrays } from '../archive/realign.js';
import type { SavedFile } from '../archive/saved.js';
import type { AdminId, MasterDefinition, ReplicateDefinition, SystemProfile } from '../definitions.js';
import { adminOf, amend, fileKey, KIND, put, readTexts } from '../documents.js';
import { describeMaster, describeReplicate, describeSystemProfile } from '../history.js';
import type { Site } from '../site.js';
import { foreseenCause } from '../transient.js';

/** A document of the administration file, as a role gives it back. */
interface Finding {
  admin: AdminId;
  key: string;
  value: MasterDefinition | ReplicateDefinition | SystemProfile;
  description: string;
}

/** Adds the definitions that the databases know and the administration file lacks, and describes each. */
export async function rebuildAdministration(
  site: Site,
  options: { identity?: string | undefined; notify(message: Message): void },
): Promise<string[]> {
  const { notify } = options;
  const admin = formatFileId(site.admin);
  const hasDefinitions = async (): Promise<boolean> =>
    (await listMasters(site)).length + (await listReplicates(site)).length > 0;
  const isInUse = await hasDefinitions().catch(async (error) => {
    const isDamage = foreseenCause(error).code === storeMessages.damaged.code;
    if (isDamage && (await setAsideDamaged(site, [site.admin.dbid], notify))) return false;
    throw error;
  });
  await openAdministration(site);
  const own = (await adminOf(site)).identity;
  const identity = options.identity ?? own;
  if (isInUse && identity !== own) throw new EtpError(recoveryMessages.identityInUse({ admin }));
  const all = (await findDefinitions(site, notify)).filter((one) => sameFile(one.admin, site.admin));
  const found = [
    ...new Map(all.filter((one) => one.admin.identity === identity).map((one) => [one.key, one])).values(),
  ];
  if (found.length === 0 && !isInUse) throw new EtpError(nothingFound(admin, all));
  const texts = await readTexts(
    site,
    found.map(({ key }) => key),
  );
  const missing = found.filter((_, index) => texts[index] === undefined).sort((a, b) => (a.key < b.key ? -1 : 1));
  if (missing.length === 0) return [];
  const descriptions = missing.map(({ description }) => description);
  await amend({ ...site, identity }, `REBUILD ADMINISTRATION: ${descriptions.join('; ')}`, async () => {
    // A definition that an operator has made meanwhile stays.
    const now = await readTexts(
      site,
      missing.map(({ key }) => key),
    );
    return [
      put(KIND.identity, identity),
      ...missing.filter((_, index) => now[index] === undefined).map(({ key, value }) => put(key, value)),
    ];
  });
  await realign(site, [site.admin], notify);
  await warnOfStrays(site, [site.admin], notify);
  if (!isInUse) notify(recoveryMessages.profilesLost({ admin }));
  return descriptions;
}

function nothingFound(admin: string, others: Finding[]): Message {
  if (others.length === 0) return recoveryMessages.noRoles({ admin });
  const examples = new Map(
    others.filter(({ key }) => key.startsWith(KIND.master)).map((one) => [one.admin.identity, one.description]),
  );
  const identities = [...examples].map(([identity, example]) => `${identity} (${example})`).join('; ');
  return recoveryMessages.otherIdentities({ admin, identities });
}

/** The most reliable come last: a master's database is told of every change, and a replicate's only of its own. */
async function findDefinitions(site: Site, notify: (message: Message) => void): Promise<Finding[]> {
  const fromReplicates: Finding[] = [];
  const fromMasters: Finding[] = [];
  for (const dbid of await site.dbids()) {
    const files = await filesIn(site, dbid).catch((error): SavedFile[] => {
      const cause = foreseenCause(error);
      // Any other refusal comes from a database that has tables or a stream, and no files.
      if (isTransient(cause)) notify(recoveryMessages.notSearched({ dbid, reason: cause.text }));
      return [];
    });
    for (const { fnr, master, replicate } of files) {
      if (replicate !== undefined) {
        const { admin, definitions } = replicate.specification;
        fromReplicates.push(
          masterFinding(admin, definitions.master),
          replicateFinding(admin, { ...definitions.replicate, file: { dbid, fnr } }),
        );
      }
      if (master === undefined) continue;
      const { logFnr, key, settings } = master.state;
      for (const { admin, userExit, startProgram, program, verifyConsistency } of settings) {
        fromMasters.push(masterFinding(admin, { file: { dbid, fnr }, logFnr, key, userExit, startProgram }));
        if (program === undefined && !verifyConsistency) continue;
        const value = { program: program?.name ?? '', terminalId: program?.terminalId ?? '', verifyConsistency };
        fromMasters.push({
          admin,
          key: KIND.systemProfile,
          value,
          description: `System profile: ${describeSystemProfile(value)}`,
        });
      }
      for (const { admin, definition } of master.pins)
        fromMasters.push(replicateFinding(admin, { ...definition, master: { dbid, fnr } }));
    }
  }
  return [...fromReplicates, ...fromMasters];
}

function masterFinding(admin: AdminId, value: MasterDefinition): Finding {
  return { admin, key: KIND.master + fileKey(value.file), value, description: `Master ${describeMaster(value)}` };
}

function replicateFinding(admin: AdminId, value: ReplicateDefinition): Finding {
  return {
    admin,
    key: KIND.replicate + fileKey(value.file),
    value,
    description: `Replicate ${describeReplicate(value)}`,
  };
}
