import * as screens from '../../../screens/tasks.js';
import { compareFileIds, type FileId } from '../../adabas/file-id.js';
import { formatStampTime, formatTime, stampAt, stampBefore } from '../../adabas/stamp.js';
import type { FileRange } from '../../etp/administration.js';
import { cleanUpLogs } from '../../etp/tasks/cleanup.js';
import { readStopFlag, setStopFlag } from '../../etp/tasks/control.js';
import * as replication from '../../etp/tasks/replication.js';
import { inputMessages } from '../../messages/dialog.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import type { Handler } from '../command.js';
import type { Conversation } from '../conversation.js';
import { type Choosing, converse } from '../function-screen.js';
import { chooseOne, criteriaIn } from '../lists/choose.js';
import { logs, replicateDatabases } from '../lists/logs.js';
import { Form, InputError } from '../model/form.js';
import { StampPair } from '../model/stamp-pair.js';
import { table } from '../reports/layout.js';
import { watchTask } from '../reports/task-output.js';
import { type RangeEnd, selectOne } from '../windows/selection.js';

type ReplicationFields = typeof screens.replicateTransactions.fields;
type LogRangeFields = Pick<ReplicationFields, `${RangeEnd}${'Dbid' | 'Fnr'}`>;

async function logRange(
  conversation: Conversation,
  form: Form<LogRangeFields>,
  choosing: Choosing,
): Promise<FileRange> {
  const fileAt = async (end: RangeEnd): Promise<FileId> => {
    const criteria = criteriaIn(form, `${end}Dbid`, `${end}Fnr`);
    return criteria.file ?? (await chooseOne(conversation, logs(conversation.site), criteria, choosing, end)).file;
  };
  const range = { first: await fileAt('first'), last: await fileAt('last') };
  if (compareFileIds(range.first, range.last) <= 0) return range;
  throw new InputError(inputMessages.emptyRange({ thing: 'log file' }), 'firstDbid');
}

async function databaseRange(conversation: Conversation, form: Form<ReplicationFields>, choosing: Choosing) {
  const dbidAt = async (end: RangeEnd): Promise<number> => {
    const name = `${end}Database` as const;
    const { wild, from } = form.value(name);
    if (!wild) return from;
    const list = { ...(await replicateDatabases(conversation.site)), criteria: { dbid: form.text(name) || '*' } };
    const { dbid } = await selectOne(conversation, list, choosing, end);
    form.set({ [name]: dbid });
    return dbid;
  };
  const range = { first: await dbidAt('first'), last: await dbidAt('last') };
  if (range.first <= range.last) return range;
  throw new InputError(inputMessages.emptyRange({ thing: 'replicate database' }), 'firstDatabase');
}

function summaryLines(databases: replication.DatabaseSummary[], timeMs: number): string[] {
  const headings = ['DBID', 'Files', 'Transactions', 'Stores', 'Updates', 'Deletes', 'ETs', 'Copied', 'Skipped'];
  const rows = databases.map((one) => {
    const { dbid, replicates, transactions, stores, updates, deletes, ets, copied } = one;
    return [dbid, replicates, transactions, stores, updates, deletes, ets, copied, one.inError + one.inUse];
  });
  return ['', `Replicate database summary, ${formatTime(timeMs).slice(0, 19)}`, ...table(headings, rows, 2), ''];
}

export const replicateTransactions: Handler = (conversation) => {
  const { site } = conversation;
  const form = new Form(screens.replicateTransactions);
  // A deck that keeps every default still means the task to run.
  form.changed = conversation.isBatch;
  async function perform(choosing: Choosing): Promise<void> {
    const { restart, skip, reads, userEtData } = form.values();
    const parameters = {
      logs: await logRange(conversation, form, choosing),
      databases: await databaseRange(conversation, form, choosing),
      restartIntervalMs: restart ?? undefined,
      skipEts: skip,
      readsBeforeStopCheck: Math.max(1, reads),
      userEtData,
    };
    if (userEtData && skip > 0) conversation.say(inputMessages.skipWithUserData());
    await watchTask(conversation, form.map.title, ({ signal, onMessage }, write) => {
      let failed = false;
      return replication.replicateTransactions(site, parameters, {
        signal,
        onMessage(message) {
          failed ||= message.severity === 'error';
          onMessage?.(message);
        },
        onProgress: ({ transactions }) => conversation.progress(`${transactions} transactions have been applied.`),
        onSummary(databases) {
          if (!failed && databases.length > 0) write(summaryLines(databases, site.clock()));
          failed = false;
        },
      });
    });
  }
  return converse(conversation, { kind: 'run', panel: form, perform });
};

export const cleanUpLogFile: Handler = (conversation) => {
  const { site } = conversation;
  const nowMs = site.clock();
  const now = stampAt(nowMs);
  const form = new Form(screens.cleanUpLogFile, { stamp: now, time: formatStampTime(now) });
  form.changed = conversation.isBatch;
  const limit = new StampPair<string>(form, stampBefore(stampAt(nowMs + 1)));
  async function perform(choosing: Choosing): Promise<void> {
    const through = limit.read();
    const { refresh, restart, skip, reads } = form.values();
    const parameters = {
      logs: await logRange(conversation, form, choosing),
      // Left at "now", the limit moves on with each restart.
      through: restart !== null && limit.source === undefined ? undefined : through,
      refresh,
      restartIntervalMs: restart ?? undefined,
      skipEts: skip,
      readsBeforeStopCheck: reads,
    };
    await watchTask(conversation, form.map.title, (controls) => cleanUpLogs(site, parameters, controls));
  }
  return converse(conversation, { kind: 'run', panel: form, perform });
};

export const controlTasks: Handler = async (conversation) => {
  const form = new Form(screens.controlTasks, { stop: await readStopFlag(conversation.site) });
  return converse(conversation, {
    kind: 'edit',
    panel: form,
    check: async () => form.values(),
    async perform() {
      const { stop } = form.values();
      await setStopFlag(conversation.site, stop);
      conversation.say(stop ? functionMessages.tasksStopped() : functionMessages.tasksEnabled());
    },
  });
};
