import { type FileId, formatFileId, MAX_DBID } from '../../adabas/file-id.js';
import { taskMessages } from '../../messages/core.js';
import type { Message } from '../../messages/message.js';
import { isTransient } from '../../messages/responses.js';
import { type FileRange, listLogs } from '../administration.js';
import type { TaskIdentity } from '../definitions.js';
import { isTaken, readStates } from '../replicate-state.js';
import type { Site } from '../site.js';
import { withSnapshot } from '../snapshots.js';
import { foreseenCause, withCureOf } from '../transient.js';
import { type Advance, advance } from './advance.js';
import { claim, isInError, release } from './claims.js';
import type { Failure, Feed, Pair } from './feed.js';

export interface FeedRanges {
  logs?: FileRange;
  /** Of the replicates. Both ends count. */
  databases?: { first: number; last: number };
}

export interface FeedResult extends Advance {
  /** The replicates that kept the feed from starting. */
  inError: FileId[];
  inUse: FileId[];
}

const FILES_NAMED = 5;

export async function listFeeds(
  site: Site,
  { logs, databases = { first: 1, last: MAX_DBID } }: FeedRanges = {},
): Promise<{ log: FileId; dbid: number; pairs: Pair[] }[]> {
  return (await listLogs(site, logs)).flatMap(({ file: log, masters }) => {
    const byDbid = new Map<number, Pair[]>();
    for (const { definition: master, replicates } of masters) {
      for (const replicate of replicates) {
        const { dbid } = replicate.file;
        if (dbid < databases.first || dbid > databases.last) continue;
        byDbid.set(dbid, [...(byDbid.get(dbid) ?? []), { master, replicate }]);
      }
    }
    return [...byDbid].map(([dbid, pairs]) => ({ log, dbid, pairs }));
  });
}

/** The replicates of a feed go on together or not at all, so that none gets a part of a transaction. */
export async function runFeed(feed: Feed, pairs: Pair[], task: TaskIdentity): Promise<FeedResult> {
  const { site } = feed;
  const files = pairs.map((pair) => pair.replicate.file);
  const states = await readStates(site, files);
  const result: FeedResult = { inError: [], inUse: [], failures: [] };
  const free: FileId[] = [];
  for (const [index, file] of files.entries()) {
    const state = states[index] ?? {};
    (isInError(state) ? result.inError : isTaken(site, state, task) ? result.inUse : free).push(file);
  }
  const [blocker] = [...result.inError, ...result.inUse];
  if (blocker !== undefined) {
    const waiting = { files: named(free).files, blocker: formatFileId(blocker) };
    if (free.length > 0) await feed.notify(taskMessages.heldBack(waiting));
    return result;
  }
  let known: Message | undefined;
  try {
    // A task that restarts every second writes nothing while there is nothing to do.
    if (states.every((state) => Object.keys(state).length === 0) && (await areCurrent(feed, pairs))) return result;
  } catch (error) {
    known = foreseenCause(error);
  }
  const outcome = await advanceClaimed(feed, pairs, task, known);
  for (const failure of outcome.failures) await feed.notify(failureMessage(failure));
  if (outcome.halt === 'overtaken') {
    await feed.notify(taskMessages.overtaken({ log: formatFileId(feed.log), dbid: feed.dbid }));
  }
  return { ...result, ...outcome };
}

/** The warnings about the replicates that were skipped. */
export function skipWarnings(results: FeedResult[]): Message[] {
  const [inError, inUse] = [results.flatMap((one) => one.inError), results.flatMap((one) => one.inUse)];
  return [
    ...(inError.length > 0 ? [taskMessages.skippedInError(named(inError))] : []),
    ...(inUse.length > 0 ? [taskMessages.skippedInUse(named(inUse))] : []),
  ];
}

async function advanceClaimed(feed: Feed, pairs: Pair[], task: TaskIdentity, known?: Message): Promise<Advance> {
  let outcome: Advance = { failures: [], halt: 'overtaken' };
  try {
    if (!(await claim(feed, pairs, task))) return outcome;
    // Asking a silent database again would only wait out its time limit a second time.
    const silence = known?.response === 224 ? known : undefined;
    if (silence) outcome = { failures: pairs.map((pair) => ({ kind: 'failed', pair, message: silence })) };
    else outcome = await advance(feed, pairs, task);
    return outcome;
  } finally {
    await release(feed.site, pairs, task, outcome.failures);
  }
}

async function areCurrent({ site, log, dbid }: Feed, pairs: Pair[]): Promise<boolean> {
  const confirmations = await Promise.all(
    pairs.map(({ replicate }) => site.target(dbid).confirmation(replicate.file.fnr)),
  );
  return withSnapshot(site, log.dbid, async (snapshot) => {
    const head = (await snapshot.log(log.fnr))?.head;
    const chains = await Promise.all(pairs.map(({ master }) => snapshot.master(master.file.fnr)));
    return confirmations.every((confirmation, index) => {
      if (confirmation === undefined || head === undefined || confirmation.copiedThrough !== undefined) return false;
      return confirmation.stamp >= head && confirmation.last.stamp === chains[index]?.head.stamp;
    });
  });
}

function failureMessage({ pair, message }: Failure): Message {
  const values = { file: formatFileId(pair.replicate.file), reason: message.text };
  if (isTransient(message))
    return withCureOf(message, { ...taskMessages.postponed(values), response: message.response });
  const namesItsCure = message.code === taskMessages.gap.code || message.code === taskMessages.fork.code;
  return namesItsCure ? message : taskMessages.failed(values);
}

function named(files: FileId[]): { count: number; files: string } {
  const names = files.slice(0, FILES_NAMED).map(formatFileId).join(', ');
  return { count: files.length, files: files.length > FILES_NAMED ? `${names} and more` : names };
}
