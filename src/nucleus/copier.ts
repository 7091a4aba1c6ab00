import { type Conversion, frame } from '../adabas/buffers/conversion.js';
import { Refusal } from '../adabas/buffers/fault.js';
import type { CompiledFormat } from '../adabas/buffers/format.js';
import type { Step } from '../adabas/buffers/steps.js';
import type { Image } from '../adabas/image.js';
import type { GroupBuffer } from './group-buffer.js';

const ASCII = String.fromCharCode(...Array.from({ length: 0x80 }, (_, code) => code));
const LONGEST_COPIED_BYTES = 16 * 1024;
const WORD_BYTES = 4;
const BLANKS = 0x2020_2020;
const ZERO = 0x30;
const MINUS = 0x2d;
const PLUS_SIGN = 0xc;
/** The length byte of an item that has a longer length behind it. */
const LONG_ITEM = 0x7f;

/** Adds a record to the buffer. Gives false, and adds nothing, for a record that must go the general way. */
export type Copier = (image: Image, into: GroupBuffer) => boolean;

interface Column {
  slot: number;
  conversion: Conversion;
  /** The short way, if the value allows it. ASCII text stands in the buffer as it is stored. */
  way: 'text' | Conversion['digits'];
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
  return { slot: element.slot, conversion, way: verbatim ? 'text' : conversion.digits };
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
  /** Where in the buffer each slot's value begins and ends. */
  const [starts, ends] = [new Int32Array(slots), new Int32Array(slots)];
  return (image, into) => {
    if (image.length > LONGEST_COPIED_BYTES) return false;
    // The image is put behind the record, as bytes move much faster within a buffer than out of a string.
    const buffer = into.room(recordLength + 2 * image.length + 2 * WORD_BYTES);
    const { view } = into;
    let out = into.length;
    const source = out + recordLength + WORD_BYTES;
    const isAscii = buffer.write(image, source) === image.length;
    if (!isAscii) buffer.write(image, source, 'latin1');
    for (let slot = 0, at = source; slot < slots; slot++) {
      let length = at < source + image.length ? view.getUint8(at++) : 0;
      if (length === LONG_ITEM) {
        length = 0;
        for (const end = at + 4; at < end; at++) length = (length << 7) | view.getUint8(at);
      }
      starts[slot] = at;
      at += length;
      ends[slot] = at;
    }
    try {
      for (const { slot, conversion, way } of columns) {
        const from = starts[slot] ?? 0;
        const to = ends[slot] ?? 0;
        const end = out + conversion.length;
        const isNegative = to > from && view.getUint8(from) === MINUS;
        if (way === 'text' && isAscii && to - from <= end - out) copyText(view, from, to, out, end);
        else if (way === 'unpacked' && !isNegative && to - from <= end - out) copyDigits(view, from, to, out, end);
        else if (way === 'packed' && !isNegative && to - from < 2 * (end - out)) packDigits(view, from, to, out, end);
        else {
          const bytes = frame(conversion, image.slice(from - source, to - source));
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

/** By words, so it may write up to three bytes beyond the end, where the next value is yet to come. */
function copyText(view: DataView, from: number, to: number, start: number, end: number): void {
  for (let at = 0; at < to - from; at += WORD_BYTES) view.setInt32(start + at, view.getInt32(from + at, true), true);
  for (let at = start + to - from; at < end; at += WORD_BYTES) view.setInt32(at, BLANKS, true);
}

function copyDigits(view: DataView, from: number, to: number, start: number, end: number): void {
  for (let out = end - 1, at = to - 1; out >= start; out--, at--) {
    view.setUint8(out, at >= from ? view.getUint8(at) : ZERO);
  }
}

function packDigits(view: DataView, from: number, to: number, start: number, end: number): void {
  for (let out = end - 1, at = to - 1, low = PLUS_SIGN; out >= start; out--, at -= 2) {
    view.setUint8(out, (at >= from ? view.getUint8(at) << 4 : 0) | low);
    low = at > from ? view.getUint8(at - 1) & 0xf : 0;
  }
}
