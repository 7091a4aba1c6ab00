import { FIRST_STAMP, type Stamp } from '../../adabas/stamp.js';
import type { TaskIdentity } from '../definitions.js';
import { advancePins } from '../pins.js';
import { changeStates, readStates } from '../replicate-state.js';
import { shareOf, specificationOf } from '../share.js';
import { withSnapshot } from '../snapshots.js';
import { type Confirmation, sameConfirmation } from '../target.js';
import { foreseenCause } from '../transient.js';
import { catchUp } from './catch-up.js';
import { stillHas } from './claims.js';
import { beginCopy, finishCopy, requireChain } from './copy.js';
import type { Failure, Feed, Halt, Member, Pair } from './feed.js';

export interface Advance {
  failures: Failure[];
  halt?: 'stopped' | 'overtaken';
}

const MOST_RETRIES = 5;

/**
 * Brings replicates that the caller has in use up to the head of their log. A failure of one stops them all, as a
 * transaction may span several of them.
 */
export async function advance(feed: Feed, pairs: Pair[], task: TaskIdentity): Promise<Advance> {
  try {
    let carefulThrough = FIRST_STAMP;
    for (let overtaken = 0; ; ) {
      const halt = await attempt(feed, pairs, task, carefulThrough);
      if (halt?.kind === 'failed') return { failures: [halt] };
      if (halt?.kind === 'suspect') {
        carefulThrough = halt.through;
        continue;
      }
      // `serve --replicate` marks nothing as in use, and may land a last run before it sees the claim and gives way.
      if (halt?.kind !== 'overtaken' || ++overtaken > MOST_RETRIES || !(await stillHas(feed.site, pairs, task))) {
        return { failures: [], halt: halt?.kind };
      }
    }
  } catch (error) {
    const message = foreseenCause(error);
    return { failures: pairs.map((pair) => ({ kind: 'failed', pair, message })) };
  }
}

async function attempt(
  feed: Feed,
  pairs: Pair[],
  task: TaskIdentity,
  carefulThrough: Stamp,
): Promise<Halt | undefined> {
  const { site, log } = feed;
  const states = await readStates(
    site,
    pairs.map((pair) => pair.replicate.file),
  );
  // Read before the snapshot is taken: a confirmation from after it would look like a fork.
  const confirmed: (Pair & { confirmation: Confirmation })[] = [];
  for (const [index, pair] of pairs.entries()) {
    try {
      const confirmation = await startingPoint(feed, pair, task, states[index]?.copyAnew);
      if (confirmation === undefined) return { kind: 'overtaken' };
      confirmed.push({ ...pair, confirmation });
    } catch (error) {
      return failure(pair, error);
    }
  }
  const members: Member[] = [];
  const halt = await withSnapshot(site, log.dbid, async (snapshot): Promise<Halt | undefined> => {
    // On a second snapshot the confirmations may be old, which shows as being overtaken.
    members.length = 0;
    // Asked after the snapshot is taken: a copy that begins later starts beyond all that its log can add.
    if (!(await stillHas(site, pairs, task))) return { kind: 'overtaken' };
    for (const pair of confirmed) {
      try {
        const chain = await requireChain(snapshot, pair.master);
        const fdt = await snapshot.fdt(pair.master.file.fnr);
        members.push({ ...pair, chain, fdt, share: shareOf(site, pair.master, pair.replicate, fdt) });
      } catch (error) {
        return failure(pair, error);
      }
    }
    const head = (await snapshot.log(log.fnr))?.head ?? FIRST_STAMP;
    let halt: Halt | undefined = await followAlterations(feed, members);
    halt ??= await catchUp(feed, { snapshot, head }, members, carefulThrough);
    halt ??= await followAlterations(feed, members);
    for (const member of members) {
      if (member.confirmation.copiedThrough !== undefined) halt ??= await finishCopy(feed, snapshot, member);
    }
    return halt ?? feed.onCurrent?.(snapshot, members);
  });
  await advancePins(site, log.dbid, members);
  const failed =
    halt?.kind === 'failed' ? members.find(({ replicate }) => replicate === halt.pair.replicate) : undefined;
  if (failed === undefined) return halt;
  // What looks like a gap is none if another task has got across it, and clean-up has followed.
  const now = await site.target(feed.dbid).confirmation(failed.replicate.file.fnr);
  return sameConfirmation(now, failed.confirmation) ? halt : { kind: 'overtaken' };
}

/** New fields are needed before the log is applied, and new unique descriptors hold only afterwards. */
async function followAlterations({ site, dbid, notify }: Feed, members: Member[]): Promise<Failure | undefined> {
  for (const member of members) {
    const { master, replicate, fdt, chain } = member;
    if (chain.altered === undefined) continue;
    try {
      const specification = { ...(await specificationOf(site, master, replicate, fdt)), altered: chain.altered };
      for (const notice of await site.target(dbid).amend(specification)) await notify(notice);
    } catch (error) {
      return failure(member, error);
    }
  }
  return undefined;
}

function failure(pair: Pair, error: unknown): Failure {
  const message = foreseenCause(error);
  // That is the fault of a database, and so of all its replicates.
  if (message.response === 148 || message.response === 224) throw error;
  return { kind: 'failed', pair, message };
}

/** Undefined if the task has lost the replicate. */
async function startingPoint(
  feed: Feed,
  pair: Pair,
  task: TaskIdentity,
  copyAnew?: { replace: boolean },
): Promise<Confirmation | undefined> {
  const { site } = feed;
  const { file } = pair.replicate;
  const confirmation = copyAnew ? undefined : await site.target(feed.dbid).confirmation(file.fnr);
  // A copy with nothing in it may be the last act of a task that was reset, with a definition that no longer holds.
  if (confirmation !== undefined && confirmation.copiedThrough !== 0) return confirmation;
  if (!(await stillHas(site, [pair], task))) return undefined;
  const start = await beginCopy(feed, pair, copyAnew?.replace ?? false);
  if (!(await stillHas(site, [pair], task))) return undefined;
  await changeStates(site, [file], (state) =>
    state.copyAnew && state.inUse?.id === task.id ? { ...state, copyAnew: undefined } : state,
  );
  return start;
}
