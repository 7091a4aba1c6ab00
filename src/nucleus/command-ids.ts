import type { Bytes } from '../adabas/bytes.js';
import { ResponseError } from '../adabas/call.js';
import { callMessages } from '../messages/calls.js';
import { EtpError } from '../messages/message.js';
import type { Range } from '../store/store.js';
import { type FormatIds, newFormatIds } from './format-pool.js';
import { LIMITS } from './limits.js';

/** Where a sequential read stands. */
export interface Sequence {
  kind: 'physical' | 'logical' | 'values';
  fnr: number;
  /** Of a logical read or a read of values. */
  descriptor?: string;
  /** The only occurrence of a periodic group that it reads. */
  occurrence?: number;
  /** Of the value that L9 gave last. */
  lastKey?: Bytes;
  /** The part of the file or the index that it may read. */
  spans: Range[];
  reverse: boolean;
  /** Of what it gave last, or of where it was told to start. */
  position?: Bytes;
  /** A multifetch has reported its end. It stays only to repeat that to a caller that reads on. */
  ended?: boolean;
}

export interface IsnList {
  fnr: number;
  isns: Uint32Array;
  /** In ISN order, and not sorted by descriptors. */
  ascending: boolean;
  /** Stored whole with option H. Otherwise only what lies from `next` on counts as stored. */
  saved: boolean;
  /** The index of the first ISN that has not been given out. */
  next: number;
}

/** An overflow list that has been given out whole. It stays only so that GET NEXT finds its end. */
export function isSpent(list: IsnList): boolean {
  return !list.saved && list.next >= list.isns.length;
}

/** What one user's command IDs stand for. */
export class CommandIds {
  readonly sequences = new Map<Bytes, Sequence>();
  readonly lists = new Map<Bytes, IsnList>();
  readonly formats: FormatIds = newFormatIds();
  lastGenerated = 0;

  addSequence(id: Bytes, sequence: Sequence): void {
    if (!this.sequences.has(id)) this.makeRoom();
    this.sequences.set(id, sequence);
  }

  addList(id: Bytes, list: IsnList): void {
    if (!this.lists.has(id)) this.makeRoom();
    const kept = isSpent(list) ? { ...list, isns: new Uint32Array(), next: 0 } : list;
    if (kept.isns.length > 0) {
      let isns = kept.isns.length;
      for (const [otherId, other] of this.lists) {
        if (isSpent(other)) other.isns = new Uint32Array();
        else if (otherId !== id) isns += other.isns.length;
      }
      if (isns > LIMITS.isns) throw new EtpError(callMessages.listsTooLong({ max: LIMITS.isns }));
    }
    this.lists.set(id, kept);
  }

  /** A list that a search or S8 or S9 may use. */
  storedList(id: Bytes): IsnList | undefined {
    const list = this.lists.get(id);
    return list === undefined || isSpent(list) ? undefined : list;
  }

  release(id: Bytes): void {
    this.sequences.delete(id);
    this.lists.delete(id);
    this.formats.delete(id);
  }

  private makeRoom(): void {
    const isFull = (): boolean => this.sequences.size + this.lists.size >= LIMITS.commandIds;
    if (!isFull()) return;
    for (const [id, list] of this.lists) if (isSpent(list)) this.lists.delete(id);
    for (const [id, sequence] of this.sequences) if (sequence.ended) this.sequences.delete(id);
    if (isFull()) throw new ResponseError(46);
  }
}
