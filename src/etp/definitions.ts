import { isDeepStrictEqual } from 'node:util';
import type { Bytes } from '../adabas/bytes.js';
import { type FileId, sameFile } from '../adabas/file-id.js';
import type { Stamp } from '../adabas/stamp.js';
import type { Message } from '../messages/message.js';

export const MAX_MASTERS_PER_DATABASE = 512;
export const MAX_LOGS_PER_DATABASE = 512;
/** For each log file. */
export const MAX_REPLICATES_PER_DATABASE = 512;
export const MAX_KEY_RANGES = 14;

/** An administration file as databases know it. The identity tells one home's 1/200 from another's. */
export interface AdminId extends FileId {
  identity: string;
}

export function sameAdmin(one: AdminId, other: AdminId): boolean {
  return sameFile(one, other) && one.identity === other.identity;
}

export interface DistributionKey {
  /** The Adabas short name. */
  field: string;
  /** A Natural format without decimals, such as `A3` or `N4`. */
  format: string;
}

export interface MasterDefinition {
  file: FileId;
  logFnr: number;
  key?: DistributionKey;
  /** WADUSER2 has the last word on each record. */
  userExit: boolean;
  /** The system profile's program starts after each ET. */
  startProgram: boolean;
}

/** Both ends count, and are as typed: text, digits with a sign, or hexadecimal digits for format B. */
export interface KeyRange {
  start: string;
  end: string;
}

/** A replicate's records match the master's by ISN, or by the value of a unique distribution key. */
export type Criterion = 'I' | 'K';

export interface ReplicateDefinition {
  file: FileId;
  master: FileId;
  confirmationFnr: number;
  criterion: Criterion;
  /** None for a full replicate. */
  ranges: KeyRange[];
  /** A scrypt hash of the file's password. */
  passwordHash?: string;
  /** In an SQL database: the text of a mapping with one schema, as it was when it was attached. */
  mapping?: string;
}

export type ShareDefinition = Pick<ReplicateDefinition, 'master' | 'criterion' | 'ranges' | 'mapping'>;

/** Whether both give a replicate the same records. */
export function sameShare(a: ShareDefinition, b: ShareDefinition): boolean {
  return isDeepStrictEqual([a.master, a.criterion, a.ranges, a.mapping], [b.master, b.criterion, b.ranges, b.mapping]);
}

export interface SystemProfile {
  /** Empty for none. */
  program: string;
  terminalId: string;
  verifyConsistency: boolean;
}

export interface UserProfile {
  confirmExit: boolean;
  confirmDelete: boolean;
  confirmSave: boolean;
  /** The direct commands that the user may run, spelled in full. All of them if left out. */
  allowedCommands?: string[];
}

export interface ProcessIdentity {
  host: string;
  pid: number;
  /** Tells it from a later process with the same number. */
  started?: string;
}

/** Which task has a replicate in use. */
export interface TaskIdentity extends ProcessIdentity {
  id: string;
  user: string;
}

/** A call, as Display Transactions and Display Error show it. */
export interface ShownCall {
  command: string;
  commandId: Bytes;
  options: string;
  file: FileId;
  isn: number;
  response: number;
  format: Bytes;
  record: Bytes;
}

export interface ReplicateError {
  /** When it happened. */
  timeMs: number;
  message: Message;
  /** Responses 9, 145, 148 and 224: the next task tries again without a reset. */
  transient: boolean;
  /** The failing transaction and call, where there was one. */
  stamp?: Stamp;
  call?: ShownCall;
}

export interface ReplicateState {
  inUse?: TaskIdentity & { sinceMs: number };
  error?: ReplicateError;
  /** Set with a definition that its records do not meet yet, so that a crash cannot lose the need for a copy. */
  copyAnew?: { replace: boolean };
}
