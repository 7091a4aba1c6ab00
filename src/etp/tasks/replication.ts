import { formatFileId } from '../../adabas/file-id.js';
import { taskMessages } from '../../messages/core.js';
import { newTask } from '../replicate-state.js';
import type { Site } from '../site.js';
import { Task, type TaskControls, type TaskEnd } from './control.js';
import { addTally, emptyTally, type Feed, type ReplicationSettings, type Tally } from './feed.js';
import { type FeedRanges, type FeedResult, listFeeds, runFeed, skipWarnings } from './run-feed.js';
import { TransactionSet } from './transaction-set.js';

interface ReplicationParameters extends FeedRanges, Partial<ReplicationSettings> {
  restartIntervalMs?: number;
}

/** A line of the summary. */
export interface DatabaseSummary extends Tally {
  dbid: number;
  replicates: number;
  inError: number;
  inUse: number;
}

interface ReplicationControls extends TaskControls {
  /** Gets the totals of the running pass, in which a transaction counts once. */
  onProgress?(done: Tally): void;
  /** Gets the summary of each pass, in the order of the DBIDs. */
  onSummary?(databases: DatabaseSummary[]): void;
}

/** Each feed has a page of the log in memory, and a database that does not answer ties one up. */
const FEEDS_AT_ONCE = 8;

/** REPLICATE TRANSACTIONS. It gives the summary of its last pass. */
export async function replicateTransactions(
  site: Site,
  parameters: ReplicationParameters = {},
  controls: ReplicationControls = {},
): Promise<TaskEnd & { databases: DatabaseSummary[] }> {
  const task = new Task(site, controls);
  const { skipEts = 200, readsBeforeStopCheck = 1000, userEtData = false } = parameters;
  const identity = newTask(site);
  let databases: DatabaseSummary[] = [];

  async function runPass(): Promise<void> {
    const summaries = new Map<number, DatabaseSummary>();
    const total = emptyTally();
    const appliedByLog = new Map<string, TransactionSet>();
    const results: FeedResult[] = [];
    const jobs = (await listFeeds(site, parameters)).map(({ log, dbid, pairs }, index) => {
      const summary = summaries.get(dbid) ?? { dbid, replicates: 0, inError: 0, inUse: 0, ...emptyTally() };
      summaries.set(dbid, summary);
      summary.replicates += pairs.length;
      const applied = appliedByLog.get(formatFileId(log)) ?? new TransactionSet();
      appliedByLog.set(formatFileId(log), applied);
      const feed: Feed = {
        site,
        log,
        dbid,
        settings: { skipEts, readsBeforeStopCheck, userEtData },
        signal: controls.signal,
        isStopped: () => task.isStopped(),
        notify: (message) => task.notify(message),
        count(done, transactions = []) {
          addTally(summary, done);
          addTally(total, { ...done, transactions: applied.add(transactions) });
          controls.onProgress?.(total);
        },
      };
      return async () => {
        const result = await runFeed(feed, pairs, identity);
        results[index] = result;
        summary.inError += result.inError.length + result.failures.length;
        summary.inUse += result.inUse.length;
      };
    });
    await runAll(jobs, task);
    for (const warning of skipWarnings(results)) await task.notify(warning);
    const done = { transactions: total.transactions, updates: total.stores + total.updates + total.deletes };
    await task.notify(
      jobs.length > 0 ? taskMessages.replicated(done) : taskMessages.nothingToDo({ things: 'replicates' }),
    );
    databases = [...summaries.values()].sort((a, b) => a.dbid - b.dbid);
    controls.onSummary?.(databases);
  }

  return { ...(await task.run('replication', runPass, parameters.restartIntervalMs)), databases };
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
