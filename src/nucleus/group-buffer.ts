import type { Bytes } from '../adabas/bytes.js';

const FIRST_BYTES = 2048;
const LARGEST_SPARE_BYTES = 4 * 1024 * 1024;

/** Fresh memory of this size comes from the system page by page, which is slower than filling it. */
const spares: Buffer[] = [];

const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);

/** The record buffer of a multifetch. Joining a thousand records as strings costs more than reading them. */
export class GroupBuffer {
  length = 0;
  private buffer = spares.pop() ?? Buffer.allocUnsafe(FIRST_BYTES);
  /** Of the buffer that `room` gives. */
  view = viewOf(this.buffer);
  /** Where each record begins, and where the last one ends. */
  private readonly bounds = [0];

  constructor(first: Bytes) {
    this.add(first);
  }

  add(record: Bytes): void {
    this.room(record.length).write(record, this.length, 'latin1');
    this.added(record.length);
  }

  /** A buffer with room for so many bytes from `length` on. */
  room(bytes: number): Buffer {
    if (this.length + bytes > this.buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.length + bytes, this.buffer.length * 4));
      this.buffer.copy(larger, 0, 0, this.length);
      this.buffer = larger;
      this.view = viewOf(larger);
    }
    return this.buffer;
  }

  /** Counts what was written into the room as a record. */
  added(bytes: number): void {
    this.length += bytes;
    this.bounds.push(this.length);
  }

  /** Of its first so many records. */
  lengthOf(records: number): number {
    return this.bounds[records] ?? this.length;
  }

  /** Gives its first so many records. Nothing may be added afterwards. */
  finish(records: number): Bytes {
    if (spares.length === 0 && this.buffer.length <= LARGEST_SPARE_BYTES) spares.push(this.buffer);
    return this.buffer.toString('latin1', 0, this.lengthOf(records));
  }
}
