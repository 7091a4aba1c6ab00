import type { Bytes } from '../adabas/bytes.js';
import type { Fdt } from '../adabas/fdt.js';
import type { FileId } from '../adabas/file-id.js';
import type { Image } from '../adabas/image.js';
import type { Stamp } from '../adabas/stamp.js';
import type { Message } from '../messages/message.js';
import type { AdminId, Criterion, MasterDefinition, ReplicateDefinition } from './definitions.js';

/** A master's last transaction up to some point, and how many it has had by then. */
export interface ChainLink {
  stamp: Stamp;
  sequence: number;
}

/** A follower's place in the chain of its source's publications, and in the stream. */
export interface StreamPosition {
  origin: string;
  number: number;
  id: string;
  sequence: number;
  /** The ID of the copy that it started from. */
  copy: string;
}

/** How far a replicate has got. */
export interface Confirmation {
  /** It holds all that the log had up to this stamp, whichever master the entry there belongs to. */
  stamp: Stamp;
  /** The master's next transaction must name this one as its predecessor. */
  last: ChainLink;
  /** Present until the initial copy is whole: the master's ISNs up to this one have been copied. */
  copiedThrough?: number;
  /** Of a file that follows a stream. */
  position?: StreamPosition;
}

/** What a target needs to know about a replicate. */
export interface ReplicateSpecification {
  fnr: number;
  confirmationFnr: number;
  admin: AdminId;
  master: FileId;
  /** The master's. Images arrive in its layout. */
  fdt: Fdt;
  /** When the master last gained fields or descriptors. Before it, the values of a new unique one may repeat. */
  altered?: Stamp;
  criterion: Criterion;
  keyField?: string;
  /** Without the password. A target that keeps them lets a lost administration file and master be rebuilt. */
  definitions: { master: MasterDefinition; replicate: ReplicateDefinition };
}

/** A stricter check of files that already exist: the screens' "Verify FDT". */
export interface ReplicateChecks {
  replicate: boolean;
  confirmation: boolean;
  /** For a file that has kept one from an earlier time as a replicate. */
  password?: string | undefined;
}

/**
 * `put` makes the replicate hold this image, whether or not it has the record yet. `remove` has the last image.
 * `discard` comes from the target's own `surplus`, and names a record in whatever way that target needs.
 */
export interface RecordChange {
  action: 'put' | 'remove' | 'discard';
  /** Present for the master's update, as in its log. With the image it tells the record's earlier index entries. */
  overwritten?: Bytes;
  isn: number;
  image: Image;
}

export interface ReplicateRun {
  fnr: number;
  expected: Confirmation;
  next: Confirmation;
  /** Of a part of a copy. Two copies from one moment pass the same confirmations, and only this tells them apart. */
  definition?: ReplicateDefinition;
  /** In the order in which they happened. */
  changes: RecordChange[];
  /** It has all that the master did to the replicate's key ranges between the two confirmations, and nothing else. */
  faithful?: boolean;
}

/** Whole transactions, or a part of an initial copy, for replicates in one database. */
export interface Run {
  replicates: ReplicateRun[];
  etData?: { user: string; data: Bytes };
}

/** Nothing of a run is applied unless its outcome is `applied`. */
export type RunOutcome =
  /** A warning tells of values that the target has no place for, in this run or in those just before it. */
  | { outcome: 'applied'; warnings?: Message[] }
  /** A confirmation is no longer the expected one. */
  | { outcome: 'overtaken' }
  | { outcome: 'refused'; fnr: number; isn?: number; message: Message };

export interface Difference {
  /** The master's, but for a surplus record. */
  isn: number;
  kind: 'missing' | 'different' | 'surplus';
  /** Of one that is different: fields or columns. */
  fields?: string[];
}

/** A replicate and its confirmation at one moment. It compares in its own terms, as a table may hold less than a record. */
export interface Inspection {
  /** Present where only some of the records can be compared. It takes the place of the report that all are equal. */
  readonly partial?: Message;
  confirmation(): Promise<Confirmation | undefined>;
  /** Gives those of the master's records that the replicate lacks or has otherwise. */
  compare(records: { isn: number; image: Image }[]): Promise<Difference[]>;
  /** Whatever the replicate has for these records is no surplus. */
  excuse(records: { isn: number; image: Image }[]): Promise<void>;
  /** The next records that neither `compare` nor `excuse` has met, each as its `discard`. None only at the end. */
  surplus(): Promise<RecordChange[]>;
  close(): Promise<void>;
}

/** A database that holds replicates. Where it cannot be reached, a method rejects with a transient response. */
export interface Target {
  /** Refuses what `establish` would refuse, and changes nothing. */
  check(replicate: ReplicateSpecification, checks: ReplicateChecks): Promise<void>;
  /**
   * Makes an empty replicate with this confirmation, in place of any earlier copy. Gives notices of what it
   * created. It refuses to replace records that are no copy, unless the caller has found them in the master.
   */
  establish(replicate: ReplicateSpecification, start: Confirmation, options: { replace: boolean }): Promise<Message[]>;
  /** Takes on a changed definition that leaves the records as they are, or fields that the master has gained. */
  amend(replicate: ReplicateSpecification): Promise<Message[]>;
  /** Undefined if the replicate has not been established. */
  confirmation(fnr: number): Promise<Confirmation | undefined>;
  /** Commits the changes and the confirmations together. Runs are taken in order, and may be sent without waiting. */
  apply(run: Run): Promise<RunOutcome>;
  inspect(fnr: number): Promise<Inspection>;
  /** Ends the role, and keeps the records of a whole copy. An Adabas file stays protected by the password. */
  release(fnr: number, passwordHash?: string): Promise<void>;
}

export function sameConfirmation(one: Confirmation | undefined, other: Confirmation): boolean {
  if (one?.stamp !== other.stamp || one.last.stamp !== other.last.stamp) return false;
  const [own, theirs] = [one.position, other.position];
  return one.copiedThrough === other.copiedThrough && own?.id === theirs?.id && own?.copy === theirs?.copy;
}
