import { compareFileIds, formatFileId } from '../../adabas/file-id.js';
import { timeOfStamp } from '../../adabas/stamp.js';
import type { ConnectedUser } from '../../etp/database.js';
import { ACTIVITIES, type Activity } from '../../etp/presence.js';
import type { Site } from '../../etp/site.js';
import { logStatuses, type ReplicateStatus } from '../../etp/status.js';
import { readStopFlag } from '../../etp/tasks/control.js';
import { foreseenCause } from '../../etp/transient.js';
import type { Home } from '../../home/home.js';
import { streamAt } from '../../home/nats-scheme.js';
import type { Message } from '../../messages/message.js';
import { monitorMessages } from '../../messages/monitor.js';
import { followerStatuses } from '../../targets/nats/follow/status.js';

export interface ReplicateFigures extends Pick<ReplicateStatus, 'state' | 'pending' | 'applied'> {
  replicate: string;
  master: string;
  /** How long its oldest pending transaction has waited. */
  lagSeconds?: number;
}

/** A replicate of one of the home's masters, or a file that follows a stream. */
type Watched = Pick<
  ReplicateStatus,
  'replicate' | 'master' | 'state' | 'pending' | 'applied' | 'oldestPending' | 'problem' | 'problemMs'
>;

export interface Problem {
  /** The replicate, log or administration file. */
  file: string;
  message: Message;
  /** When a task stored it, if one did. */
  timeMs?: number;
}

/** What the monitor shows and the metrics give. A figure is missing where its database cannot be reached. */
export interface Figures {
  timeMs: number;
  /** False where the administration file could not be read, so that the lists below say nothing. */
  isWhole: boolean;
  isStopped: boolean;
  replicates: ReplicateFigures[];
  masters: { master: string; committed?: number }[];
  logs: { log: string; transactions?: number; oldestMs?: number }[];
  tasks: (ConnectedUser & { activity: Activity })[];
  terminals: ConnectedUser[];
  databases: { dbid: number; users: ConnectedUser[] }[];
  problems: Problem[];
}

export async function readFigures(site: Home): Promise<Figures> {
  const [replication, presence] = await Promise.all([readReplication(site), readPresence(site)]);
  return { ...replication, ...presence };
}

/** The half of the figures that the health check needs. */
export async function readReplication(site: Home): Promise<Omit<Figures, 'tasks' | 'terminals' | 'databases'>> {
  try {
    const [statuses, followers, isStopped] = await Promise.all([
      logStatuses(site),
      followerStatuses(site, (dbid) => streamAt(site.remotes, dbid)),
      readStopFlag(site),
    ]);
    const timeMs = site.clock();
    const masters = statuses.flatMap((log) => log.masters);
    const replicates: Watched[] = [...masters.flatMap((one) => one.replicates), ...followers];
    replicates.sort((a, b) => compareFileIds(a.replicate, b.replicate));
    const troubled = [
      ...statuses.map(({ log, problem }) => ({ file: log, problem, problemMs: undefined })),
      ...replicates.map(({ replicate, problem, problemMs }) => ({ file: replicate, problem, problemMs })),
    ];
    return {
      timeMs,
      isWhole: true,
      isStopped,
      replicates: replicates.map((status) => replicateFigures(status, timeMs)),
      masters: masters.map(({ definition, committed }) => ({ master: formatFileId(definition.file), committed })),
      logs: statuses.map(({ log, transactions, first }) => ({
        log: formatFileId(log),
        transactions,
        oldestMs: first === undefined ? undefined : timeOfStamp(first),
      })),
      problems: troubled.flatMap(({ file, problem: message, problemMs: timeMs }) =>
        message === undefined ? [] : { file: formatFileId(file), message, timeMs },
      ),
    };
  } catch (error) {
    const message = monitorMessages.noFigures({ reason: foreseenCause(error).text });
    const problems = [{ file: formatFileId(site.admin), message }];
    return { timeMs: site.clock(), isWhole: false, isStopped: false, replicates: [], masters: [], logs: [], problems };
  }
}

function replicateFigures(status: Watched, nowMs: number): ReplicateFigures {
  const { replicate, master, state, pending, applied, oldestPending } = status;
  const waited = oldestPending === undefined ? undefined : Math.max(0, nowMs - timeOfStamp(oldestPending)) / 1000;
  const lagSeconds = pending === 0 ? 0 : waited;
  return { replicate: formatFileId(replicate), master: formatFileId(master), state, pending, applied, lagSeconds };
}

async function readPresence(site: Site): Promise<Pick<Figures, 'tasks' | 'terminals' | 'databases'>> {
  const reached = await Promise.all(
    (await site.dbids()).map(async (dbid) => {
      try {
        return [{ dbid, users: await site.database(dbid).users() }];
      } catch (error) {
        // It is out of reach, which its replicates show, or it is of a kind that takes no direct calls.
        foreseenCause(error);
        return [];
      }
    }),
  );
  const announced = (reached.flat().find(({ dbid }) => dbid === site.admin.dbid)?.users ?? []).flatMap((user) => {
    const activity = ACTIVITIES.find((one) => one === user.origin.activity);
    return activity === undefined ? [] : { ...user, activity };
  });
  return {
    tasks: announced.filter(({ activity }) => activity !== 'terminal'),
    terminals: announced.filter(({ activity }) => activity === 'terminal'),
    databases: reached
      .flat()
      .map(({ dbid, users }) => ({ dbid, users: users.filter(({ origin }) => origin.activity === undefined) })),
  };
}
