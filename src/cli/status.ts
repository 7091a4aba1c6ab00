import { formatFileId } from '../adabas/file-id.js';
import { formatStampTime, timeOfStamp } from '../adabas/stamp.js';
import {
  type LogStatus,
  logStatuses,
  type MasterStatus,
  type ReplicateStatus,
  replicateStatuses,
} from '../etp/status.js';
import type { Home } from '../home/home.js';
import { streamAt } from '../home/nats-scheme.js';
import { statusMessages } from '../messages/command-line.js';
import { type Message, messageLines } from '../messages/message.js';
import { printable } from '../messages/printable.js';
import { type FollowerStatus, followerStatuses } from '../targets/nats/follow/status.js';
import { type GlobalOptions, withHome } from './command.js';
import { printJson, printLines, printResult } from './output.js';
import { counted, formatCount, paint } from './report.js';

interface Branch {
  lines: string[];
  below: Branch[];
}

const STATE_COLOURS = { ok: paint.green, error: paint.red, 'in-use': paint.cyan };
const UNITS_IN_SECONDS = { d: 86_400, h: 3600, min: 60 };

export function runStatus(options: GlobalOptions & { json?: boolean | undefined }): Promise<void> {
  return withHome(options, async (home) => {
    const followers = await followerStatuses(home, (dbid) => streamAt(home.remotes, dbid));
    if (options.json) return printJson([...(await replicateStatuses(home)), ...followers].map(statusToJson));
    const logs = (await logStatuses(home)).map((log) => logBranch(log, home.clock()));
    const trees = [...logs, ...streamBranches(home, followers)];
    if (trees.length === 0) return printResult(statusMessages.noMasters({ admin: formatFileId(home.admin) }));
    return printLines(trees.flatMap(draw));
  });
}

function statusToJson({ replicate, master, state, pending, confirmed }: ReplicateStatus | FollowerStatus): object {
  return {
    replicate: formatFileId(replicate),
    master: formatFileId(master),
    state,
    pending: pending ?? null,
    confirmed: confirmed ?? null,
  };
}

function logBranch({ log, transactions, problem, masters }: LogStatus, nowMs: number): Branch {
  const title = facts(
    `Log ${paint.bold(formatFileId(log))}`,
    transactions !== undefined && counted(transactions, 'transaction'),
  );
  return { lines: [title, ...problemLines(problem)], below: masters.map((master) => masterBranch(master, nowMs)) };
}

function masterBranch({ definition, lastLogged, replicates }: MasterStatus, nowMs: number): Branch {
  const title = facts(
    `Master ${paint.bold(formatFileId(definition.file))}`,
    lastLogged && `last update ${formatStampTime(lastLogged)}`,
    replicates.length === 0 && 'no replicates',
  );
  return { lines: [title], below: replicates.map((replicate) => replicateBranch(replicate, nowMs)) };
}

function replicateBranch(status: ReplicateStatus, nowMs: number): Branch {
  const { replicate, definition, state, pending, oldestPending, inUse, problem } = status;
  const title = facts(
    `Replicate ${paint.bold(formatFileId(replicate))}`,
    definition.ranges.length > 0 && 'partial',
    STATE_COLOURS[state](state),
    inUse && printable(`by ${inUse.user}, process ${inUse.pid} on ${inUse.host}`),
    pendingFact(pending, problem),
    oldestPending && `${formatLag(nowMs - timeOfStamp(oldestPending))} behind`,
  );
  return { lines: [title, ...problemLines(problem)], below: [] };
}

function streamBranches({ remotes }: Home, followers: FollowerStatus[]): Branch[] {
  return [...new Set(followers.map(({ master }) => master.dbid))].map((dbid) => ({
    lines: [facts(`Stream ${paint.bold(String(dbid))}`, printable(remotes.urlOf(dbid) ?? ''))],
    below: followers.filter(({ master }) => master.dbid === dbid).map(followerBranch),
  }));
}

function followerBranch({ replicate, master, isPartial, state, pending, problem }: FollowerStatus): Branch {
  const title = facts(
    `Replicate ${paint.bold(formatFileId(replicate))}`,
    `follows ${formatFileId(master)}`,
    isPartial && 'partial',
    STATE_COLOURS[state](state),
    pendingFact(pending, problem),
  );
  return { lines: [title, ...problemLines(problem)], below: [] };
}

/** A replicate that is ahead of a restored master lacks nothing, and still is not up to date. */
function pendingFact(pending: number | undefined, problem: Message | undefined): string | false {
  if (pending === 0) return problem === undefined && 'up to date';
  return pending !== undefined && paint.yellow(`${formatCount(pending)} pending`);
}

function facts(...all: (string | false | undefined)[]): string {
  return all.filter(Boolean).join('  ');
}

function problemLines(problem: Message | undefined): string[] {
  return problem === undefined ? [] : messageLines(problem).map((line) => paint.red(printable(line)));
}

function formatLag(lagMs: number): string {
  const seconds = Math.max(0, lagMs / 1000);
  const [unit, size] = Object.entries(UNITS_IN_SECONDS).find(([, size]) => seconds >= 2 * size) ?? ['s', 1];
  return `${Math.floor(seconds / size)} ${unit}`;
}

function draw({ lines, below }: Branch): string[] {
  const drawn = below.flatMap((branch, at) => {
    const [first, further] = at < below.length - 1 ? ['├─ ', '│  '] : ['└─ ', '   '];
    return draw(branch).map((line, row) => (row === 0 ? first : further) + line);
  });
  return [...lines, ...drawn];
}
