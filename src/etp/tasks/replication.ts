import { type FileId, formatFileId, MAX_DBID } from '../../adabas/file-id.js';
import { taskMessages } from '../../messages/core.js';
import type { Message } from '../../messages/message.js';
import { isTransient } from '../../messages/responses.js';
import { type FileRange, listLogs } from '../administration.js';
import type { TaskIdentity } from '../definitions.js';
import { isTaken, newTask, readStates } from '../replicate-state.js';
import type { Site } from '../site.js';
import { withSnapshot } from '../snapshots.js';
import { foreseenCause } from '../transient.js';
import { type Advance, advance } from './advance.js';
import { claim, isInError, release } from './claims.js';
import { Task, type TaskControls, type TaskEnd } from './control.js';
import {
  addTally,
  emptyTally,
  type Failure,
  type Feed,
  type Pair,
  type ReplicationSettings,
  type Tally,
} from './feed.js';

export interface ReplicationParameters extends Partial<ReplicationSettings> {
  logs?: FileRange;
  /** Of the replicates. Both ends count. */
  databases?: { first: number; last: number };
  restartIntervalMs?: number;
}

/** A line of the summary. */
export interface DatabaseSummary extends Tally {
  dbid: number;
  replicates: number;
  inError: number;
  inUse: number;
}

export interface ReplicationControls extends TaskControls {
  /** Gets the totals of the running pass. */
  onProgress?(done: Tally): void;
  /** Gets the summary of each pass, in the order of the DBIDs. */
  onSummary?(databases: DatabaseSummary[]): void;
}

interface Pass {
  site: Site;
  task: Task;
  identity: TaskIdentity;
  skipped: { inError: FileId[]; inUse: FileId[] };
}

/** Each feed has a page of the log in memory, and a database that does not answer ties one up. */
const FEEDS_AT_ONCE = 8;
const FILES_NAMED = 5;

/** REPLICATE TRANSACTIONS. It gives the summary of its last pass. */
export async function replicateTransactions(
  site: Site,
  parameters: ReplicationParameters = {},
  controls: ReplicationControls = {},
): Promise<TaskEnd & { databases: DatabaseSummary[] }> {
  const task = new Task(site, controls);
  const identity = newTask(site);
  let databases: DatabaseSummary[] = [];
  const end = await task.run(async () => {
    databases = await runPass({ site, task, identity, skipped: { inError: [], inUse: [] } }, parameters, controls);
    controls.onSummary?.(databases);
  }, parameters.restartIntervalMs);
  return { ...end, databases };
}

async function runPass(
  pass: Pass,
  parameters: ReplicationParameters,
  controls: ReplicationControls,
): Promise<DatabaseSummary[]> {
  const { site, task, skipped } = pass;
  const { skipEts = 200, readsBeforeStopCheck = 1000, userEtData = false } = parameters;
  const summaries = new Map<number, DatabaseSummary>();
  const total = emptyTally();
  const jobs = (await listFeeds(site, parameters)).map(({ log, dbid, pairs }) => {
    const summary = summaries.get(dbid) ?? { dbid, replicates: 0, inError: 0, inUse: 0, ...emptyTally() };
    summaries.set(dbid, summary);
    summary.replicates += pairs.length;
    const feed: Feed = {
      site,
      log,
      dbid,
      settings: { skipEts, readsBeforeStopCheck, userEtData },
      signal: controls.signal,
      isStopped: () => task.isStopped(),
      notify: (message) => task.notify(message),
      count(done) {
        addTally(summary, done);
        addTally(total, done);
        controls.onProgress?.(total);
      },
    };
    return () => runFeed(pass, feed, pairs, summary);
  });
  if (jobs.length === 0) await task.notify(taskMessages.nothingToDo({ things: 'replicates' }));
  else {
    await runAll(jobs, task);
    if (skipped.inError.length > 0) await task.notify(taskMessages.skippedInError(named(skipped.inError)));
    if (skipped.inUse.length > 0) await task.notify(taskMessages.skippedInUse(named(skipped.inUse)));
    const updates = total.stores + total.updates + total.deletes;
    await task.notify(taskMessages.replicated({ transactions: total.transactions, updates }));
  }
  return [...summaries.values()].sort((a, b) => a.dbid - b.dbid);
}

async function listFeeds(
  site: Site,
  { logs, databases = { first: 1, last: MAX_DBID } }: ReplicationParameters,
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

/** Waits for every job that has started, even when one throws, so that none is left with replicates in use. */
async function runAll(jobs: (() => Promise<void>)[], task: Task): Promise<void> {
  const queue = jobs.values();
  const work = async (): Promise<void> => {
    for (const job of queue) if (!(await task.isStopped())) await job();
  };
  for (const result of await Promise.allSettled(jobs.slice(0, FEEDS_AT_ONCE).map(work))) {
    if (result.status === 'rejected') throw result.reason;
  }
}

/** The replicates of a feed go on together or not at all, so that none gets a part of a transaction. */
async function runFeed(pass: Pass, feed: Feed, pairs: Pair[], summary: DatabaseSummary): Promise<void> {
  const { site, identity, skipped } = pass;
  const files = pairs.map((pair) => pair.replicate.file);
  const states = await readStates(site, files);
  const free: FileId[] = [];
  for (const [index, file] of files.entries()) {
    const state = states[index] ?? {};
    const reason = isInError(state) ? 'inError' : isTaken(site, state, identity) ? 'inUse' : undefined;
    if (reason !== undefined) summary[reason]++;
    (reason === undefined ? free : skipped[reason]).push(file);
  }
  const blocker = files.find((file) => !free.includes(file));
  if (blocker !== undefined) {
    if (free.length > 0)
      await feed.notify(taskMessages.heldBack({ files: named(free).files, blocker: formatFileId(blocker) }));
    return;
  }
  let known: Message | undefined;
  try {
    // A task that restarts every second writes nothing while there is nothing to do.
    if (states.every((state) => Object.keys(state).length === 0) && (await areCurrent(feed, pairs))) return;
  } catch (error) {
    known = foreseenCause(error);
  }
  const outcome = await advanceClaimed(pass, feed, pairs, known);
  summary.inError += outcome.failures.length;
  for (const failure of outcome.failures) await feed.notify(failureMessage(failure));
  if (outcome.halt === 'overtaken') {
    await feed.notify(taskMessages.overtaken({ log: formatFileId(feed.log), dbid: feed.dbid }));
  }
}

async function advanceClaimed({ site, identity }: Pass, feed: Feed, pairs: Pair[], known?: Message): Promise<Advance> {
  let outcome: Advance = { failures: [], halt: 'overtaken' };
  try {
    if (!(await claim(feed, pairs, identity))) return outcome;
    // Asking a silent database again would only wait out its time limit a second time.
    if (known?.response === 224)
      outcome = { failures: pairs.map((pair) => ({ kind: 'failed', pair, message: known })) };
    else outcome = await advance(feed, pairs);
    return outcome;
  } finally {
    await release(site, pairs, identity, outcome.failures);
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
  if (isTransient(message)) return { ...taskMessages.postponed(values), response: message.response };
  const namesItsCure = message.code === taskMessages.gap.code || message.code === taskMessages.fork.code;
  return namesItsCure ? message : taskMessages.failed(values);
}

function named(files: FileId[]): { count: number; files: string } {
  const names = files.slice(0, FILES_NAMED).map(formatFileId).join(', ');
  return { count: files.length, files: files.length > FILES_NAMED ? `${names} and more` : names };
}
