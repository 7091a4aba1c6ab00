import { type FileId, formatFileId, sameFile } from '../adabas/file-id.js';
import { layoutOf } from '../adabas/layout.js';
import { definitionMessages } from '../messages/core.js';
import { EtpError } from '../messages/message.js';
import { checkFileId, listLogs, logOf, readReplicate, requireMaster, requireReplicate } from './administration.js';
import { about, DefinitionError } from './definition-error.js';
import { MAX_REPLICATES_PER_DATABASE, type MasterDefinition, type ReplicateDefinition } from './definitions.js';
import { checkRanges } from './distribution-key.js';
import { fileKey, KIND, readDocument } from './documents.js';
import { firstDifference } from './field-match.js';
import { keyElement } from './key-value.js';
import { specificationOf } from './share.js';
import type { Site } from './site.js';
import { recordPages, withSnapshot } from './snapshots.js';
import type { ReplicateChecks, ReplicateSpecification } from './target.js';
import type { Pair } from './tasks/feed.js';

export interface CheckedReplicate extends Pair {
  specification: ReplicateSpecification;
  /** The file has records, and all of them are in the master. */
  replace: boolean;
}

/** Refuses what adding or modifying would refuse, and changes nothing. */
export async function checkReplicate(
  site: Site,
  purpose: 'add' | 'modify',
  definition: ReplicateDefinition,
  checks: ReplicateChecks = { replicate: true, confirmation: true },
  /** In place of the one that is attached to the file. Null for none. */
  newMapping?: string | null,
): Promise<CheckedReplicate> {
  const { file, confirmationFnr } = definition;
  checkFileId(file, 'file');
  if (purpose === 'modify') await requireReplicate(site, file);
  else if ((await readReplicate(site, file)) !== undefined) {
    throw new DefinitionError(definitionMessages.replicateExists({ file: formatFileId(file) }), 'file');
  }
  const master = await requireMaster(site, definition.master, 'master');
  checkFileId({ dbid: file.dbid, fnr: confirmationFnr }, 'confirmation');
  const fdt = await about('master', site.database(master.file.dbid).fdt(master.file.fnr));
  const noKey = definitionMessages.masterHasNoKey({ file: formatFileId(master.file) });
  if (definition.criterion === 'K') {
    if (master.key === undefined) throw new DefinitionError(noKey, 'criterion');
    const { field } = master.key;
    if (!keyElement(layoutOf(fdt), field).definition.options.includes('UQ')) {
      throw new DefinitionError(
        definitionMessages.keyNotUnique({ field, file: formatFileId(master.file) }),
        'criterion',
      );
    }
  }
  const range = definition.ranges.findIndex(({ start, end }) => (start + end).trim() !== '');
  if (master.key === undefined && range >= 0) throw new DefinitionError(noKey, { range, end: 'start' });
  const mapping = newMapping === undefined ? await attachedMapping(site, file) : newMapping;
  const { mapping: _, ...given } = definition;
  const replicate = {
    ...given,
    ...(mapping && { mapping }),
    ranges: master.key === undefined ? [] : checkRanges(master.key, definition.ranges),
  };
  await checkLimit(site, master, file);
  const chain = await withSnapshot(site, master.file.dbid, (snapshot) => snapshot.master(master.file.fnr));
  const specification = { ...(await specificationOf(site, master, replicate, fdt)), altered: chain?.altered };
  return {
    master,
    replicate,
    specification,
    replace: await about('file', checkTarget(site, file, specification, checks)),
  };
}

/** A replicate's own, or else the one that waits for it: a deck may delete the definition and add it again. */
export async function attachedMapping(site: Site, file: FileId): Promise<string | undefined> {
  const replicate = await readReplicate(site, file);
  return replicate ? replicate.mapping : readDocument<string>(site, KIND.mapping + fileKey(file));
}

async function checkLimit(site: Site, master: MasterDefinition, file: FileId): Promise<void> {
  const [log] = await listLogs(site, { first: logOf(master), last: logOf(master) });
  const all = log?.masters.flatMap(({ replicates }) => replicates) ?? [];
  const others = all.filter((other) => other.file.dbid === file.dbid && !sameFile(other.file, file));
  if (others.length < MAX_REPLICATES_PER_DATABASE) return;
  const things = `replicates of log ${formatFileId(logOf(master))}`;
  throw new DefinitionError(definitionMessages.tooMany({ dbid: file.dbid, max: others.length, things }), 'file');
}

/** A site that follows the vendor's manual loads the replicate first. That is no reason to refuse it. */
async function checkTarget(
  site: Site,
  file: FileId,
  specification: ReplicateSpecification,
  checks: ReplicateChecks,
): Promise<boolean> {
  try {
    await site.target(file.dbid).check(specification, checks);
    return false;
  } catch (error) {
    const hasRecords = error instanceof EtpError && error.code === definitionMessages.replicateNotEmpty.code;
    if (hasRecords && (await isPartOf(site, file, specification.master))) return true;
    throw error;
  }
}

/** Whether the master has every record of the file, under the same ISN. */
function isPartOf(site: Site, file: FileId, master: FileId): Promise<boolean> {
  return withSnapshot(site, file.dbid, (own) =>
    withSnapshot(site, master.dbid, async (theirs) => {
      if (firstDifference(await own.fdt(file.fnr), await theirs.fdt(master.fnr)) !== undefined) return false;
      let known = new Map<number, string>();
      let readThrough = 0;
      for await (const page of recordPages(own, file.fnr)) {
        for (const { isn, image } of page) {
          if (isn > readThrough) {
            const records = await theirs.readRecords(master.fnr, { afterIsn: isn - 1, limit: 1000 });
            known = new Map(records.map((record) => [record.isn, record.image]));
            readThrough = records.at(-1)?.isn ?? isn;
          }
          if (known.get(isn) !== image) return false;
        }
      }
      return true;
    }),
  );
}
