import type { Bytes } from '../adabas/bytes.js';
import type { OpenRequest, Usage } from '../adabas/control/open.js';
import { CommandIds, type Sequence } from './command-ids.js';
import type { Cursor } from './cursor.js';
import { LIMITS } from './limits.js';
import { Recent } from './recent.js';
import { Transaction } from './transaction.js';

/** Whatever is left out has no limit. */
export interface TimeLimits {
  transactionMs?: number;
  inactivityMs?: number;
}

/** Who is at the other end of a connection, as far as it has said. */
export interface Origin {
  user?: string;
  node?: string;
  job?: string;
  /** Of a connection that only announces what a process of ours is doing. */
  activity?: string;
  pid?: number;
}

/** What lasts from OP, or from the first call, to CL. */
export class UserSession {
  /** The ET user ID from OP. */
  id = '';
  /** An exclusive user has no transactions: each of its changes commits at once. */
  type: 'access' | 'transaction' | 'exclusive' = 'transaction';
  /** The file list of OP. */
  readonly files = new Map<number, Usage>();
  /** It may use no file outside its list. */
  restricted = false;
  subtransactions = false;
  limits: TimeLimits = {};
  settings?: OpenRequest['settings'];
  /** Of the last transaction that ended with ET. */
  sequence = 0;
  etData: Bytes = '';
  /** Where RE stands in its walk over all user IDs. */
  lastListedKey?: Bytes;
  calls = 0;
  readonly commandIds = new CommandIds();
  /** Those of L1 in ISN sequence go by file number. */
  readonly readAheads = new Recent<Sequence | number, Cursor>(LIMITS.readAheads);
}

/** What the nucleus keeps for one connection. */
export class User {
  session = new UserSession();
  transaction = new Transaction();
  /** When it first held or waited for a record since its last ET or BT. */
  transactionStartMs: number | undefined;
  lastCallMs: number;
  /** How many ET and CL calls it has made. */
  endings = 0;
  /** Set once its connection is closed, and resolved when all that it had is free. */
  leaving: Promise<void> | undefined;

  constructor(
    /** Counts the connections since the nucleus opened. */
    readonly number: number,
    readonly connectedMs: number,
    readonly origin: Origin,
    readonly receipt: string | undefined,
  ) {
    this.lastCallMs = connectedMs;
  }
}
