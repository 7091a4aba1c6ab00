import { formatFileId } from '../adabas/file-id.js';
import { definitionMessages } from '../messages/core.js';
import type { Message } from '../messages/message.js';
import { listMasters } from './administration.js';
import type { MasterSettings } from './database.js';
import type { MasterDefinition, SystemProfile, UserProfile } from './definitions.js';
import { adminOf, amend, KIND, put, readDocument } from './documents.js';
import { describeSystemProfile, describeUserProfile } from './history.js';
import type { Site } from './site.js';
import { transientCause } from './transient.js';

export async function readSystemProfile(site: Site): Promise<SystemProfile> {
  const stored = await readDocument<SystemProfile>(site, KIND.systemProfile);
  return stored ?? { program: '', terminalId: '', verifyConsistency: false };
}

/** Also hands the settings to each master's database, as no commit may wait for the administration file. */
export async function writeSystemProfile(site: Site, profile: SystemProfile): Promise<Message[]> {
  await amend(site, `MODIFY SYSPROF: ${describeSystemProfile(profile)}`, async () => [
    put(KIND.systemProfile, profile),
  ]);
  const warnings: Message[] = [];
  for (const master of await listMasters(site)) {
    try {
      await storeMasterRole(site, master, profile);
    } catch (error) {
      transientCause(error);
      warnings.push(definitionMessages.profileNotStored({ file: formatFileId(master.file) }));
    }
  }
  return warnings;
}

export async function settingsOf(
  site: Site,
  master: MasterDefinition,
  profile: SystemProfile,
): Promise<MasterSettings> {
  const { program: name, terminalId, verifyConsistency } = profile;
  const { startProgram, userExit } = master;
  const settings: MasterSettings = { admin: await adminOf(site), verifyConsistency, startProgram, userExit };
  if (name !== '') settings.program = { name, terminalId };
  return settings;
}

export async function storeMasterRole(
  site: Site,
  master: MasterDefinition,
  profile: SystemProfile,
): Promise<Message[]> {
  const settings = await settingsOf(site, master, profile);
  const { file, logFnr, key } = master;
  return site.database(file.dbid).logging.setMaster(file.fnr, { logFnr, key, settings });
}

export async function readUserProfile(site: Site, user = site.user): Promise<UserProfile> {
  const stored = await readDocument<UserProfile>(site, KIND.userProfile + user);
  return stored ?? { confirmExit: true, confirmDelete: true, confirmSave: true };
}

export function writeUserProfile(site: Site, user: string, profile: UserProfile): Promise<void> {
  const action = `MODIFY USERPROF ${user}: ${describeUserProfile(profile)}`;
  return amend(site, action, async () => [put(KIND.userProfile + user, profile)]);
}
