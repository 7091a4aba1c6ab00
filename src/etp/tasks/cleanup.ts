import { type FileId, formatFileId, sameFile } from '../../adabas/file-id.js';
import { earlierOf, FIRST_STAMP, LAST_STAMP, type Stamp } from '../../adabas/stamp.js';
import { taskMessages } from '../../messages/core.js';
import { type FileRange, type LogDefinition, listLogs, readReplicate } from '../administration.js';
import type { Pin } from '../database.js';
import { CleanUpHistory } from '../history.js';
import { ownPins } from '../pins.js';
import { isTaken, readState } from '../replicate-state.js';
import type { Site } from '../site.js';
import { withSnapshot } from '../snapshots.js';
import { foreseenCause, postponedFor, transientCause } from '../transient.js';
import { Task, type TaskControls, type TaskEnd } from './control.js';

interface CleanUpParameters {
  logs?: FileRange;
  /** The last transaction that may be deleted. Without one, each pass takes the log as it finds it. */
  through?: Stamp;
  /** Deletes in commits as large as memory allows, whatever `skipEts` says. */
  refresh?: boolean;
  restartIntervalMs?: number;
  skipEts?: number;
  readsBeforeStopCheck?: number;
}

interface LogSummary {
  log: FileId;
  removed: number;
  kept: number;
}

/** CLEANUP LOGFILE. It gives the summary of its last pass. */
export async function cleanUpLogs(
  site: Site,
  parameters: CleanUpParameters = {},
  controls: TaskControls = {},
): Promise<TaskEnd & { logs: LogSummary[] }> {
  const task = new Task(site, controls);
  const history = new CleanUpHistory(site);
  let logs: LogSummary[] = [];
  const end = await task.run(
    'clean-up',
    async () => {
      const definitions = await listLogs(site, parameters.logs);
      if (definitions.length === 0) await task.notify(taskMessages.nothingToDo({ things: 'log files' }));
      logs = [];
      for (const log of definitions) {
        if (await task.isStopped()) break;
        const name = formatFileId(log.file);
        try {
          const { removed, kept } = await cleanLog(site, task, log, parameters);
          logs.push({ log: log.file, removed, kept });
          await history.note(name, removed);
          await task.notify(taskMessages.cleaned({ log: name, removed, kept }));
        } catch (error) {
          await task.notify(postponedFor(log.file, transientCause(error)));
        }
      }
    },
    parameters.restartIntervalMs,
  );
  await history.flush().catch(transientCause);
  return { ...end, logs };
}

async function cleanLog(
  site: Site,
  task: Task,
  log: LogDefinition,
  { through = LAST_STAMP, refresh = false, skipEts = 200, readsBeforeStopCheck = 1000 }: CleanUpParameters,
): Promise<{ removed: number; kept: number }> {
  const { dbid, fnr } = log.file;
  const state = () => withSnapshot(site, dbid, (snapshot) => snapshot.log(fnr));
  await updatePins(site, log);
  const head = (await state())?.head ?? FIRST_STAMP;
  const range = {
    through: earlierOf(through, head),
    reads: Math.max(1, readsBeforeStopCheck),
    updates: refresh ? Number.MAX_SAFE_INTEGER : skipEts,
  };
  let removed = 0;
  for (let after: Stamp | undefined = FIRST_STAMP; after !== undefined && !(await task.isStopped()); ) {
    const step = await site.database(dbid).logging.clean(fnr, { ...range, after });
    removed += step.removed;
    after = step.last;
  }
  return { removed, kept: (await state())?.transactions ?? 0 };
}

/** A task that died leaves its pins behind its confirmations, and a deletion that died leaves one with no replicate. */
async function updatePins(site: Site, { file, masters }: LogDefinition): Promise<void> {
  const { logging } = site.database(file.dbid);
  const moved: Pin[] = [];
  const silent = new Set<number>();
  for (const { definition } of masters) {
    for (const pin of await ownPins(site, definition.file)) {
      const { dbid, fnr } = pin.replicate;
      if (silent.has(dbid)) continue;
      // Read after the pin: a replicate is defined before it is pinned.
      const replicate = await readReplicate(site, pin.replicate);
      if (replicate === undefined || !sameFile(replicate.master, definition.file)) {
        await logging.unpin(pin);
        continue;
      }
      try {
        const stamp = (await site.target(dbid).confirmation(fnr))?.stamp;
        if (stamp === undefined || stamp <= pin.stamp) continue;
        // A new copy or MODIFY CONFIRMATION sets the pin back before the confirmation.
        const state = await readState(site, pin.replicate);
        if (state.copyAnew === undefined && !isTaken(site, state)) moved.push({ ...pin, stamp });
      } catch (error) {
        // Its pin stays where it is, which keeps all that it may need.
        foreseenCause(error);
        silent.add(dbid);
      }
    }
  }
  await logging.advancePins(moved);
}
