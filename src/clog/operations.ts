import type { Reply } from '../adabas/call.js';
import type { Run, RunOutcome } from '../etp/target.js';
import type { Message } from '../messages/message.js';

/** What an operation came to in one file. */
export interface Effect {
  fnr: number;
  count?: number;
  isn?: number;
  refusal?: Message | undefined;
}

interface BulkOperation {
  name: string;
  /** Without it, the file is the one that the arguments or the load name. */
  effects?(fnr: number, given: never, result: never): Effect[];
}

const listed = (fnr: number, _: unknown, items: unknown[]): Effect[] => [{ fnr, count: items.length }];

function applied(_: number, [run]: [Run], result: RunOutcome): Effect[] {
  if (result.outcome === 'refused') return [{ fnr: result.fnr, isn: result.isn, refusal: result.message }];
  if (result.outcome === 'overtaken') return [];
  return run.replicates.map(({ fnr, changes }) => ({ fnr, count: changes.length }));
}

function staged(fnr: number, [records]: [unknown[]], refused: { message: Message } | undefined): Effect[] {
  return [refused ? { fnr, refusal: refused.message } : { fnr, count: records.length }];
}

/** The methods that move or change data, by `part.method`. Arguments are never logged: a definition has a password. */
export const BULK_OPERATIONS: Partial<Record<string, BulkOperation>> = {
  'database.defineFile': { name: 'DEFINE' },
  'database.alterFile': { name: 'ALTER' },
  'database.refreshFile': { name: 'REFRESH' },
  'database.dropFile': { name: 'DROP' },
  'database.checkIndex': { name: 'CHECK' },
  'database.checkStore': { name: 'CHECK' },
  'database.unprotectFile': { name: 'ROLE' },
  'snapshot.readSection': { name: 'SAVE' },
  'restoration.add': { name: 'STAGE' },
  'restoration.exchange': { name: 'RESTORE' },
  'load.add': { name: 'STAGE', effects: staged },
  'load.commit': { name: 'LOAD' },
  'snapshot.readRecords': { name: 'SCAN', effects: listed },
  'snapshot.readLog': { name: 'READLOG', effects: listed },
  'documents.write': {
    name: 'ADMIN',
    effects: (fnr, [, changes]: [number, unknown[]], done: boolean) => (done ? [{ fnr, count: changes.length }] : []),
  },
  'logging.setMaster': { name: 'ROLE' },
  'logging.releaseMaster': { name: 'ROLE' },
  'logging.clean': { name: 'CLEAN', effects: (fnr, _, { removed }: { removed: number }) => [{ fnr, count: removed }] },
  'logging.remove': { name: 'CLEAN', effects: (fnr, _, count: number) => [{ fnr, count }] },
  'replicates.establish': { name: 'ROLE' },
  'replicates.amend': { name: 'ROLE' },
  'replicates.release': { name: 'ROLE' },
  'replicates.apply': { name: 'APPLY', effects: applied },
  'inspection.compare': { name: 'COMPARE', effects: (fnr, [records]: [unknown[]]) => [{ fnr, count: records.length }] },
};

/** Any other method, which is logged only when it fails with a response code. */
export const LOOKUP = 'LOOKUP';

export const OPERATION_NAMES = [...new Set(Object.values(BULK_OPERATIONS).map((one) => one?.name ?? LOOKUP)), LOOKUP];

export function replyOf({ count, isn, refusal }: Effect): Reply {
  // 22 is also what a direct call gets for a refusal that has no code of its own.
  return refusal ? { response: refusal.response ?? 22, reason: refusal, isn } : { response: 0, isnQuantity: count };
}
