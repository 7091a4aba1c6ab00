import type { Fdt } from '../../adabas/fdt.js';
import type { FileId } from '../../adabas/file-id.js';
import type { Stamp } from '../../adabas/stamp.js';
import type { Message } from '../../messages/message.js';
import type { MasterState, Snapshot } from '../database.js';
import type { MasterDefinition, ReplicateDefinition, ShownCall } from '../definitions.js';
import type { Share } from '../share.js';
import type { Site } from '../site.js';
import type { Confirmation } from '../target.js';
import type { TransactionKey } from './transaction-set.js';

export interface ReplicationSettings {
  /** A commit in the replicate database takes transactions until it has more updates than this. */
  skipEts: number;
  readsBeforeStopCheck: number;
  /** ET data is stored under the ID of the user who wrote it, and no ET is skipped. */
  userEtData: boolean;
}

/** What a task did in one replicate database. */
export interface Tally {
  /** Those of the masters that the database replicates, whether or not its share was touched. */
  transactions: number;
  stores: number;
  updates: number;
  deletes: number;
  /** Commits in the replicate database. */
  ets: number;
  /** Records of initial copies. */
  copied: number;
}

export function emptyTally(): Tally {
  return { transactions: 0, stores: 0, updates: 0, deletes: 0, ets: 0, copied: 0 };
}

export function addTally(sum: Tally, part: Tally): void {
  for (const name of Object.keys(emptyTally()) as (keyof Tally)[]) sum[name] += part[name];
}

export interface Pair {
  master: MasterDefinition;
  replicate: ReplicateDefinition;
}

/** The way from one log to one replicate database. Its replicates commit together. */
export interface Feed {
  site: Site;
  log: FileId;
  dbid: number;
  settings: ReplicationSettings;
  signal?: AbortSignal;
  /** Looks at the stop flag. */
  isStopped(): Promise<boolean>;
  /** Called with each piece of work once it is durable. */
  count(done: Tally, transactions?: TransactionKey[]): void;
  notify(message: Message): Promise<void>;
  /** Called once all members hold their whole share of the snapshot. */
  onCurrent?(snapshot: Snapshot, members: Member[]): Promise<Halt | undefined>;
}

/** A replicate, while a feed works on it from one snapshot of the master's database. */
export interface Member extends Pair {
  fdt: Fdt;
  share: Share;
  chain: MasterState;
  /** The last one that is known to be durable. */
  confirmation: Confirmation;
}

export interface Source {
  snapshot: Snapshot;
  /** Of the log in that snapshot. */
  head: Stamp;
}

export interface Failure {
  kind: 'failed';
  pair: Pair;
  message: Message;
  stamp?: Stamp;
  call?: ShownCall;
}

/** Why a feed left off before the end. */
export type Halt =
  | Failure
  | { kind: 'stopped' }
  | { kind: 'overtaken' }
  /** A run of several transactions was refused. Applied one by one, they show which is at fault. */
  | { kind: 'suspect'; through: Stamp };
