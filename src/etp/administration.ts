import { compareFileIds, type FileId, formatFileId, isDbid, isFnr, sameFile } from '../adabas/file-id.js';
import { definitionMessages } from '../messages/core.js';
import type { Message } from '../messages/message.js';
import { about, DefinitionError, type Subject } from './definition-error.js';
import type { MasterDefinition, ReplicateDefinition } from './definitions.js';
import { fileKey, KIND, readDocument, scanDocuments } from './documents.js';
import type { Site } from './site.js';

/** Starts at `from`, or at the next file in the direction of reading. */
export interface DefinitionPage {
  from?: FileId;
  reverse?: boolean;
  limit: number;
}

/** Both ends count. */
export interface FileRange {
  first: FileId;
  last: FileId;
}

const EVERYTHING: DefinitionPage = { limit: Number.POSITIVE_INFINITY };

/** Creates the site's administration file if it does not exist, and refuses a file that cannot be one. */
export async function openAdministration(site: Site): Promise<Message[]> {
  checkFileId(site.admin, 'file');
  return about('file', site.database(site.admin.dbid).documents.open(site.admin.fnr));
}

export function checkFileId(file: FileId, subject: Subject): void {
  if (isDbid(file.dbid) && isFnr(file.fnr)) return;
  throw new DefinitionError(definitionMessages.badFile({ file: formatFileId(file) }), subject);
}

export function readMaster(site: Site, file: FileId): Promise<MasterDefinition | undefined> {
  return readDocument(site, KIND.master + fileKey(file));
}

export function readReplicate(site: Site, file: FileId): Promise<ReplicateDefinition | undefined> {
  return readDocument(site, KIND.replicate + fileKey(file));
}

export async function requireMaster(site: Site, file: FileId, subject: Subject = 'file'): Promise<MasterDefinition> {
  const master = await readMaster(site, file);
  if (master !== undefined) return master;
  throw new DefinitionError(definitionMessages.noSuchMaster({ file: formatFileId(file) }), subject);
}

export async function requireReplicate(site: Site, file: FileId): Promise<ReplicateDefinition> {
  const replicate = await readReplicate(site, file);
  if (replicate !== undefined) return replicate;
  throw new DefinitionError(definitionMessages.noSuchReplicate({ file: formatFileId(file) }), 'file');
}

export function listMasters(site: Site, page = EVERYTHING): Promise<MasterDefinition[]> {
  return scanDocuments(site, { ...page, prefix: KIND.master, from: page.from && fileKey(page.from) });
}

export function listReplicates(site: Site, page = EVERYTHING): Promise<ReplicateDefinition[]> {
  return scanDocuments(site, { ...page, prefix: KIND.replicate, from: page.from && fileKey(page.from) });
}

export async function replicatesOf(site: Site, master: FileId): Promise<ReplicateDefinition[]> {
  return (await listReplicates(site)).filter((replicate) => sameFile(replicate.master, master));
}

export function logOf(master: MasterDefinition): FileId {
  return { dbid: master.file.dbid, fnr: master.logFnr };
}

export interface LogDefinition {
  file: FileId;
  masters: { definition: MasterDefinition; replicates: ReplicateDefinition[] }[];
}

/** The logs that the masters name, ascending, each with all that depends on it. */
export async function listLogs(site: Site, range?: FileRange): Promise<LogDefinition[]> {
  const logs = new Map<string, LogDefinition>();
  const replicates = new Map<string, ReplicateDefinition[]>();
  for (const definition of await listMasters(site)) {
    const file = logOf(definition);
    if (range && (compareFileIds(file, range.first) < 0 || compareFileIds(file, range.last) > 0)) continue;
    const log = logs.get(fileKey(file)) ?? { file, masters: [] };
    logs.set(fileKey(file), log);
    const master = { definition, replicates: [] };
    log.masters.push(master);
    replicates.set(fileKey(definition.file), master.replicates);
  }
  for (const replicate of await listReplicates(site)) replicates.get(fileKey(replicate.master))?.push(replicate);
  return [...logs.values()].sort((a, b) => compareFileIds(a.file, b.file));
}

export async function requireLog(site: Site, file: FileId): Promise<LogDefinition> {
  const [log] = await listLogs(site, { first: file, last: file });
  if (log !== undefined) return log;
  throw new DefinitionError(definitionMessages.noSuchLog({ file: formatFileId(file) }), 'log');
}
