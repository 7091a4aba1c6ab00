import { setImmediate } from 'node:timers/promises';
import { earlierOf, FIRST_STAMP, LAST_STAMP, type Stamp } from '../../adabas/stamp.js';
import type { Message } from '../../messages/message.js';
import { brokenChain } from '../chain.js';
import { showChange } from '../log/shown-call.js';
import { logPages } from '../snapshots.js';
import type { Confirmation, RunOutcome } from '../target.js';
import { foreseenCause } from '../transient.js';
import type { Feed, Halt, Member, Source } from './feed.js';
import { type BuiltRun, RunBuilder } from './run-builder.js';

/** Without its changes, which the target has. */
interface SentRun extends Omit<BuiltRun, 'run'> {
  confirmations: Confirmation[];
  /** Never rejects, as it may be looked at late. */
  result: Promise<RunOutcome | { outcome: 'threw'; error: unknown }>;
}

const CHANGES_WORTH_A_TURN = 100;
/** So many are being written while the next is built. A target joins the runs that wait. */
const PAGES_UNDER_WAY = 3;

const threw = (error: unknown) => ({ outcome: 'threw', error }) as const;

/** Applies the log to the members, up to its head in the snapshot. Up to `carefulThrough` no ET is skipped. */
export async function catchUp(
  feed: Feed,
  source: Source,
  members: Member[],
  carefulThrough = FIRST_STAMP,
): Promise<Halt | undefined> {
  const sent: SentRun[] = [];
  try {
    const halt = await sendRuns(feed, source, members, carefulThrough, sent);
    // A refusal among the last runs came first in the log.
    return (await settle(feed, sent, sent.length)) ?? halt ?? shortOfHead(members);
  } finally {
    await Promise.all(sent.map((run) => run.result));
  }
}

async function sendRuns(
  feed: Feed,
  { snapshot, head }: Source,
  members: Member[],
  carefulThrough: Stamp,
  sent: SentRun[],
): Promise<Halt | undefined> {
  const builder = new RunBuilder(feed, members);
  const target = feed.site.target(feed.dbid);
  const usesExit = members.some((member) => member.share.consultExit !== undefined);
  const send = ({ run, members, tally, transactions, entry }: BuiltRun): void => {
    const confirmations = run.replicates.map(({ next }) => next);
    sent.push({ members, tally, transactions, entry, confirmations, result: target.apply(run).catch(threw) });
  };
  let through = members.map(({ confirmation }) => confirmation.stamp).reduce(earlierOf, LAST_STAMP);
  const close = async (halt?: Halt): Promise<Halt | undefined> => {
    const built = builder.take(through, true);
    const refused = built && (await consultExits(built));
    if (built !== undefined && refused === undefined) send(built);
    return refused ?? halt;
  };
  let reads = 0;
  const runsOfPages: number[] = [];
  for await (const entries of logPages(snapshot, feed.log.fnr, through, head)) {
    const earlier = sent.length;
    for (const entry of entries) {
      const broken = builder.add(entry);
      if (broken !== undefined)
        return (await close()) ?? (await settle(feed, sent, sent.length)) ?? chainFailure(broken);
      through = entry.stamp;
      const built = builder.isFull(through <= carefulThrough) ? builder.take(through, false) : undefined;
      if (built !== undefined) {
        const refused = usesExit ? await consultExits(built) : undefined;
        if (refused !== undefined) return refused;
        send(built);
        // A target across a socket needs several answers for each commit, and gets none while this loop runs.
        if (built.tally.stores + built.tally.updates + built.tally.deletes >= CHANGES_WORTH_A_TURN)
          await setImmediate();
      }
      reads += 1 + entry.changes.length;
      if (feed.signal?.aborted) return close({ kind: 'stopped' });
      if (reads < feed.settings.readsBeforeStopCheck) continue;
      reads = 0;
      if (await feed.isStopped()) return close({ kind: 'stopped' });
    }
    runsOfPages.push(sent.length - earlier);
    const halt = runsOfPages.length > PAGES_UNDER_WAY ? await settle(feed, sent, runsOfPages.shift() ?? 0) : undefined;
    if (halt !== undefined) return halt;
  }
  if (builder.hasReachedHeads()) through = head;
  return close();
}

/** Waits for the oldest runs and accounts for them. Those behind one that fails cannot land, or need not. */
async function settle(feed: Feed, sent: SentRun[], count: number): Promise<Halt | undefined> {
  let halt: Halt | undefined;
  for (const built of sent.slice(0, count)) {
    const result = await built.result;
    if (result.outcome === 'applied') {
      for (const [index, next] of built.confirmations.entries()) {
        const member = built.members[index];
        if (member !== undefined) member.confirmation = next;
      }
      feed.count(built.tally, built.transactions);
      for (const warning of result.warnings ?? []) await feed.notify(warning);
    } else if (halt !== undefined) continue;
    else if (result.outcome === 'threw') throw result.error;
    else halt = result.outcome === 'overtaken' ? { kind: 'overtaken' } : refusal(built, result);
  }
  sent.splice(0, count);
  // The runs that follow a refused one find another confirmation than they expect. That is no rival task.
  if (halt !== undefined && sent.length > 0) await settle(feed, sent, sent.length);
  return halt;
}

async function consultExits(built: BuiltRun): Promise<Halt | undefined> {
  for (const [index, replicate] of built.run.replicates.entries()) {
    try {
      replicate.changes = (await built.members[index]?.share.consultExit?.(replicate.changes)) ?? replicate.changes;
    } catch (error) {
      return refusal(built, { fnr: replicate.fnr, message: foreseenCause(error) });
    }
  }
  return undefined;
}

function refusal(
  { members, tally, entry }: Omit<BuiltRun, 'run'>,
  cause: { fnr: number; isn?: number; message: Message },
): Halt {
  if (entry !== undefined && tally.transactions > 1) return { kind: 'suspect', through: entry.stamp };
  const member = members.find(({ replicate }) => replicate.file.fnr === cause.fnr);
  if (member === undefined) throw new Error(`File ${cause.fnr} was refused in a run that did not have it`);
  const own = entry?.changes.filter((change) => change.fnr === member.master.file.fnr);
  const change = own?.findLast(({ isn }) => isn === cause.isn) ?? own?.[0];
  const shown = entry && change && showChange(entry, change, member.replicate.file, member.fdt);
  const call = shown && { ...shown, response: cause.message.response ?? 0 };
  return { kind: 'failed', pair: member, message: cause.message, stamp: entry?.stamp, call };
}

function chainFailure(member: Member): Halt {
  return {
    kind: 'failed',
    pair: member,
    message: brokenChain(member.replicate, member.chain, member.confirmation.last),
  };
}

function shortOfHead(members: Member[]): Halt | undefined {
  const short = members.find(({ confirmation, chain }) => confirmation.last.stamp !== chain.head.stamp);
  return short && chainFailure(short);
}
