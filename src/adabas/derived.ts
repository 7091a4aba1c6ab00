import { trimEnd } from './buffers/caller.js';
import {
  decodeFixed,
  decodePacked,
  decodeUnpacked,
  encodeFixed,
  encodePacked,
  encodeUnpacked,
  trimStart,
} from './buffers/numbers.js';
import type { Bytes } from './bytes.js';
import type { FieldSlot, Occurrence, Slot } from './image.js';
import type { Derived, Field } from './layout.js';
import { phoneticKey } from './phonetic.js';

export type Part = Derived['parts'][number];

const NOT_ASCII = /[\x80-\xff]/;
/** A UTF-8 sequence, or else one byte. */
const CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|./gs;

/**
 * What a record gives to the index of a sub-, super- or phonetic descriptor, without suppressed and SQL nulls.
 * `occurrence` is 0 outside a periodic group.
 */
export function derivedValues(
  derived: Derived,
  slotAt: (slot: number) => Slot,
): { value: Bytes; occurrence: number }[] {
  const found: { value: Bytes; occurrence: number }[] = [];
  const { parts, periodic } = derived;
  const occurrences = periodic === undefined ? [[]] : (slotAt(periodic.slot) as Occurrence[]);
  for (const [index, occurrence] of occurrences.entries()) {
    const slots = parts.map(({ field }) => (field.periodic ? occurrence[field.slot] : slotAt(field.slot)) as FieldSlot);
    const count = slots.find((slot) => Array.isArray(slot))?.length ?? 1;
    for (let at = 0; at < count; at++) {
      const parents = slots.map((slot) => (Array.isArray(slot) ? (slot[at] ?? '') : slot));
      const value = indexedValue(derived, parents);
      if (value !== undefined) found.push({ value, occurrence: periodic === undefined ? 0 : index + 1 });
    }
  }
  return found;
}

function indexedValue(derived: Derived, parents: (Bytes | null)[]): Bytes | undefined {
  const { parts, definition } = derived;
  if (parts.some(({ field }, at) => parents[at] === null || (parents[at] === '' && field.nullSuppressed))) {
    return undefined;
  }
  const value = derive(derived, parents as Bytes[]);
  return value === '' && (definition.kind === 'phonetic' || parts[0]?.field.nullSuppressed) ? undefined : value;
}

/**
 * The value for one value of each part's parent. A subdescriptor's is in the stored form of its format.
 * A superdescriptor's is its parts at full length: binary high-order byte first, unpacked in ASCII, packed with F or D.
 */
export function derive({ parts, definition: { kind } }: Derived, parents: Bytes[]): Bytes {
  let value = '';
  for (const [at, part] of parts.entries()) {
    const parent = parents[at] ?? '';
    if (kind === 'phonetic') return phoneticKey(parent);
    if (kind === 'sub') return subValue(part, parent);
    value += partBytes(part, parent);
  }
  return value;
}

/** Positions in text count characters, as a field's length does, so that a part never ends inside one. */
export function sliceText(field: Field, text: Bytes, start: number, end: number): Bytes {
  if (!NOT_ASCII.test(text) || field.definition.options.includes('NV')) {
    return text.slice(start, end).padEnd(end - start);
  }
  const characters = (text.slice(0, end * 4).match(CHARACTER) ?? []).slice(start, end);
  return characters.join('') + ' '.repeat(end - start - characters.length);
}

function partBytes({ field, from, to }: Part, value: Bytes): Bytes {
  const fromRight = (bytes: Bytes, padding: Bytes): Bytes =>
    bytes
      .padStart(to, padding)
      .slice(-to)
      .slice(0, to - from + 1);
  switch (field.format) {
    case 'B':
      return fromRight(value, '\0');
    case 'F':
      return fromRight(encodeFixed(value, 8), value.startsWith('-') ? '\xff' : '\0');
    case 'P':
      return fromRight(encodePacked(value, 0, 0xf), '\0');
    case 'U':
      return fromRight(encodeUnpacked(value, 0, 'ascii'), '0');
    default:
      return sliceText(field, value, from - 1, to);
  }
}

function subValue(part: Part, parent: Bytes): Bytes {
  const bytes = partBytes(part, parent);
  switch (part.field.format) {
    case 'B':
      return trimStart(bytes, '\0');
    case 'F':
      return decodeFixed(bytes);
    case 'U':
      return decodeUnpacked(bytes, 'ascii');
    case 'P':
      // Without its last byte the part has no sign, and takes the parent's in place of a further digit.
      if (part.from === 1) return decodePacked(bytes);
      return decodePacked(bytes + (parent.startsWith('-') ? '\x0d' : '\x0f')).slice(0, -1);
    default:
      return trimEnd(bytes);
  }
}
