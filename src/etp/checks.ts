import { formatFileId } from '../adabas/file-id.js';
import { checkMessages } from '../messages/checks.js';
import type { Message } from '../messages/message.js';
import { type LogDefinition, listLogs } from './administration.js';
import type { ReplicateDefinition } from './definitions.js';
import type { Site } from './site.js';

const MANY_RANGES = 28;
const MANY_DEFINITIONS = 50;

/** CHECK DEFINITIONS: what may slow replication down once there are many updates. */
export async function checkDefinitions(site: Site): Promise<Message[]> {
  const logs = await listLogs(site);
  const masters = logs.flatMap((log) => log.masters);
  const findings = [...masters.flatMap(checkMaster), ...logs.flatMap(checkLog), ...findLogsToShare(logs)];
  const pairs = logs.reduce((sum, log) => sum + dbidsOf(replicatesIn(log)).length, 0);
  if (pairs > 1) findings.push(checkMessages.parallelTasks({ count: pairs }));
  const definitions = masters.length + logs.flatMap(replicatesIn).length;
  if (definitions >= MANY_DEFINITIONS) findings.push(checkMessages.manyDefinitions({ count: definitions }));
  if (pairs > 0) findings.push(checkMessages.restartInterval());
  return findings;
}

function replicatesIn(log: LogDefinition): ReplicateDefinition[] {
  return log.masters.flatMap((master) => master.replicates);
}

function dbidsOf(replicates: ReplicateDefinition[]): number[] {
  return [...new Set(replicates.map(({ file }) => file.dbid))].sort((a, b) => a - b);
}

function checkMaster({ definition, replicates }: LogDefinition['masters'][number]): Message[] {
  const file = formatFileId(definition.file);
  if (replicates.length === 0) return [checkMessages.noReplicates({ file })];
  const byKey = replicates.filter(({ criterion }) => criterion === 'K');
  const findings = byKey.map((replicate) => checkMessages.criterionKey({ file: formatFileId(replicate.file) }));
  if (definition.key !== undefined && byKey.length === 0 && replicates.every(({ ranges }) => ranges.length === 0)) {
    findings.push(checkMessages.unusedKey({ file, field: definition.key.field }));
  }
  return findings;
}

function checkLog(definition: LogDefinition): Message[] {
  const log = formatFileId(definition.file);
  const findings: Message[] = [];
  for (const dbid of dbidsOf(replicatesIn(definition))) {
    const there = replicatesIn(definition).filter(({ file }) => file.dbid === dbid);
    const count = there.reduce((sum, { ranges }) => sum + ranges.length, 0);
    const masters = new Set(there.filter(({ ranges }) => ranges.length > 0).map(({ master }) => master.fnr)).size;
    if (count >= MANY_RANGES && masters > 1) findings.push(checkMessages.manyRanges({ log, dbid, count, masters }));
    if (there.length > 1) findings.push(checkMessages.sharedFate({ log, dbid, count: there.length }));
  }
  const served = definition.masters
    .filter(({ replicates }) => replicates.length > 0)
    .map((master) => ({ file: formatFileId(master.definition.file), dbids: dbidsOf(master.replicates) }));
  for (const [index, { file, dbids }] of served.entries()) {
    const apart = served.slice(0, index).find((earlier) => !earlier.dbids.some((dbid) => dbids.includes(dbid)));
    if (apart !== undefined) findings.push(checkMessages.splitLog({ file: apart.file, other: file, log }));
  }
  return findings;
}

function findLogsToShare(logs: LogDefinition[]): Message[] {
  const alike = new Map<string, { dbids: string; logs: string[] }>();
  for (const log of logs) {
    const dbids = dbidsOf(replicatesIn(log)).join(', ');
    const group = alike.get(`${log.file.dbid}>${dbids}`) ?? { dbids, logs: [] };
    alike.set(`${log.file.dbid}>${dbids}`, group);
    if (dbids !== '') group.logs.push(formatFileId(log.file));
  }
  const shareable = [...alike.values()].filter((group) => group.logs.length > 1);
  return shareable.map(({ dbids, logs }) => checkMessages.shareLog({ logs: logs.join(', '), dbids }));
}
