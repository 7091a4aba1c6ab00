import { randomUUID } from 'node:crypto';
import { type FileId, formatFileId } from '../adabas/file-id.js';
import { definitionMessages } from '../messages/core.js';
import { requireReplicate } from './administration.js';
import { DefinitionError } from './definition-error.js';
import type { ReplicateState, TaskIdentity } from './definitions.js';
import { amend, type DocumentChange, fileKey, KIND, readTexts, writeDocuments } from './documents.js';
import type { Site } from './site.js';

/** Gives the new state, or the same object to leave it alone. */
type Transition = (state: ReplicateState, file: FileId) => ReplicateState;

export const stateKey = (file: FileId): string => KIND.state + fileKey(file);

export async function readStates(site: Site, files: FileId[]): Promise<ReplicateState[]> {
  return (await readTexts(site, files.map(stateKey))).map((text) => JSON.parse(text ?? '{}'));
}

export async function readState(site: Site, file: FileId): Promise<ReplicateState> {
  return (await readStates(site, [file]))[0] ?? {};
}

/** Changes that land only if the states are still as they were read. */
export async function planStates(site: Site, files: FileId[], transition: Transition): Promise<DocumentChange[]> {
  const texts = await readTexts(site, files.map(stateKey));
  return files.flatMap((file, index) => {
    const state: ReplicateState = JSON.parse(texts[index] ?? '{}');
    const next = transition(state, file);
    if (next === state) return [];
    const text = JSON.stringify(next);
    return [{ key: stateKey(file), text: text === '{}' ? null : text, expected: texts[index] ?? null }];
  });
}

/** Changes all the states in one commit. `transition` runs again if another task came between. */
export async function changeStates(site: Site, files: FileId[], transition: Transition): Promise<void> {
  for (;;) {
    const changes = await planStates(site, files, transition);
    if (changes.length === 0 || (await writeDocuments(site, changes))) return;
  }
}

export function newTask(site: Site): TaskIdentity {
  return { id: randomUUID(), user: site.user, ...site.process };
}

/** Whether another task has it, and may still be running. */
export function isTaken(site: Site, { inUse }: ReplicateState, task?: TaskIdentity): boolean {
  return inUse !== undefined && inUse.id !== task?.id && !site.hasEnded(inUse);
}

export function claimed(site: Site, state: ReplicateState, task: TaskIdentity): ReplicateState {
  return { ...state, inUse: { ...task, sinceMs: site.clock() } };
}

export function refuseIfTaken(site: Site, state: ReplicateState, file: FileId, task?: TaskIdentity): void {
  if (state.inUse === undefined || !isTaken(site, state, task)) return;
  throw new DefinitionError(definitionMessages.replicateInUse({ ...state.inUse, file: formatFileId(file) }), 'file');
}

export function releaseClaims(site: Site, files: FileId[], task: TaskIdentity): Promise<void> {
  return changeStates(site, files, (state) => (state.inUse?.id === task.id ? { ...state, inUse: undefined } : state));
}

/** Keeps tasks off a replicate while an operator's function works on it. */
export async function withReplicate<Result>(
  site: Site,
  file: FileId,
  work: (task: TaskIdentity) => Promise<Result>,
): Promise<Result> {
  const task = newTask(site);
  await changeStates(site, [file], (state) => {
    refuseIfTaken(site, state, file, task);
    return claimed(site, state, task);
  });
  try {
    return await work(task);
  } finally {
    await releaseClaims(site, [file], task);
  }
}

/** Gives whether there was anything to reset. */
export function resetError(site: Site, file: FileId): Promise<boolean> {
  return reset(site, file, 'error', 'RESET ERROR');
}

/** Gives whether there was anything to reset. It is safe while the task still runs: its next commit is conditional. */
export function resetInUse(site: Site, file: FileId): Promise<boolean> {
  return reset(site, file, 'inUse', 'RESET IN-USE');
}

async function reset(site: Site, file: FileId, part: 'error' | 'inUse', command: string): Promise<boolean> {
  await requireReplicate(site, file);
  if ((await readState(site, file))[part] === undefined) return false;
  const action = `${command} ${formatFileId(file)}`;
  await amend(site, action, () => planStates(site, [file], (state) => ({ ...state, [part]: undefined })));
  return true;
}
