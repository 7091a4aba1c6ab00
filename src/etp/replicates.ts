import { type FileId, formatFileId, sameFile } from '../adabas/file-id.js';
import { definitionMessages } from '../messages/core.js';
import type { Message } from '../messages/message.js';
import { isTransient } from '../messages/responses.js';
import { hashPassword } from '../nucleus/password.js';
import { logOf, requireReplicate } from './administration.js';
import type { Pin } from './database.js';
import { about, DefinitionError } from './definition-error.js';
import { type ReplicateDefinition, sameShare, type TaskIdentity } from './definitions.js';
import { amend, fileKey, KIND, put } from './documents.js';
import { describeReplicate } from './history.js';
import { readPin, setPin } from './pins.js';
import { type CheckedReplicate, checkReplicate } from './replicate-rules.js';
import { claimed, newTask, planStates, refuseIfTaken, withReplicate } from './replicate-state.js';
import type { Site } from './site.js';
import type { ReplicateChecks } from './target.js';
import { advance } from './tasks/advance.js';
import { release } from './tasks/claims.js';
import type { Failure, Pair } from './tasks/feed.js';
import { transientCause } from './transient.js';

interface ReplicateOptions {
  /** Both by default. */
  checks?: ReplicateChecks;
  /** Replaces the definition's hash. */
  password?: string;
  /** Attaches a mapping's text in the same commit, or with null detaches it. */
  mapping?: string | null;
  /** Leaves the rest of the copy to the next task. */
  signal?: AbortSignal;
  onProgress?(copiedRecords: number): void;
}

/** Defines a replicate and copies its share of the master. Gives notices and warnings. */
export async function addReplicate(
  site: Site,
  definition: ReplicateDefinition,
  options: ReplicateOptions = {},
): Promise<Message[]> {
  const task = newTask(site);
  const pair = await define(site, 'add', definition, options, task);
  const { messages, failure } = await copyClaimed(site, pair, task, options);
  if (failure === undefined || isTransient(failure.message)) return messages;
  await deleteReplicate(site, definition.file);
  throw new DefinitionError(failure.message, 'file');
}

/** Another master, criterion, mapping or set of ranges makes a new copy. Gives notices and warnings. */
export async function modifyReplicate(
  site: Site,
  definition: ReplicateDefinition,
  options: ReplicateOptions = {},
): Promise<Message[]> {
  return withReplicate(site, definition.file, async (task) => {
    const pin = await reachablePin(site, await requireReplicate(site, definition.file));
    const pair = await define(site, 'modify', definition, options, task);
    if (pair.keepsShare) {
      const now = await readPin(site, pair.replicate);
      if (now !== undefined) await setPin(site, pair.replicate, now.stamp);
      return about('file', site.target(definition.file.dbid).amend(pair.specification));
    }
    if (pin !== undefined && !sameFile(pin.definition.master, definition.master)) await unpin(site, pin);
    const { messages, failure } = await copyClaimed(site, pair, task, options);
    if (failure === undefined || isTransient(failure.message)) return messages;
    throw new DefinitionError(failure.message, 'file');
  });
}

/** The file keeps its records and can be updated again, with its password if it has one. Gives warnings. */
export function deleteReplicate(site: Site, file: FileId): Promise<Message[]> {
  return withReplicate(site, file, async () => {
    const replicate = await requireReplicate(site, file);
    const pin = await reachablePin(site, replicate);
    const warnings: Message[] = [];
    try {
      await site.target(file.dbid).release(file.fnr, replicate.passwordHash);
    } catch (error) {
      transientCause(error);
      warnings.push(definitionMessages.notReleased({ file: formatFileId(file) }));
    }
    await amend(site, `DELETE REPLICATE ${formatFileId(file)}`, async () => [
      put(KIND.replicate + fileKey(file), undefined),
      put(KIND.state + fileKey(file), undefined),
    ]);
    if (pin !== undefined) await unpin(site, pin);
    return warnings;
  });
}

/** Read before the definition goes: by the time of `unpin`, the replicate may have been added again. */
function reachablePin(site: Site, replicate: ReplicateDefinition): Promise<Pin | undefined> {
  return readPin(site, replicate).catch((error) => void transientCause(error));
}

/** Clean-up removes a pin that could not be reached now. */
async function unpin(site: Site, { definition, stamp: _, ...id }: Pin): Promise<void> {
  await site.database(definition.master.dbid).logging.unpin(id).catch(transientCause);
}

/** Stores the definition, the claim and the need for a copy in one commit. */
async function define(
  site: Site,
  purpose: 'add' | 'modify',
  definition: ReplicateDefinition,
  { checks = { replicate: true, confirmation: true }, password, mapping }: ReplicateOptions,
  task: TaskIdentity,
): Promise<CheckedReplicate & { keepsShare: boolean }> {
  const { file, passwordHash: oldHash } = definition;
  const passwordHash = password ? await hashPassword(password) : oldHash;
  let checked!: CheckedReplicate;
  let keepsShare = false;
  const action = `${purpose.toUpperCase()} REPLICATE ${describeReplicate(definition)}${password ? ', new password' : ''}${mapping === undefined ? '' : ', other mapping'}`;
  await amend(site, action, async () => {
    checked = await checkReplicate(site, purpose, { ...definition, passwordHash }, { ...checks, password }, mapping);
    const { replicate, replace } = checked;
    keepsShare = purpose === 'modify' && sameShare(await requireReplicate(site, file), replicate);
    const states = await planStates(site, [file], (state) => {
      refuseIfTaken(site, state, file, task);
      return claimed(site, keepsShare ? state : { copyAnew: { replace } }, task);
    });
    const attached = mapping === undefined ? [] : [put(KIND.mapping + fileKey(file), mapping ?? undefined)];
    return [put(KIND.replicate + fileKey(file), replicate), ...attached, ...states];
  });
  return { ...checked, keepsShare };
}

/** Copies a replicate that the task has in use, and frees it. */
export async function copyClaimed(
  site: Site,
  pair: Pair,
  task: TaskIdentity,
  { signal, onProgress }: Pick<ReplicateOptions, 'signal' | 'onProgress'>,
): Promise<{ messages: Message[]; failure?: Failure }> {
  const messages: Message[] = [];
  let copied = 0;
  let failures: Failure[] = [];
  try {
    const outcome = await advance(
      {
        site,
        log: logOf(pair.master),
        dbid: pair.replicate.file.dbid,
        settings: { skipEts: 1000, readsBeforeStopCheck: Number.POSITIVE_INFINITY, userEtData: false },
        signal,
        // The stop flag is for asynchronous tasks, and an operator is waiting for this one.
        isStopped: async () => false,
        notify: async (message) => void messages.push(message),
        count(done) {
          copied += done.copied;
          onProgress?.(copied);
        },
      },
      [pair],
      task,
    );
    failures = outcome.failures;
    const file = formatFileId(pair.replicate.file);
    if (outcome.halt !== undefined || failures.length > 0) messages.push(definitionMessages.copyStopped({ file }));
    return { messages, failure: failures[0] };
  } finally {
    await release(site, [pair], task, failures);
  }
}
