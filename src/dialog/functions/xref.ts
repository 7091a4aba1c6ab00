import * as screens from '../../../screens/tasks.js';
import { formatFileId } from '../../adabas/file-id.js';
import { type LogStatus, logStatuses, type MasterStatus, type ReplicateStatus } from '../../etp/status.js';
import { inputMessages } from '../../messages/dialog.js';
import { located, type Message, messageLines } from '../../messages/message.js';
import type { Handler } from '../command.js';
import { chooseMany, criteriaIn, formWith } from '../lists/choose.js';
import { logs } from '../lists/logs.js';
import { labelled, table, timeOrNone } from '../reports/layout.js';
import { report } from '../reports/report.js';
import { eachOf } from '../windows/selection.js';
import { converseOnFiles } from './choosing.js';

export const xrefTransactions: Handler = (conversation, parameters) => {
  const { site } = conversation;
  const form = formWith(screens.xrefTransactions, parameters);
  form.changed ||= conversation.isBatch;
  return converseOnFiles(conversation, parameters, {
    kind: 'show',
    panel: form,
    async perform(choosing) {
      const { level, printer } = form.values();
      const destination = { title: form.map.title, printer };
      if (form.text('dbid') === '' && form.text('fnr') === '') {
        const all = await logStatuses(site);
        if (all.length === 0) return conversation.say(inputMessages.noItems());
        return report(
          conversation,
          destination,
          all.map((log) => logLines(log, Number(level))),
        );
      }
      const selection = await chooseMany(conversation, logs(site), criteriaIn(form, 'dbid', 'fnr'), choosing);
      const paragraphs = eachOf(selection, async ({ file }) =>
        (await logStatuses(site, { first: file, last: file })).flatMap((log) => logLines(log, Number(level))),
      );
      await report(conversation, destination, paragraphs);
    },
  });
};

function logLines({ log, problem, last, transactions, masters }: LogStatus, level: number): string[] {
  const facts = {
    'Last transaction in the log': level >= 2 && !problem ? timeOrNone(last) : undefined,
    'Transactions in the log': level >= 3 ? transactions : undefined,
  };
  const problems = masters
    .flatMap(({ replicates }) => replicates)
    .flatMap((status) => (status.problem && status.problem !== problem ? [placed(status.problem, status)] : []));
  return [
    `Log file ${formatFileId(log)}`,
    ...labelled(facts, 2),
    ...replicateTable(masters, level),
    ...(problem ? [problem, ...problems] : problems).flatMap(messageLines).map((line) => `  ${line}`),
  ];
}

function replicateTable(masters: MasterStatus[], level: number): string[] {
  const headings = ['Master', 'Replicate', 'State', 'Last applied', ...(level >= 3 ? ['Unreplicated'] : [])];
  const rows = masters.flatMap(({ definition, replicates }): (string | number)[][] => {
    const master = formatFileId(definition.file);
    if (replicates.length === 0) return [[master, 'none']];
    return replicates.map((status) => {
      const { replicate, lastApplied, confirmed, pending } = status;
      const applied = confirmed === undefined ? 'unknown' : timeOrNone(lastApplied);
      return [master, formatFileId(replicate), stateOf(status), applied, pending ?? 'unknown'];
    });
  });
  return table(headings, rows, 2);
}

function stateOf({ state, pending }: ReplicateStatus): string {
  if (state !== 'ok') return state === 'error' ? 'error' : 'in use';
  return pending ? 'behind' : 'up to date';
}

function placed(problem: Message, { replicate }: ReplicateStatus): Message {
  const name = formatFileId(replicate);
  return problem.text.split(/[ ,.:]/).includes(name) ? problem : located(`Replicate ${name}`, problem);
}
