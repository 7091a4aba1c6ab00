import { isDeepStrictEqual } from 'node:util';
import { formatFileId } from '../../adabas/file-id.js';
import { earlierOf, FIRST_STAMP, LAST_STAMP } from '../../adabas/stamp.js';
import { taskMessages } from '../../messages/core.js';
import type { Message } from '../../messages/message.js';
import { KIND, readTexts } from '../documents.js';
import { advancePins } from '../pins.js';
import { newTask, stateKey } from '../replicate-state.js';
import { shareOf } from '../share.js';
import type { Site } from '../site.js';
import { withSnapshot } from '../snapshots.js';
import { foreseenCause, postponedFor } from '../transient.js';
import { catchUp } from './catch-up.js';
import { Task, type TaskControls } from './control.js';
import { requireChain } from './copy.js';
import type { Feed, Member, Pair } from './feed.js';
import { listFeeds, runFeed, skipWarnings } from './run-feed.js';

interface Worker {
  pairs: Pair[];
  stop: AbortController;
  done: Promise<void>;
}

/** How soon a new definition, a reset or a database that is back is noticed. An ET is noticed at once. */
const LOOK_AGAIN_MS = 500;
const PIN_EVERY_MS = 10_000;
const SETTINGS = { skipEts: 1000, readsBeforeStopCheck: Number.POSITIVE_INFINITY, userEtData: false };

/** Replicates after every ET until the signal aborts. Each log and database goes its own pace. */
export async function replicateContinuously(
  site: Site,
  controls: TaskControls & { signal: AbortSignal },
): Promise<void> {
  const task = new Task(site, controls);
  const say = onlyNews(task);
  const workers = new Map<string, Worker>();
  const faults: unknown[] = [];
  const keepOnly = async (wanted: Map<string, { pairs: Pair[] }>): Promise<void> => {
    const outdated = [...workers].filter(([name, { pairs }]) => !isDeepStrictEqual(wanted.get(name)?.pairs, pairs));
    for (const [, worker] of outdated) worker.stop.abort();
    for (const [name, worker] of outdated) await worker.done.then(() => workers.delete(name));
  };
  try {
    for (let known: string | undefined; !controls.signal.aborted && faults.length === 0; ) {
      try {
        const [revision = '', stopFlag] = await readTexts(site, [KIND.revision, KIND.stopFlag]);
        await say(stopFlag === undefined ? [] : [taskMessages.paused()]);
        if (revision !== known) {
          const feeds = stopFlag === undefined ? await listFeeds(site) : [];
          const wanted = new Map(feeds.map((feed) => [`${formatFileId(feed.log)}>${feed.dbid}`, feed]));
          await keepOnly(wanted);
          for (const [name, { log, dbid, pairs }] of wanted) {
            if (workers.has(name)) continue;
            const stop = new AbortController();
            const done = work(task, { site, log, dbid, signal: stop.signal }, pairs).catch(
              (error) => void faults.push(error),
            );
            workers.set(name, { pairs, stop, done });
          }
          known = revision;
        }
      } catch (error) {
        await say([postponed(site, error)]);
      }
      await site.sleep(LOOK_AGAIN_MS, controls.signal);
    }
  } finally {
    await keepOnly(new Map());
  }
  if (faults.length > 0) throw faults[0];
}

/** Passes on the messages that the last round did not have, so that a lasting trouble is told once. */
function onlyNews(task: Task): (messages: Message[]) => Promise<void> {
  let told = new Set<string>();
  return async (messages) => {
    for (const message of messages) if (!told.has(message.text)) await task.notify(message);
    told = new Set(messages.map(({ text }) => text));
  };
}

function postponed(site: Site, error: unknown): Message {
  return postponedFor(site.admin, foreseenCause(error));
}

/** Whatever is out of the ordinary, such as a copy or an error, is left to a run of the usual task. */
async function work(
  task: Task,
  place: Pick<Feed, 'site' | 'log' | 'dbid'> & { signal: AbortSignal },
  pairs: Pair[],
): Promise<void> {
  const { site, log, dbid, signal } = place;
  const identity = newTask(site);
  const say = onlyNews(task);
  let troubled = false;
  while (!signal.aborted) {
    const messages: Message[] = [];
    const notify = async (message: Message): Promise<void> => void messages.push(message);
    const feed: Feed = { ...place, settings: SETTINGS, isStopped: async () => false, count: () => undefined, notify };
    let well = false;
    try {
      const result = await runFeed(feed, pairs, identity);
      well = result.halt === undefined && [...result.failures, ...result.inError, ...result.inUse].length === 0;
      // Another task that has the replicates in use is doing this one's work.
      if (result.inUse.length > 0 || result.halt === 'overtaken') messages.length = 0;
      else messages.push(...skipWarnings([result]));
    } catch (error) {
      messages.push(postponed(site, error));
    }
    if (well && troubled) messages.push(taskMessages.resumed({ log: formatFileId(log), dbid }));
    troubled = !well && (troubled || messages.length > 0);
    await say(messages);
    const following = { ...feed, site: withKeptLookUps(site), notify: (message: Message) => task.notify(message) };
    const calm = well && (await follow(following, pairs).catch((error) => !foreseenCause(error)));
    if (!calm) await site.sleep(LOOK_AGAIN_MS, signal);
  }
}

/** Finding out where a DBID is takes a look into the home's folder, which is too slow for each ET. */
function withKeptLookUps(site: Site): Site {
  function kept<Found>(find: (dbid: number) => Found): (dbid: number) => Found {
    const known = new Map<number, { found: Found; atMs: number }>();
    return (dbid) => {
      const last = known.get(dbid);
      if (last !== undefined && Math.abs(site.clock() - last.atMs) < LOOK_AGAIN_MS) return last.found;
      const found = find(dbid);
      known.set(dbid, { found, atMs: site.clock() });
      return found;
    };
  }
  return { ...site, database: kept((dbid) => site.database(dbid)), target: kept((dbid) => site.target(dbid)) };
}

/**
 * Applies each ET as it comes, without marking the replicates as in use: the conditional confirmation alone keeps
 * it exactly once. Gives true when it ends because an operator or another task has changed something.
 */
async function follow(feed: Feed, pairs: Pair[]): Promise<boolean> {
  const { site, log, dbid, signal } = feed;
  const { logging } = site.database(log.dbid);
  const watched = [KIND.revision, ...pairs.map(({ replicate }) => stateKey(replicate.file))];
  const [revision] = await readTexts(site, watched);
  const current = (await listFeeds(site, { logs: { first: log, last: log } })).find((one) => one.dbid === dbid);
  if (!isDeepStrictEqual(current?.pairs, pairs)) return false;
  const members: Member[] = [];
  for (const pair of pairs) {
    const confirmation = await site.target(dbid).confirmation(pair.replicate.file.fnr);
    if (confirmation === undefined || confirmation.copiedThrough !== undefined) return false;
    await withSnapshot(site, log.dbid, async (snapshot) => {
      const [chain, fdt] = [await requireChain(snapshot, pair.master), await snapshot.fdt(pair.master.file.fnr)];
      members.push({ ...pair, confirmation, chain, fdt, share: shareOf(site, pair.master, pair.replicate, fdt) });
    });
  }
  for (let pinnedMs = site.clock(); !signal?.aborted; ) {
    const after = members.map(({ confirmation }) => confirmation.stamp).reduce(earlierOf, LAST_STAMP);
    await logging.waitForLog(log.fnr, after, LOOK_AGAIN_MS);
    const halt = await withSnapshot(site, log.dbid, async (snapshot) => {
      // Read after the snapshot is taken: a new copy that begins later has a later confirmation than this run expects.
      const [now, ...states] = await readTexts(site, watched);
      if (now !== revision || states.some((state) => state !== undefined)) return 'changed';
      for (const member of members) {
        member.chain = await requireChain(snapshot, member.master);
        if ((member.chain.altered ?? FIRST_STAMP) > member.confirmation.stamp) return 'changed';
      }
      return catchUp(feed, { snapshot, head: (await snapshot.log(log.fnr))?.head ?? FIRST_STAMP }, members);
    });
    if (halt !== undefined) return halt === 'changed';
    if (Math.abs(site.clock() - pinnedMs) < PIN_EVERY_MS) continue;
    pinnedMs = site.clock();
    await advancePins(site, log.dbid, members);
  }
  return true;
}
