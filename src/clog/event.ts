import type { Call, Reply } from '../adabas/call.js';

/** One user of one database. It is replaced, never changed, when OP or CL changes the user ID. */
export interface Identity {
  readonly dbid: number;
  readonly job: string;
  readonly node: string;
  readonly login: string;
  /** From OP. */
  readonly userId: string;
  /** Counts the process's connections. 0 for a bulk operation. */
  readonly connection: number;
}

/** What has just ended. A bulk operation has no command code, and its count stands in the ISN quantity. */
export interface CallEvent {
  identity: Identity;
  call: Call;
  reply: Reply;
  /** As `performance.now()` gives them. */
  startMs: number;
  endMs: number;
  /** The name of a bulk operation. */
  operation?: string;
}

export interface Observer {
  /** While this is false, nothing is timed or reported. */
  readonly isOn: boolean;
  /** Must not throw. */
  observe(event: CallEvent): void;
}
