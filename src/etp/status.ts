import { compareFileIds, type FileId, formatFileId } from '../adabas/file-id.js';
import type { Stamp } from '../adabas/stamp.js';
import { definitionMessages, taskMessages } from '../messages/core.js';
import type { Message } from '../messages/message.js';
import { type FileRange, type LogDefinition, listLogs } from './administration.js';
import { brokenChain, isOffChain } from './chain.js';
import type { Snapshot } from './database.js';
import type { MasterDefinition, ReplicateDefinition, ReplicateState } from './definitions.js';
import { readStates } from './replicate-state.js';
import type { Site } from './site.js';
import { withSnapshot } from './snapshots.js';
import type { Confirmation } from './target.js';
import { isInError } from './tasks/claims.js';
import { requireChain } from './tasks/copy.js';
import { foreseenCause } from './transient.js';

export interface ReplicateStatus {
  definition: ReplicateDefinition;
  replicate: FileId;
  master: FileId;
  log: FileId;
  state: 'ok' | 'error' | 'in-use';
  /** Why it is in error, or will be as soon as a task tries. */
  problem?: Message;
  /** When a task stored that problem. */
  problemMs?: number;
  inUse?: ReplicateState['inUse'];
  /** How many transactions its master had had at its confirmation. */
  applied?: number;
  /** The master's transactions that it has not got. Unknown, like the stamps, where a database cannot be reached. */
  pending?: number;
  /** How far in the log it has got. */
  confirmed?: Stamp;
  /** The last of its master's transactions that it holds, if the master has had any. */
  lastApplied?: Stamp;
  /** The oldest entry of the log that it has not passed, if any is pending. */
  oldestPending?: Stamp;
}

export interface MasterStatus {
  definition: MasterDefinition;
  /** Its newest transaction, if it has had any. */
  lastLogged?: Stamp;
  /** How many transactions it has had as a master. */
  committed?: number;
  /** How many of its transactions the log holds. */
  logged?: number;
  replicates: ReplicateStatus[];
}

export interface LogStatus {
  log: FileId;
  /** Why the figures are missing. */
  problem?: Message;
  transactions?: number;
  /** The oldest and newest entries that it holds. */
  first?: Stamp;
  last?: Stamp;
  masters: MasterStatus[];
}

interface Known {
  stored: ReplicateState;
  confirmation?: Confirmation;
  problem?: Message;
}

/** All that `etp status` and the x-ref show. Its cost does not grow with the files or the logs. */
export async function logStatuses(site: Site, range?: FileRange): Promise<LogStatus[]> {
  return Promise.all((await listLogs(site, range)).map((log) => logStatus(site, log)));
}

/** In the order of the replicates' file IDs. */
export async function replicateStatuses(site: Site): Promise<ReplicateStatus[]> {
  const statuses = (await logStatuses(site)).flatMap((log) => log.masters.flatMap((master) => master.replicates));
  return statuses.sort((a, b) => compareFileIds(a.replicate, b.replicate));
}

async function logStatus(site: Site, { file: log, masters }: LogDefinition): Promise<LogStatus> {
  // Read before the snapshot is taken: a confirmation from after it would look like a fork.
  const known = await readReplicates(
    site,
    masters.flatMap((master) => master.replicates),
  );
  const statusOf = (definition: ReplicateDefinition, problem?: Message): ReplicateStatus =>
    replicateStatus(definition, log, known.get(definition) ?? { stored: {} }, problem);
  try {
    return await withSnapshot(site, log.dbid, async (snapshot) => {
      const [[first], [last]] = [
        await snapshot.readLog(log.fnr, { limit: 1 }),
        await snapshot.readLog(log.fnr, { limit: 1, reverse: true }),
      ];
      const transactions = (await snapshot.log(log.fnr))?.transactions;
      const status: LogStatus = { log, transactions, first: first?.stamp, last: last?.stamp, masters: [] };
      for (const master of masters) status.masters.push(await masterStatus(snapshot, master, known, statusOf));
      markHeldBack(
        status.masters.flatMap((master) => master.replicates),
        known,
      );
      return status;
    });
  } catch (error) {
    const problem = foreseenCause(error);
    const unknown = masters.map(({ definition, replicates }) => ({
      definition,
      replicates: replicates.map((replicate) => statusOf(replicate, problem)),
    }));
    return { log, problem, masters: unknown };
  }
}

/** A replicate in error keeps the task from all others of its log in its database. */
function markHeldBack(statuses: ReplicateStatus[], known: Map<ReplicateDefinition, Known>): void {
  const blockers = statuses.filter(({ definition }) => isInError(known.get(definition)?.stored ?? {}));
  for (const status of statuses) {
    const blocker = blockers.find(({ replicate }) => replicate.dbid === status.replicate.dbid);
    if (blocker === undefined || status.state !== 'ok' || !status.pending) continue;
    status.state = 'error';
    status.problem = taskMessages.heldBack({
      files: formatFileId(status.replicate),
      blocker: formatFileId(blocker.replicate),
    });
  }
}

async function readReplicates(
  site: Site,
  definitions: ReplicateDefinition[],
): Promise<Map<ReplicateDefinition, Known>> {
  const states = await readStates(
    site,
    definitions.map(({ file }) => file),
  );
  const entries = definitions.map(async (definition, index): Promise<[ReplicateDefinition, Known]> => {
    const stored = states[index] ?? {};
    try {
      return [
        definition,
        { stored, confirmation: await site.target(definition.file.dbid).confirmation(definition.file.fnr) },
      ];
    } catch (error) {
      return [definition, { stored, problem: foreseenCause(error) }];
    }
  });
  return new Map(await Promise.all(entries));
}

async function masterStatus(
  snapshot: Snapshot,
  { definition, replicates }: LogDefinition['masters'][number],
  known: Map<ReplicateDefinition, Known>,
  statusOf: (definition: ReplicateDefinition, problem?: Message) => ReplicateStatus,
): Promise<MasterStatus> {
  const chain = await requireChain(snapshot, definition).catch(foreseenCause);
  if ('code' in chain) return { definition, replicates: replicates.map((replicate) => statusOf(replicate, chain)) };
  const { head, logged } = chain;
  const status: MasterStatus = {
    definition,
    lastLogged: head.sequence > 0 ? head.stamp : undefined,
    committed: head.sequence,
    logged,
    replicates: [],
  };
  for (const replicate of replicates) {
    const { confirmation, stored } = known.get(replicate) ?? {};
    if (confirmation === undefined || stored?.copyAnew !== undefined) {
      status.replicates.push(statusOf(replicate));
      continue;
    }
    const { last, stamp } = confirmation;
    const pending = Math.max(0, head.sequence - last.sequence);
    const [oldest] = pending > 0 ? await snapshot.readLog(chain.logFnr, { after: stamp, limit: 1 }) : [];
    const problem = (await isOffChain(snapshot, definition.file.fnr, chain, last))
      ? brokenChain(replicate, chain, last)
      : undefined;
    status.replicates.push({ ...statusOf(replicate, problem), pending, oldestPending: oldest?.stamp });
  }
  return status;
}

function replicateStatus(definition: ReplicateDefinition, log: FileId, known: Known, found?: Message): ReplicateStatus {
  const { stored, confirmation } = known;
  const whole = confirmation !== undefined && confirmation.copiedThrough === undefined && stored.copyAnew === undefined;
  const unfinished = whole ? undefined : definitionMessages.copyStopped({ file: formatFileId(definition.file) });
  const lasting = isInError(stored) ? stored.error?.message : (known.problem ?? found);
  // A task that has the replicate in use is trying again, or is making the copy.
  const problem = lasting ?? (stored.inUse === undefined ? (stored.error?.message ?? unfinished) : undefined);
  return {
    definition,
    replicate: definition.file,
    master: definition.master,
    log,
    state: problem !== undefined ? 'error' : stored.inUse !== undefined ? 'in-use' : 'ok',
    problem,
    problemMs: problem === stored.error?.message ? stored.error?.timeMs : undefined,
    inUse: stored.inUse,
    applied: confirmation?.last.sequence,
    confirmed: confirmation?.stamp,
    lastApplied: confirmation?.last.sequence ? confirmation.last.stamp : undefined,
  };
}
