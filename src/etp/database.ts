import type { Bytes } from '../adabas/bytes.js';
import type { Fdt } from '../adabas/fdt.js';
import type { FileId } from '../adabas/file-id.js';
import type { Image } from '../adabas/image.js';
import type { Stamp } from '../adabas/stamp.js';
import type { Message } from '../messages/message.js';
import type { Role } from '../nucleus/catalog.js';
import type { ConnectOptions, LocalConnection as DatabaseConnection } from '../nucleus/connection.js';
import type { IndexReport } from '../nucleus/index-check.js';
import type { Receipt } from '../nucleus/receipts.js';
import type { Origin } from '../nucleus/user.js';
import type { DatabaseContents, SavedFile, Section } from './archive/saved.js';
import type { AdminId, DistributionKey, ReplicateDefinition } from './definitions.js';
import type { LogEntry } from './log/entry.js';
import type { ChainLink, Target } from './target.js';

export type { ConnectOptions, DatabaseConnection, Receipt, Role };

export interface FileSummary {
  fnr: number;
  /** The DDM's name. */
  name?: string;
  roles: Role[];
  /** For ETP's own files: definitions, logged transactions and confirmations. */
  records: number;
  topIsn: number;
  /** Its initial copy has not ended, so it cannot be read yet. */
  incomplete: boolean;
}

export interface ConnectedUser {
  /** The ET user ID, if it has opened under one. */
  id: string;
  origin: Origin;
  connectedMs: number;
  holds: number;
}

export interface StoredRecord {
  isn: number;
  image: Image;
}

/** Records join the file when `commit` returns, and none do otherwise. Updates of the file wait meanwhile. */
export interface Load {
  /** A record without an ISN gets the next one. Gives the first record that is refused; then abort the load. */
  add(records: { isn?: number; image: Image }[]): Promise<{ index: number; message: Message } | undefined>;
  commit(): Promise<void>;
  /** Harmless after `commit`. */
  abort(): Promise<void>;
}

export interface RestorationPlan {
  /** A master that comes without its log leaves the log as it is. */
  files: SavedFile[];
  /** Later commits get later stamps. */
  stamp: Stamp;
  /** Otherwise only users that the database does not know get theirs. */
  replacesEtData: boolean;
}

/** Files are staged beside the present ones, which stay in use until `prepare`. */
export interface Restoration {
  add(fnr: number, section: Section, entries: Bytes): Promise<void>;
  /** Waits for open transactions and loads on the files, and keeps new ones out. */
  prepare(): Promise<void>;
  /** Puts all the files in place, in one commit. */
  exchange(): Promise<void>;
  /** Deletes what they held before. */
  sweep(): Promise<void>;
  /** Harmless after `exchange`. */
  abort(): Promise<void>;
}

/** What one administration file asks of a master's commits. */
export interface MasterSettings {
  admin: AdminId;
  verifyConsistency: boolean;
  /** The system profile's, which starts only under `startProgram`. */
  program?: { name: string; terminalId: string };
  startProgram: boolean;
  /** No commit asks for it, but a lost administration file is rebuilt from it. */
  userExit: boolean;
}

export interface MasterRole {
  logFnr: number;
  key?: DistributionKey;
  settings: MasterSettings[];
  /** When it last gained fields or descriptors. */
  altered?: Stamp;
}

export interface MasterState extends MasterRole {
  head: ChainLink;
  /** The newest of its transactions that the log no longer holds. */
  removedThrough: Stamp;
  /** How many of its transactions the log holds. */
  logged: number;
}

export interface LogState {
  /** Of the newest entry ever written, or of the newest master's definition. */
  head: Stamp;
  transactions: number;
}

export interface PinId {
  masterFnr: number;
  replicate: FileId;
  admin: AdminId;
  /** New each time that the pin is set. An `unpin` that names an older one has come late, and does nothing. */
  token?: string;
}

/** A replicate's claim on its master's transactions after `stamp`. It never runs ahead of the confirmation. */
export interface Pin extends PinId {
  stamp: Stamp;
  /** A lost administration file is rebuilt from it. */
  definition: ReplicateDefinition;
}

/** `from` and `through` count, and `after` does not. */
export interface LogRange {
  from?: Stamp;
  after?: Stamp;
  through?: Stamp;
  reverse?: boolean;
  limit: number;
}

/** The database at one moment. Reads give fewer items than the limit when they are large, and none only at the end. */
export interface Snapshot {
  /** Refuses a file that is missing, is one of ETP's own, or is incomplete. */
  fdt(fnr: number): Promise<Fdt>;
  readRecords(fnr: number, range: { afterIsn: number; limit: number }): Promise<StoredRecord[]>;
  master(fnr: number): Promise<MasterState | undefined>;
  log(fnr: number): Promise<LogState | undefined>;
  readLog(fnr: number, range: LogRange): Promise<LogEntry[]>;
  /** `loading` names the files that have got only a part of a committed load so far. */
  contents(): Promise<DatabaseContents & { loading: number[] }>;
  /** The next page after a key, with its own last key. Undefined at the end. */
  readSection(
    fnr: number,
    section: Section,
    after?: Bytes,
  ): Promise<{ entries: Bytes; count: number; last: Bytes } | undefined>;
  close(): Promise<void>;
}

/** An administration file's content: JSON texts by key. */
export interface Documents {
  /** Makes the file an administration file, creating it if need be. So does the first `write`. */
  open(fnr: number): Promise<Message[]>;
  get(fnr: number, keys: string[]): Promise<(string | undefined)[]>;
  /** Keys that start with `prefix`, beginning with `prefix + from` or the next one in the direction of reading. */
  scan(
    fnr: number,
    range: { prefix: string; from?: string; reverse?: boolean; limit: number },
  ): Promise<{ key: string; text: string }[]>;
  /** Writes all or, if some key does not hold what is `expected`, nothing. Null stands for no document. */
  write(fnr: number, changes: { key: string; text: string | null; expected?: string | null }[]): Promise<boolean>;
}

/** The roles that make a database log, and that keep its logs. */
export interface Logging {
  /** Refuses what `setMaster` would refuse, and changes nothing. */
  checkMaster(
    fnr: number,
    role: { logFnr: number; key?: DistributionKey; admin: AdminId },
    verifyLog: boolean,
  ): Promise<void>;
  /** Adds or changes the role for one administration file. Gives notices of what it created. It takes over an empty file as the log. */
  setMaster(fnr: number, role: { logFnr: number; key?: DistributionKey; settings: MasterSettings }): Promise<Message[]>;
  /** Logging ends when no administration file has the master any more. */
  releaseMaster(fnr: number, admin: AdminId): Promise<void>;
  pins(masterFnr: number): Promise<Pin[]>;
  /** Adds or moves a pin. Refuses a file that is no master. */
  pin(pin: Pin): Promise<void>;
  /** Moves existing pins forward. */
  advancePins(pins: Pin[]): Promise<void>;
  unpin(pin: PinId): Promise<void>;
  /**
   * Reads up to `reads` entries of the range and removes, in one commit, those that no pin claims; it stops early
   * once they hold more than `updates` changes. `last` is where to go on after, unless there is no more.
   */
  clean(
    fnr: number,
    range: { after: Stamp; through: Stamp; reads: number; updates: number },
  ): Promise<{ removed: number; last?: Stamp }>;
  /** Removes entries whether or not they are claimed, and gives how many there were. */
  remove(fnr: number, stamps: Stamp[]): Promise<number>;
  /** Resolves once the log has a durable entry after the stamp, or else after `timeoutMs`. Gives whether it has. */
  waitForLog(fnr: number, after: Stamp, timeoutMs: number): Promise<boolean>;
}

/**
 * One DBID, in this process or across a socket: arguments and results are plain data, and failures are EtpErrors.
 * Each change is durable when its promise resolves.
 */
export interface Database {
  readonly dbid: number;
  connect(options?: ConnectOptions): DatabaseConnection;
  /** The last commit of the connection or load that was given this name, for a caller that missed the answer. */
  receipt(name: string): Promise<Receipt | undefined>;
  /** In the order in which they came. */
  users(): Promise<ConnectedUser[]>;
  /** Ascending, and none if the database does not exist. */
  files(): Promise<FileSummary[]>;
  /** Refuses a file that is missing or is one of ETP's own. */
  fdt(fnr: number): Promise<Fdt>;
  defineFile(fnr: number, fdt: Fdt): Promise<void>;
  dropFile(fnr: number): Promise<void>;
  refreshFile(fnr: number): Promise<void>;
  /** Removes the password that a former replicate has kept. */
  unprotectFile(fnr: number): Promise<void>;
  /** Takes an FDT that only adds fields and descriptors. Updates of the file wait while an index is built. */
  alterFile(fnr: number, fdt: Fdt): Promise<void>;
  checkIndex(fnr: number, options: { repair: boolean }): Promise<IndexReport>;
  /** Reads all that the database has stored, and rejects if any of it is damaged. */
  checkStore(): Promise<void>;
  beginLoad(fnr: number, user: string, options?: { receipt?: string }): Promise<Load>;
  beginRestore(plan: RestorationPlan): Promise<Restoration>;
  /** If the database proves to be damaged, moves it out of the way for an empty one and gives where it now lies. */
  setAside(): Promise<string | undefined>;
  snapshot(): Promise<Snapshot>;
  readonly documents: Documents;
  readonly logging: Logging;
  readonly replicates: Target;
}
