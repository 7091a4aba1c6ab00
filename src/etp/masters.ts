import { type FileId, formatFileId } from '../adabas/file-id.js';
import { layoutOf } from '../adabas/layout.js';
import { definitionMessages } from '../messages/core.js';
import type { Message } from '../messages/message.js';
import { checkFileId, logOf, readMaster, replicatesOf, requireMaster } from './administration.js';
import { about, DefinitionError } from './definition-error.js';
import type { MasterDefinition } from './definitions.js';
import { checkKey } from './distribution-key.js';
import { adminOf, amend, fileKey, KIND, put } from './documents.js';
import { describeMaster } from './history.js';
import { readSystemProfile, storeMasterRole } from './profiles.js';
import type { Site } from './site.js';

/** The screens' "Verify FDT". */
export interface MasterChecks {
  master: boolean;
  log: boolean;
}

const ALL_CHECKS: MasterChecks = { master: true, log: true };

/** Refuses what adding or modifying would refuse, and changes nothing. Gives the definition as it would be stored. */
export async function checkMaster(
  site: Site,
  purpose: 'add' | 'modify',
  definition: MasterDefinition,
  checks = ALL_CHECKS,
): Promise<MasterDefinition> {
  const { file, logFnr } = definition;
  checkFileId(file, 'file');
  checkFileId(logOf(definition), 'log');
  const old = purpose === 'modify' ? await requireMaster(site, file) : await readMaster(site, file);
  if (purpose === 'add' && old !== undefined) {
    throw new DefinitionError(definitionMessages.masterExists({ file: formatFileId(file) }), 'file');
  }
  const database = site.database(file.dbid);
  const layout = layoutOf(await about('file', database.fdt(file.fnr)));
  const key = definition.key && checkKey(file, layout, definition.key, checks.master);
  if (old !== undefined && JSON.stringify(key) !== JSON.stringify(old.key)) {
    const user = (await replicatesOf(site, file)).find(
      ({ ranges, criterion }) => ranges.length > 0 || criterion === 'K',
    );
    if (user)
      throw new DefinitionError(definitionMessages.keyInUse({ replicate: formatFileId(user.file) }), 'keyField');
  }
  const admin = await adminOf(site);
  await about('file', database.logging.checkMaster(file.fnr, { logFnr, key, admin }, checks.log));
  return { file, logFnr, key, userExit: definition.userExit, startProgram: definition.startProgram };
}

/** Gives notices and warnings. */
export function addMaster(site: Site, definition: MasterDefinition, checks = ALL_CHECKS): Promise<Message[]> {
  return saveMaster(site, 'add', definition, checks);
}

export async function modifyMaster(site: Site, definition: MasterDefinition, checks = ALL_CHECKS): Promise<Message[]> {
  const old = await requireMaster(site, definition.file);
  const messages = await saveMaster(site, 'modify', definition, checks);
  if (old.userExit !== definition.userExit && (await replicatesOf(site, old.file)).length > 0) {
    messages.push(definitionMessages.exitChanged({ file: formatFileId(old.file) }));
  }
  return messages;
}

async function saveMaster(
  site: Site,
  purpose: 'add' | 'modify',
  definition: MasterDefinition,
  checks: MasterChecks,
): Promise<Message[]> {
  const messages: Message[] = [];
  const { file } = definition;
  const name = formatFileId(file);
  await amend(site, `${purpose.toUpperCase()} MASTER ${describeMaster(definition)}`, async () => {
    const master = await checkMaster(site, purpose, definition, checks);
    // The role comes first: a crash in between leaves a file that logs, never a master that does not.
    messages.push(...(await about('file', storeMasterRole(site, master, await readSystemProfile(site)))));
    return [put(KIND.master + fileKey(file), master)];
  });
  if (definition.startProgram && (await readSystemProfile(site)).program === '') {
    messages.push(definitionMessages.noProgram({ file: name }));
  }
  return messages;
}

/** The file and its records stay. */
export function deleteMaster(site: Site, file: FileId): Promise<void> {
  const name = formatFileId(file);
  return amend(site, `DELETE MASTER ${name}`, async () => {
    await requireMaster(site, file);
    const [replicate] = await replicatesOf(site, file);
    if (replicate !== undefined) {
      const message = definitionMessages.masterHasReplicates({ file: name, replicate: formatFileId(replicate.file) });
      throw new DefinitionError(message, 'file');
    }
    await about('file', site.database(file.dbid).logging.releaseMaster(file.fnr, await adminOf(site)));
    return [put(KIND.master + fileKey(file), undefined)];
  });
}
