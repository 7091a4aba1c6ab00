import { formatFileId } from '../../adabas/file-id.js';
import { formatStampTime, formatTime } from '../../adabas/stamp.js';
import { type LogDefinition, logOf } from '../../etp/administration.js';
import type { MasterDefinition, ReplicateDefinition, ReplicateState } from '../../etp/definitions.js';
import { messageLines } from '../../messages/message.js';
import type { ReplicateItem } from '../lists/definitions.js';
import { type BufferChoice, callLines } from './calls.js';
import { labelled, table, yn } from './layout.js';

function keyText(master: MasterDefinition | undefined): string {
  return master?.key ? `${master.key.field} (${master.key.format})` : 'none';
}

export function stateText({ error, inUse }: ReplicateState): 'ERROR' | 'IN-USE' | 'OK' {
  if (error) return 'ERROR';
  return inUse ? 'IN-USE' : 'OK';
}

export function masterLines(master: MasterDefinition, replicates: ReplicateDefinition[]): string[] {
  const facts = {
    'Log file': formatFileId(logOf(master)),
    'Distribution key': keyText(master),
    'Call user exit': yn(master.userExit),
    'Start program after ET': yn(master.startProgram),
    'Replicate files': replicates.map(({ file }) => formatFileId(file)).join(', ') || 'none',
  };
  return [`Master file ${formatFileId(master.file)}`, ...labelled(facts, 2)];
}

export function replicateLines({ definition, master, state }: ReplicateItem): string[] {
  const { file, confirmationFnr, criterion, ranges, passwordHash } = definition;
  const { inUse, error } = state;
  const facts = {
    'Master file': formatFileId(definition.master),
    'Confirmation file': formatFileId({ dbid: file.dbid, fnr: confirmationFnr }),
    'Replication criterion': criterion,
    Password: passwordHash ? 'defined' : 'none',
    State: stateText(state),
    'In use by': inUse && `${inUse.user}, process ${inUse.pid} on ${inUse.host}, since ${formatTime(inUse.sinceMs)}`,
    Error: error && `${error.message.code} ${error.message.text}`,
    'Distribution key': keyText(master),
    'Key ranges': ranges.length || 'none: a full replicate',
  };
  const rows = ranges.map(({ start, end }) => [start, end]);
  const rangeLines = rows.length === 0 ? [] : table(['Start value', 'End value'], rows, 4);
  return [`Replicate file ${formatFileId(file)}`, ...labelled(facts, 2), ...rangeLines];
}

export function errorLines({ definition, state: { error } }: ReplicateItem, choice: BufferChoice): string[] {
  const heading = `Replicate file ${formatFileId(definition.file)}`;
  if (error === undefined) return [`${heading}: no error is recorded.`];
  const { message, stamp, call } = error;
  const facts = {
    'Time of error': formatTime(error.timeMs),
    'Response code': message.response,
    Transaction: stamp && `${stamp}  ${formatStampTime(stamp)}`,
    'Next task': error.transient ? 'tries again by itself' : 'skips it until RESET ERROR',
  };
  const asked = choice.controlBlock || choice.formatBuffer || choice.recordBuffer;
  const noCall = asked ? ['  The error does not belong to one call, so there are no buffers.'] : [];
  return [
    heading,
    ...messageLines(message).map((line) => `  ${line}`),
    ...labelled(facts, 2),
    ...(call ? callLines(call, choice) : noCall),
  ];
}

export function definitionXrefLines({ file, masters }: LogDefinition): string[] {
  return [
    `Log file ${formatFileId(file)}`,
    ...masters.flatMap(({ definition, replicates }) => [
      `  Master file ${formatFileId(definition.file)}, distribution key ${keyText(definition)}`,
      ...replicates.map(({ file: replicate, confirmationFnr, criterion, ranges }) => {
        const share = ranges.length === 0 ? 'full' : `${ranges.length} range(s)`;
        const confirmation = formatFileId({ ...replicate, fnr: confirmationFnr });
        return `    Replicate ${formatFileId(replicate)}, confirmation ${confirmation}, criterion ${criterion}, ${share}`;
      }),
    ]),
  ];
}
