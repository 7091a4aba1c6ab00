import { formatFileId } from '../adabas/file-id.js';
import { formatStampTime, type Stamp } from '../adabas/stamp.js';
import type { MasterDefinition, ReplicateDefinition, SystemProfile, UserProfile } from './definitions.js';
import { amend, type HistoryEntry, historyKey, KIND, scanDocuments } from './documents.js';
import type { Site } from './site.js';

const PAGE = 1000;
const STAMPS_NAMED = 20;
const CLEAN_UP_EVERY_MS = 60 * 60 * 1000;

/** Oldest first. */
export async function* historyPages(site: Site, firstRevision = 0): AsyncGenerator<HistoryEntry[]> {
  for (let revision = firstRevision; ; ) {
    const from = historyKey(revision).slice(KIND.history.length);
    const entries = await scanDocuments<HistoryEntry>(site, { prefix: KIND.history, from, limit: PAGE });
    const last = entries.at(-1);
    if (last === undefined) return;
    yield entries;
    revision = last.revision + 1;
  }
}

/** Records a task's first removal from each log at once, and then their sum once an hour. */
export class CleanUpHistory {
  private readonly logs = new Map<string, { removed: number; recordedMs?: number }>();

  constructor(private readonly site: Site) {}

  async note(log: string, removed: number): Promise<void> {
    const sum = this.logs.get(log) ?? { removed: 0 };
    this.logs.set(log, sum);
    sum.removed += removed;
    const isDue = sum.recordedMs === undefined || Math.abs(this.site.clock() - sum.recordedMs) >= CLEAN_UP_EVERY_MS;
    if (isDue) await this.record(log, sum.removed);
  }

  async flush(): Promise<void> {
    for (const [log, { removed }] of this.logs) await this.record(log, removed);
  }

  private async record(log: string, removed: number): Promise<void> {
    if (removed === 0) return;
    await amend(this.site, `CLEANUP LOGFILE ${log}: ${removed} transaction${removed === 1 ? '' : 's'} deleted`);
    this.logs.set(log, { removed: 0, recordedMs: this.site.clock() });
  }
}

function listed(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(', ');
}

export function describeMaster({ file, logFnr, key, userExit, startProgram }: MasterDefinition): string {
  return `${formatFileId(file)}: ${listed(
    `log ${file.dbid}/${logFnr}`,
    key && `distribution key ${key.field} (${key.format})`,
    userExit && 'calls WADUSER2',
    startProgram && 'starts the program after each ET',
  )}`;
}

export function describeReplicate({ file, master, confirmationFnr, criterion, ranges }: ReplicateDefinition): string {
  const keys = ranges
    .filter(({ start, end }) => (start + end).trim() !== '')
    .map(({ start, end }) => (start === end ? `'${start}'` : `'${start}' to '${end}'`));
  return `${formatFileId(file)}: ${listed(
    `master ${formatFileId(master)}`,
    `confirmation ${file.dbid}/${confirmationFnr}`,
    `criterion ${criterion}`,
    keys.length === 0 ? 'all records' : `keys ${keys.join(' and ')}`,
  )}`;
}

export function describeSystemProfile({ program, terminalId, verifyConsistency }: SystemProfile): string {
  return listed(
    program === '' ? 'no program' : `program ${program}`,
    terminalId !== '' && `terminal ${terminalId}`,
    `consistency check ${verifyConsistency ? 'on' : 'off'}`,
  );
}

export function describeUserProfile({ confirmExit, confirmDelete, confirmSave, allowedCommands }: UserProfile): string {
  const confirmed = listed(confirmExit && 'EXIT', confirmDelete && 'DELETE', confirmSave && 'SAVE') || 'nothing';
  return `confirms ${confirmed}; may run ${allowedCommands ? listed(...allowedCommands) || 'nothing' : 'every command'}`;
}

export function describeStamp(stamp: Stamp): string {
  return `${stamp} (${formatStampTime(stamp)})`;
}

export function describeSelection(selection: Stamp[] | { from?: Stamp; through?: Stamp }): string {
  if (!Array.isArray(selection)) {
    const { from, through } = selection;
    return `from ${from ? describeStamp(from) : 'the first'} through ${through ? describeStamp(through) : 'the last'}`;
  }
  const more = selection.length - STAMPS_NAMED;
  return listed(...selection.slice(0, STAMPS_NAMED).map(describeStamp), more > 0 && `and ${more} more`);
}
