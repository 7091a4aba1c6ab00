import { type Conversion, frame } from '../adabas/buffers/conversion.js';
import { Refusal } from '../adabas/buffers/fault.js';
import type { CompiledFormat } from '../adabas/buffers/format.js';
import type { Step } from '../adabas/buffers/steps.js';
import type { Bytes } from '../adabas/bytes.js';
import type { Image } from '../adabas/image.js';

const FIRST_BYTES = 2048;
const ASCII = String.fromCharCode(...Array.from({ length: 0x80 }, (_, code) => code));
const LARGEST_SPARE_BYTES = 4 * 1024 * 1024;
const BLANK = 0x20;
const LONGEST_COPIED_BYTES = 16 * 1024;
/** Beyond this, a native copy is worth its call. */
const LONGEST_LOOP_BYTES = 32;
/** The length byte of an item that has a longer length behind it. */
const LONG_ITEM = 0x7f;

/** Fresh memory of this size comes from the system page by page, which is slower than filling it. */
const spares: Buffer[] = [];

/** The record buffer of a multifetch. Joining a thousand records as strings costs more than reading them. */
export class GroupBuffer {
  length = 0;
  private buffer = spares.pop() ?? Buffer.allocUnsafe(FIRST_BYTES);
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

/** Adds a record to the buffer. Gives false, and adds nothing, for a record that must go the general way. */
export type Copier = (image: Image, into: GroupBuffer) => boolean;

interface Column {
  slot: number;
  conversion: Conversion;
  /** ASCII text stands in the buffer as it is stored. */
  verbatim: boolean;
}

const copiers = new WeakMap<CompiledFormat, Copier | null>();

/** For a format of single values at fixed lengths, which go from the image into the buffer without being decoded. */
export function copierOf(format: CompiledFormat): Copier | undefined {
  let copier = copiers.get(format);
  if (copier === undefined) {
    const [choice, further] = format.choices;
    const columns = choice?.steps.map(columnOf) ?? [];
    const flat = further === undefined && choice?.test === undefined && !columns.includes(undefined);
    copier = flat ? copying(columns as Column[]) : null;
    copiers.set(format, copier);
  }
  return copier ?? undefined;
}

function columnOf(step: Step): Column | undefined {
  if (step.kind !== 'value' || step.segment || step.conversion.length === 0) return undefined;
  const { element, conversion } = step;
  if (element.kind !== 'field' || element.multiple || element.nullable) return undefined;
  const verbatim = element.format === 'A' && conversion.blank === ' ' && keepsAscii(conversion);
  return { slot: element.slot, conversion, verbatim };
}

function keepsAscii(conversion: Conversion): boolean {
  try {
    return conversion.encode(ASCII) === ASCII;
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

function copying(columns: Column[]): Copier {
  const recordLength = columns.reduce((sum, { conversion }) => sum + conversion.length, 0);
  const slots = columns.reduce((most, { slot }) => Math.max(most, slot + 1), 0);
  /** Where each slot's value begins and ends. */
  const [starts, ends] = [new Int32Array(slots), new Int32Array(slots)];
  return (image, into) => {
    if (image.length > LONGEST_COPIED_BYTES) return false;
    for (let slot = 0, at = 0; slot < slots; slot++) {
      let length = at < image.length ? image.charCodeAt(at++) : 0;
      if (length === LONG_ITEM) {
        length = 0;
        for (const end = at + 4; at < end; at++) length = (length << 7) | image.charCodeAt(at);
      }
      starts[slot] = at;
      at += length;
      ends[slot] = at;
    }
    // The image is put behind the record, as bytes move much faster within a buffer than out of a string.
    const buffer = into.room(recordLength + 2 * image.length);
    let out = into.length;
    const source = out + recordLength;
    const isAscii = buffer.write(image, source, 'utf8') === image.length;
    try {
      for (const { slot, conversion, verbatim } of columns) {
        const from = starts[slot] ?? 0;
        const to = ends[slot] ?? 0;
        const end = out + conversion.length;
        if (verbatim && isAscii && to - from <= conversion.length) {
          copyPadded(buffer, source + from, source + to, out, end);
        } else {
          const bytes = frame(conversion, image.slice(from, to));
          for (let at = 0; at < bytes.length; at++) buffer[out + at] = bytes.charCodeAt(at);
        }
        out = end;
      }
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
    into.added(recordLength);
    return true;
  };
}

function copyPadded(buffer: Buffer, from: number, to: number, start: number, end: number): void {
  let out = start;
  if (to - from > LONGEST_LOOP_BYTES) {
    buffer.copyWithin(out, from, to);
    out += to - from;
  } else for (let at = from; at < to; at++) buffer[out++] = buffer[at] ?? 0;
  while (out < end) buffer[out++] = BLANK;
}
