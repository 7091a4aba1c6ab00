import type { Bytes } from '../bytes.js';
import { NATIVE } from '../call.js';
import { MAX_OCCURRENCES, type Occurrence, type Patch, type Value } from '../image.js';
import type { Field, Layout, PeriodicGroup } from '../layout.js';
import { type Conversion, conversionOf, frame, isLong, isText } from './conversion.js';
import { placed } from './fault.js';
import { decodeFloat, encodeFloat, unsigned } from './numbers.js';

const MAX_PREFIXED = 253;
const NULL = '\xff\xff';
const NOT_NULL = '\0\0';

const conversions = new WeakMap<Field, Map<number, Conversion>>();

/**
 * The buffers of an update that puts exactly this patch on any record, in the native architecture. Standard lengths are
 * used wherever they serve, so that the same fields mostly give the same format buffer.
 */
export function patchToBuffers(layout: Layout, patch: Patch): { format: Bytes; record: Bytes } {
  const buffers = new Buffers();
  for (const element of layout.slots) {
    const slot = patch[element.slot];
    if (slot === undefined) continue;
    if (element.kind === 'periodic') addOccurrences(buffers, element, slot as Occurrence[]);
    else if (element.multiple) {
      const values = slot as Bytes[];
      buffers.add(`${element.name}C,2,B`, countOf(values));
      buffers.addValues(element, '1-N', values, (at) => `${at + 1}`);
    } else {
      if (element.nullable) buffers.add(`${element.name}S`, slot === null ? NULL : NOT_NULL);
      buffers.addValues(element, '', [(slot as Value) ?? ''], () => '');
    }
  }
  return { format: `${buffers.format}.`, record: buffers.record };
}

/** A list that is too long gets a count that the update refuses. */
const countOf = (list: unknown[]): Bytes => unsigned(Math.min(list.length, MAX_OCCURRENCES + 1), 2, NATIVE.byteOrder);

function addOccurrences(buffers: Buffers, group: PeriodicGroup, occurrences: Occurrence[]): void {
  buffers.add(`${group.name}C,2,B`, countOf(occurrences));
  for (const field of group.fields) {
    if (!field.multiple) {
      const values = occurrences.map((one) => (one[field.slot] ?? '') as Bytes);
      buffers.addValues(field, '1-N', values, (at) => `${at + 1}`);
      continue;
    }
    const lists = occurrences.map((one) => (one[field.slot] ?? []) as Bytes[]);
    buffers.add(`${field.name}1-NC,2,B`, lists.map(countOf).join(''));
    const indexOf = (at: number): string =>
      lists.flatMap((list, outer) => list.map((_, inner) => `${outer + 1}(${inner + 1})`))[at] ?? '';
    buffers.addValues(field, '1-N(1-N)', lists.flat(), indexOf);
  }
}

class Buffers {
  format = '';
  record = '';

  add(entry: string, bytes: Bytes): void {
    this.format += this.format === '' ? entry : `,${entry}`;
    this.record += bytes;
  }

  /** `indexOf` names one of the values on its own. */
  addValues(field: Field, index: string, values: Bytes[], indexOf: (at: number) => string): void {
    const length = lengthFor(field, values);
    const tooLong = (value: Bytes): boolean =>
      length === 0 && values.length > 1 && value.length > MAX_PREFIXED && !isLong(field.definition);
    let bytes = '';
    for (const value of values) bytes += this.encode(field, length, tooLong(value) ? '' : value);
    this.add(length === field.length ? field.name + index : `${field.name}${index},${length}`, bytes);
    // Text with NB cannot be padded, so what is too long for a length byte follows with a length of its own.
    if (length > 0) return;
    for (const [at, value] of values.entries()) {
      if (tooLong(value)) this.add(`${field.name}${indexOf(at)},${value.length}`, value);
    }
  }

  private encode(field: Field, length: number, value: Bytes): Bytes {
    try {
      return frame(conversionFor(field, length), value);
    } catch (error) {
      throw placed(error, { buffer: 'R', offset: this.record.length, field: field.name });
    }
  }
}

/** One length that carries all the values unchanged. 0 puts each after its own. */
function lengthFor(field: Field, values: Bytes[]): number {
  if (field.format === 'G' && field.length === 4) {
    return values.every((value) => decodeFloat(encodeFloat(value, 4)) === value) ? 4 : 8;
  }
  if (!isText(field.format) || field.length === 0) return field.length;
  if (isLong(field.definition)) return 0;
  let longest = field.length;
  for (const value of values) longest = Math.max(longest, value.length);
  if (!field.definition.options.includes('NB')) return longest;
  return values.length === 1 && longest > MAX_PREFIXED && values[0]?.length === longest ? longest : 0;
}

function conversionFor(field: Field, length: number): Conversion {
  let byLength = conversions.get(field);
  if (byLength === undefined) {
    byLength = new Map();
    conversions.set(field, byLength);
  }
  let conversion = byLength.get(length);
  if (conversion === undefined) {
    conversion = conversionOf(field, { length }, NATIVE);
    byLength.set(length, conversion);
  }
  return conversion;
}
