import { type FileId, formatFileId, sameFile } from '../../adabas/file-id.js';
import { EtpError, type Message } from '../../messages/message.js';
import { verifyMessages } from '../../messages/verify.js';
import { listLogs, requireMaster, requireReplicate } from '../administration.js';
import type { TaskIdentity } from '../definitions.js';
import { amend } from '../documents.js';
import { claimed, planStates, refuseIfTaken, withReplicate } from '../replicate-state.js';
import { copyClaimed } from '../replicates.js';
import type { Site } from '../site.js';
import type { Difference } from '../target.js';
import type { Pair } from '../tasks/feed.js';
import { foreseenCause } from '../transient.js';
import { compareReplicate } from './compare.js';

interface Finding {
  /** Whether the file is as it should be, now. */
  sound: boolean;
  messages: Message[];
  /** The first records or index entries that were wrong. */
  details: string[];
}

interface VerifyOptions {
  /** All by default. A master stands for its replicates too. */
  files?: FileId[];
  repair?: boolean;
  signal?: AbortSignal;
  onProgress?(records: number): void;
}

const DETAILS = 100;

/** Checks each file against its descriptors, and then each replicate against its master. */
export async function* verifyFiles(site: Site, options: VerifyOptions = {}): AsyncGenerator<Finding> {
  const { files = [] } = options;
  const isChosen = (...candidates: FileId[]): boolean =>
    files.length === 0 || files.some((file) => candidates.some((candidate) => sameFile(file, candidate)));
  const pairs = (await listLogs(site))
    .flatMap((log) => log.masters)
    .flatMap(({ definition: master, replicates }) => replicates.map((replicate) => ({ master, replicate })))
    .filter(({ master, replicate }) => isChosen(master.file, replicate.file));
  for (const file of files) {
    if (!pairs.some(({ replicate }) => sameFile(replicate.file, file))) await site.database(file.dbid).fdt(file.fnr);
  }
  // The indexes come first: criterion K finds its records through one.
  for (const dbid of await site.dbids()) {
    if (files.length > 0 && !files.some((file) => file.dbid === dbid)) continue;
    const database = site.database(dbid);
    // Verifying one file must not take as long as its whole database. What it reads has checksums all the same.
    const checked = files.length === 0 ? database.checkStore() : Promise.resolve();
    const summaries = await checked.then(() => database.files()).catch(foreseenCause);
    if (!Array.isArray(summaries)) {
      yield { sound: false, messages: [summaries], details: [] };
      continue;
    }
    for (const { fnr, roles, incomplete } of summaries) {
      const file = { dbid, fnr };
      const hasRecords = !incomplete && roles.every((role) => role === 'master' || role === 'replicate');
      if (hasRecords && isChosen(file)) yield await guarded(file, options, verifyIndex(site, file, options));
    }
  }
  for (const pair of pairs) yield await guarded(pair.replicate.file, options, verifyReplicate(site, pair, options));
}

async function guarded(file: FileId, { signal }: VerifyOptions, work: Promise<Finding>): Promise<Finding> {
  try {
    return await work;
  } catch (error) {
    signal?.throwIfAborted();
    const { text: reason, hint } = foreseenCause(error);
    return {
      sound: false,
      messages: [{ ...verifyMessages.unchecked({ file: formatFileId(file), reason }), hint }],
      details: [],
    };
  }
}

async function verifyIndex(site: Site, id: FileId, { repair = false, signal }: VerifyOptions): Promise<Finding> {
  signal?.throwIfAborted();
  const file = formatFileId(id);
  const database = site.database(id.dbid);
  const { records, faults: count, examples } = await database.checkIndex(id.fnr, { repair });
  if (count === 0) return { sound: true, messages: [verifyMessages.indexSound({ file, records })], details: [] };
  const details = examples.map(({ descriptor, isn, kind }) => `ISN ${isn}: ${kind} entry in descriptor ${descriptor}`);
  if (!repair) return { sound: false, messages: [verifyMessages.indexDamaged({ file, count })], details };
  const sound = (await database.checkIndex(id.fnr, { repair: false })).faults === 0;
  return {
    sound,
    messages: [sound ? verifyMessages.indexMended({ file, count }) : verifyMessages.indexBeyondRepair({ file })],
    details,
  };
}

async function verifyReplicate(site: Site, pair: Pair, options: VerifyOptions): Promise<Finding> {
  const files = { file: formatFileId(pair.replicate.file), master: formatFileId(pair.master.file) };
  const details: string[] = [];
  let count = 0;
  const result = await compareReplicate(site, pair.replicate.file, {
    ...options,
    async onDifferences(differences) {
      count += differences.length;
      details.push(...differences.slice(0, DETAILS - details.length).map(describeDifference));
    },
  });
  if (result.outcome === 'compared' && count === 0) {
    const { partial, ...counts } = result;
    return { sound: true, messages: [partial ?? verifyMessages.equal({ ...files, ...counts })], details };
  }
  if (count > details.length) details.push(`and ${count - details.length} more`);
  if (options.repair)
    return { sound: true, messages: await repairReplicate(site, pair.replicate.file, options), details };
  const message = result.outcome === 'compared' ? verifyMessages.differs({ ...files, count }) : result.message;
  return { sound: false, messages: [{ ...message, severity: 'error' }], details };
}

function describeDifference({ isn, kind, fields = [] }: Difference): string {
  if (kind === 'different') return `ISN ${isn}: differs in ${fields.join(', ')}`;
  return `ISN ${isn}: ${kind === 'missing' ? 'missing from the replicate' : "not in the master's share"}`;
}

/** Mends it in place, where it stays readable. Only where that cannot be done is it copied again. */
function repairReplicate(site: Site, file: FileId, { signal }: VerifyOptions): Promise<Message[]> {
  return withReplicate(site, file, async (task) => {
    const replicate = await requireReplicate(site, file);
    const pair = { master: await requireMaster(site, replicate.master), replicate };
    await amend(site, `VERIFY --repair ${formatFileId(file)}`);
    let count = 0;
    let refused = false;
    const { outcome } = await compareReplicate(site, file, {
      signal,
      async onDifferences(_, changes, confirmation) {
        count += changes.length;
        const run = { replicates: [{ fnr: file.fnr, expected: confirmation, next: confirmation, changes }] };
        refused ||= (await site.target(file.dbid).apply(run)).outcome !== 'applied';
      },
    });
    if (outcome === 'compared' && !refused) return [verifyMessages.mended({ file: formatFileId(file), count })];
    return copyAgain(site, pair, task, outcome === 'unfinished', signal);
  });
}

async function copyAgain(
  site: Site,
  pair: Pair,
  task: TaskIdentity,
  resumes: boolean,
  signal?: AbortSignal,
): Promise<Message[]> {
  const { file } = pair.replicate;
  if (resumes) {
    const { messages, failure } = await copyClaimed(site, pair, task, { signal });
    signal?.throwIfAborted();
    if (failure === undefined) return messages;
  }
  await amend(site, `COPY REPLICATE ${formatFileId(file)}`, () =>
    planStates(site, [file], (state) => {
      refuseIfTaken(site, state, file, task);
      return claimed(site, { copyAnew: state.copyAnew ?? { replace: false } }, task);
    }),
  );
  const { messages, failure } = await copyClaimed(site, pair, task, { signal });
  signal?.throwIfAborted();
  if (failure !== undefined) throw new EtpError(failure.message);
  return messages;
}
