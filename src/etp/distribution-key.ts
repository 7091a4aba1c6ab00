import { type Bytes, textToBytes, toHex } from '../adabas/bytes.js';
import { type FileId, formatFileId } from '../adabas/file-id.js';
import type { Derived, Element, Field, Layout } from '../adabas/layout.js';
import { definitionMessages } from '../messages/core.js';
import { printable } from '../messages/printable.js';
import { DefinitionError } from './definition-error.js';
import { type DistributionKey, type KeyRange, MAX_KEY_RANGES } from './definitions.js';

interface KeyFormat {
  kind: 'text' | 'binary' | 'integer' | 'float';
  /** The most characters, bytes or digits that a value has. */
  length: number;
}

type Comparable = string | bigint | number;

const INTEGER_DIGITS: Record<number, number> = { 1: 3, 2: 5, 4: 10, 8: 19 };
const UNSIZED: Record<string, KeyFormat> = {
  D: { kind: 'integer', length: 7 },
  T: { kind: 'integer', length: 13 },
  L: { kind: 'binary', length: 1 },
};

/** Reads a Natural format such as `A15`. */
export function parseKeyFormat(text: string): KeyFormat | undefined {
  const [, letter = '', digits] = /^([A-Z])(\d{1,3})?$/.exec(text.toUpperCase()) ?? [];
  if (digits === undefined) return UNSIZED[letter];
  const length = Number(digits);
  const upTo = (most: number, kind: KeyFormat['kind']): KeyFormat | undefined =>
    length >= 1 && length <= most ? { kind, length } : undefined;
  if (letter === 'A' || letter === 'U') return upTo(253, 'text');
  if (letter === 'B') return upTo(126, 'binary');
  if (letter === 'N' || letter === 'P') return upTo(29, 'integer');
  if (letter === 'F') return length === 4 || length === 8 ? { kind: 'float', length: 24 } : undefined;
  const most = letter === 'I' ? INTEGER_DIGITS[length] : undefined;
  return most === undefined ? undefined : { kind: 'integer', length: most };
}

/** The Natural format that holds the values of a field. */
function naturalFormatOf({ format, length }: Field | Derived): string {
  if (format === 'A') return `A${length || 253}`;
  if (format === 'W') return `U${Math.ceil((length || 253) / 2)}`;
  if (format === 'B') return `B${length || 126}`;
  if (format === 'P') return `P${(length || 15) * 2 - 1}`;
  return `${{ F: 'I', G: 'F', U: 'N' }[format]}${length || 29}`;
}

function whyUnfit(element: Element): string | undefined {
  if (element.kind === 'periodic') return 'a periodic group';
  if (element.kind === 'group') return 'a group';
  if (element.periodic !== undefined) return 'in a periodic group';
  if (element.multiple) return 'a multiple-value field';
  return element.kind === 'derived' && element.definition.kind === 'phonetic' ? 'a phonetic descriptor' : undefined;
}

/** Gives the key as it is stored. Only `verify` asks that the format be long enough for every value. */
export function checkKey(file: FileId, layout: Layout, key: DistributionKey, verify: boolean): DistributionKey {
  if (key.field === '' || key.format === '') {
    throw new DefinitionError(definitionMessages.keyIncomplete(), key.field === '' ? 'keyField' : 'keyFormat');
  }
  const element = layout.elements.get(key.field) ?? layout.elements.get(key.field.toUpperCase());
  if (element === undefined) {
    const message = definitionMessages.noSuchKeyField({ file: formatFileId(file), field: printable(key.field) });
    throw new DefinitionError(message, 'keyField');
  }
  const what = whyUnfit(element);
  if (what !== undefined || (element.kind !== 'field' && element.kind !== 'derived')) {
    throw new DefinitionError(definitionMessages.unfitKeyField({ field: element.name, what: what ?? '' }), 'keyField');
  }
  const format = key.format.toUpperCase();
  const given = parseKeyFormat(format);
  if (given === undefined) {
    throw new DefinitionError(definitionMessages.badKeyFormat({ format: printable(format) }), 'keyFormat');
  }
  const natural = naturalFormatOf(element);
  const own = parseKeyFormat(natural) ?? given;
  // Natural's P6 takes the same four bytes as P7, and a field of variable length has no length to compare.
  const needed = element.length === 0 ? 0 : own.length - (element.format === 'P' ? 1 : 0);
  if (given.kind !== own.kind || (verify && given.length < needed)) {
    throw new DefinitionError(
      definitionMessages.keyFormatMismatch({ format, field: element.name, natural }),
      'keyFormat',
    );
  }
  return { field: element.name, format };
}

function fromTyped({ kind, length }: KeyFormat, text: string): Comparable | undefined {
  if (kind === 'text') return [...text].length <= length ? textToBytes(text) : undefined;
  const typed = text.trim();
  if (kind === 'binary')
    return /^[\da-f]+$/i.test(typed) && typed.length <= length * 2 ? BigInt(`0x${typed}`) : undefined;
  if (kind === 'float') return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(typed) ? Number(typed) : undefined;
  return /^[+-]?\d+$/.test(typed) && typed.replace(/^[+-]?0*/, '').length <= length ? BigInt(typed) : undefined;
}

function fromStored({ kind }: KeyFormat, value: Bytes): Comparable {
  if (kind === 'text') return value;
  if (kind === 'binary') return BigInt(`0x0${toHex(value)}`);
  return kind === 'float' ? Number(value) : BigInt(value);
}

/** Text compares as if filled up with blanks, as Adabas has it. */
function atMost(a: Comparable, b: Comparable): boolean {
  if (typeof a !== 'string' || typeof b !== 'string') return a <= b;
  const length = Math.max(a.length, b.length);
  return a.padEnd(length) <= b.padEnd(length);
}

function formatOf(key: DistributionKey): KeyFormat {
  const format = parseKeyFormat(key.format);
  if (format === undefined) throw new DefinitionError(definitionMessages.badKeyFormat(key), 'keyFormat');
  return format;
}

/** Gives the ranges as they are stored: without empty rows, and with a lone value copied to the other end. */
export function checkRanges(key: DistributionKey, ranges: KeyRange[]): KeyRange[] {
  const format = formatOf(key);
  const checked: KeyRange[] = [];
  for (const [range, typed] of ranges.entries()) {
    const [first, second] = [typed.start.trimEnd(), typed.end.trimEnd()];
    if (first === '' && second === '') continue;
    const read = (text: string, end: 'start' | 'end'): Comparable => {
      const value = fromTyped(format, text);
      if (value !== undefined) return value;
      const message = definitionMessages.badKeyValue({ value: printable(text), format: key.format });
      throw new DefinitionError(message, { range, end });
    };
    const [start, end] = [first || second, second || first];
    if (!atMost(read(start, first === '' ? 'end' : 'start'), read(end, 'end'))) {
      const message = definitionMessages.rangeReversed({ start: printable(start), end: printable(end) });
      throw new DefinitionError(message, { range, end: 'start' });
    }
    if (checked.push({ start, end }) > MAX_KEY_RANGES) {
      throw new DefinitionError(definitionMessages.tooManyRanges({ max: MAX_KEY_RANGES }), { range, end: 'start' });
    }
  }
  return checked;
}

/** Tells whether a stored key value lies in one of the checked ranges. */
export function rangeTest(key: DistributionKey, ranges: KeyRange[]): (value: Bytes) => boolean {
  const format = formatOf(key);
  const bounds = ranges.map(
    ({ start, end }) => [fromTyped(format, start) ?? '', fromTyped(format, end) ?? ''] as const,
  );
  return (stored) => {
    const value = fromStored(format, stored);
    return bounds.some(([start, end]) => atMost(start, value) && atMost(value, end));
  };
}
