import { isDeepStrictEqual } from 'node:util';
import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { taskMessages } from '../../messages/core.js';
import { isTransient } from '../../messages/responses.js';
import { readMaster, readReplicate } from '../administration.js';
import { type ReplicateState, sameShare, type TaskIdentity } from '../definitions.js';
import { fileKey, KIND, readTexts } from '../documents.js';
import { changeStates, claimed, isTaken, stateKey } from '../replicate-state.js';
import type { Site } from '../site.js';
import type { Failure, Feed, Pair } from './feed.js';

export function isInError({ error }: ReplicateState): boolean {
  return error !== undefined && !error.transient;
}

/**
 * Marks the replicates as in use, in one commit. Gives whether the task has them all, with the definitions that it
 * read. Either way it must release them.
 */
export async function claim(feed: Feed, pairs: Pair[], task: TaskIdentity): Promise<boolean> {
  const { site } = feed;
  const before = new Map<FileId, ReplicateState>();
  await changeStates(
    site,
    pairs.map((pair) => pair.replicate.file),
    (state, file) => {
      before.delete(file);
      if (isInError(state) || isTaken(site, state, task)) return state;
      before.set(file, state);
      return claimed(site, state, task);
    },
  );
  for (const [file, { inUse }] of before) {
    if (inUse === undefined || inUse.id === task.id) continue;
    await feed.notify(taskMessages.tookOver({ file: formatFileId(file), pid: inUse.pid }));
  }
  if (before.size < pairs.length) return false;
  // An operator may have changed a definition between its reading and the claim.
  for (const { master, replicate } of pairs) {
    const now = [await readMaster(site, master.file), await readReplicate(site, replicate.file)];
    if (!isDeepStrictEqual(now, [master, replicate])) return false;
  }
  return true;
}

/** After RESET IN-USE the task may run on, while an operator gives the replicate another share or deletes it. */
export async function stillHas(site: Site, pairs: Pair[], task: TaskIdentity): Promise<boolean> {
  const keys = pairs.flatMap(({ replicate: { file } }) => [stateKey(file), KIND.replicate + fileKey(file)]);
  const documents = (await readTexts(site, keys)).map((text) => JSON.parse(text ?? '{}'));
  return pairs.every(
    ({ replicate }, index) =>
      documents[2 * index].inUse?.id === task.id && sameShare(documents[2 * index + 1], replicate),
  );
}

/** Frees the replicates and stores how each fared, in one commit. */
export function release(site: Site, pairs: Pair[], task: TaskIdentity, failures: Failure[]): Promise<void> {
  const failed = new Map(failures.map((failure) => [failure.pair.replicate.file, failure]));
  return changeStates(
    site,
    pairs.map((pair) => pair.replicate.file),
    (state, file) => {
      if (state.inUse?.id !== task.id) return state;
      const failure = failed.get(file);
      if (failure === undefined) return { ...state, inUse: undefined, error: undefined };
      const { message, stamp, call } = failure;
      const error = { timeMs: site.clock(), message, transient: isTransient(message), stamp, call };
      return { ...state, inUse: undefined, error };
    },
  );
}
