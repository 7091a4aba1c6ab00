import type { Format, NaturalFormat } from '../adabas/fdt.js';
import type { Part, SchemaField } from './model.js';

/** A column's type, in no database's words. A length of 0 is unlimited. */
export type ColumnType =
  | { kind: 'text' | 'binary'; length: number }
  | { kind: 'decimal'; digits: number; decimals: number }
  | { kind: 'integer'; bytes: number }
  | { kind: 'timestamp'; utc: boolean }
  | { kind: 'float' | 'boolean' | 'date' | 'time' };

const MAX_NUMERIC_BINARY = 8;
const MAX_BINARY = 126;

export function typeOfField({ natural, binary, date }: SchemaField): ColumnType {
  if (natural === undefined) throw new Error('A group has no type');
  if (binary) return { kind: 'binary', length: 0 };
  if (date?.mask === 'TIME') return { kind: 'time' };
  return natural.letter === 'T' ? { kind: 'timestamp', utc: date?.utc ?? false } : typeOf(natural);
}

export function typeOfPart(part: Part): ColumnType {
  return typeOf(naturalOfPart(part));
}

export function naturalOfPart({ letter, length, decimals }: Part): NaturalFormat {
  return { letter, length: (letter === 'P' ? length * 2 - 1 : length) - decimals, decimals };
}

function typeOf({ letter, length, decimals }: NaturalFormat): ColumnType {
  switch (letter) {
    case 'A':
    case 'U':
      return { kind: 'text', length };
    case 'B':
      if (length === 0 || length > MAX_NUMERIC_BINARY) return { kind: 'binary', length };
      return { kind: 'decimal', digits: `${256n ** BigInt(length) - 1n}`.length, decimals: 0 };
    case 'N':
    case 'P':
      return { kind: 'decimal', digits: length + decimals, decimals };
    case 'I':
      return { kind: 'integer', bytes: length };
    case 'F':
      return { kind: 'float' };
    case 'L':
      return { kind: 'boolean' };
    case 'D':
      return { kind: 'date' };
    case 'T':
      return { kind: 'timestamp', utc: false };
  }
}

/** The Adabas format and length in which a record buffer holds a Natural format. */
export function bufferFormat({ letter, length, decimals }: NaturalFormat): { format: Format; length: number } {
  const digits = length + decimals;
  const formats: Record<NaturalFormat['letter'], [Format, number]> = {
    A: ['A', length],
    U: ['W', length * 2],
    B: [length === 0 || length > MAX_BINARY ? 'A' : 'B', length],
    N: ['U', digits],
    P: ['P', Math.floor(digits / 2) + 1],
    I: ['F', length],
    F: ['G', length],
    D: ['P', 4],
    T: ['P', 7],
    L: ['B', 1],
  };
  return { format: formats[letter][0], length: formats[letter][1] };
}

/** Such as `A20`, `P7.2` or `D`. */
export function showFormat({
  letter,
  length,
  decimals,
}: Pick<NaturalFormat, 'letter' | 'length' | 'decimals'>): string {
  const implied = length === 0 && 'DTL'.includes(letter);
  return `${letter}${implied ? '' : length}${decimals > 0 ? `.${decimals}` : ''}`;
}

export function parseFormat(text: string): NaturalFormat | undefined {
  const [, letter, length, decimals] = /^([ABDFILNPTU])(\d{1,10})?(?:[.,](\d{1,2}))?$/.exec(text.toUpperCase()) ?? [];
  if (letter === undefined || (length === undefined && !'DTL'.includes(letter))) return undefined;
  return { letter: letter as NaturalFormat['letter'], length: Number(length ?? 0), decimals: Number(decimals ?? 0) };
}

export function describeColumnType(type: ColumnType): string {
  switch (type.kind) {
    case 'text':
    case 'binary':
      return type.length === 0 ? type.kind : `${type.kind}(${type.length})`;
    case 'decimal':
      return `decimal(${type.digits},${type.decimals})`;
    case 'integer':
      return `integer of ${type.bytes} bytes`;
    default:
      return type.kind;
  }
}
