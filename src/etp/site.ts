import type { FileId } from '../adabas/file-id.js';
import type { Clock } from '../adabas/stamp.js';
import type { Database } from './database.js';
import type { ProcessIdentity, TaskIdentity } from './definitions.js';
import type { Programs } from './programs.js';
import type { Target } from './target.js';

/** All that the core is given from outside. Copy it with another `admin` or `user` to act as those. */
export interface Site {
  /** The administration file: Natural's LFILE 200. */
  readonly admin: FileId;
  /** The installation's. An administration file takes it on with its first change, and keeps it. */
  readonly identity: string;
  /** Upper case, at most 8 characters. */
  readonly user: string;
  readonly clock: Clock;
  /** Ends early, without an error, when the signal aborts. */
  sleep(durationMs: number, signal?: AbortSignal): Promise<void>;
  readonly programs: Programs;
  readonly process: ProcessIdentity;
  /** True only where it is certain that the task's process has ended. */
  hasEnded(task: TaskIdentity): boolean;
  /** Nothing is opened or created until it is used. A database comes into being with its first file. */
  database(dbid: number): Database;
  target(dbid: number): Target;
  /** The DBIDs that exist, ascending. */
  dbids(): Promise<number[]>;
}
