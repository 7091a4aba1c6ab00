import type { Bytes } from '../bytes.js';
import type { Architecture } from '../call.js';
import { MAX_OCCURRENCES } from '../image.js';
import { fromAscii } from './caller.js';
import { fault, placed, Refusal } from './fault.js';
import { storedInteger } from './numbers.js';
import { type Override, Scanner, SYNTAX } from './scanner.js';

/** `N` in a span. */
export const LAST = -1;

/** Occurrences or values, counted from 1, with both ends. */
export interface Span {
  from: number;
  to: number;
}

/** Part of a LOB. Without `start`, which counts from 1, it lies at the current position. */
export interface Segment {
  start: number | undefined;
  length: number;
  /** An update leaves what follows the segment in place. */
  replaces: boolean;
}

export interface FieldEntry {
  kind: 'field';
  offset: number;
  name: string;
  indicator: 'C' | 'D' | 'L' | 'S' | undefined;
  index: Span | undefined;
  /** The index in parentheses. */
  innerIndex: Span | undefined;
  segment: Segment | undefined;
  override: Override;
}

export type Entry =
  | FieldEntry
  | { kind: 'series'; offset: number; name: string; last: string }
  | { kind: 'text'; offset: number; bytes: Bytes }
  | { kind: 'compressed'; offset: number };

export type Comparator = 'EQ' | 'NE' | 'LT' | 'LE' | 'GT' | 'GE';

export interface Criterion {
  offset: number;
  name: string;
  comparator: Comparator;
  values: ({ text: Bytes } | { integer: Bytes })[];
}

interface RecordFormat {
  criterion: Criterion | undefined;
  entries: Entry[];
}

/** Of entries and criterion values together. It keeps a huge buffer from becoming millions of objects. */
const MAX_PARTS = 1 << 17;
const SYMBOLS: Record<string, Comparator> = { '=': 'EQ', '<': 'LT', '>': 'GT' };

export function comparatorOf(token: string): Comparator {
  return SYMBOLS[token] ?? (token as Comparator);
}

/** Reads a format buffer without looking at the file. Whatever follows the period is ignored. */
export function parseFormat(text: Bytes, architecture: Architecture): RecordFormat[] {
  const scanner = new Scanner(text, architecture, 'F');
  if (text === '' || scanner.accept('.')) return [{ criterion: undefined, entries: [] }];
  const offset = scanner.at;
  if (scanner.take(/C *\./y)) return [{ criterion: undefined, entries: [{ kind: 'compressed', offset }] }];
  const formats: RecordFormat[] = [];
  let parts = 0;
  const goesOn = (): boolean => {
    if (++parts <= MAX_PARTS) return scanner.accept(',');
    throw placed(new Refusal(41, 3, `the format has more than ${MAX_PARTS} entries`), {
      buffer: 'F',
      offset: scanner.at,
    });
  };
  do {
    const criterion = scanner.accept('(') ? parseCriterion(scanner, goesOn) : undefined;
    if (criterion !== undefined || formats.length === 0) formats.push({ criterion, entries: [] });
    formats.at(-1)?.entries.push(parseEntry(scanner, architecture));
  } while (goesOn());
  if (!scanner.accept('.')) scanner.fail(SYNTAX.noSeparator, 'a comma or the period is missing');
  return formats;
}

function parseCriterion(scanner: Scanner, goesOn: () => boolean): Criterion {
  const offset = scanner.next();
  const name = scanner.name();
  const token = scanner.take(/EQ|NE|LT|LE|GT|GE|[=<>]/y)?.[0] ?? scanner.fail(SYNTAX.badName, 'an operator is missing');
  const criterion: Criterion = { offset, name, comparator: comparatorOf(token), values: [] };
  do {
    const text = scanner.literal();
    if (text !== undefined) criterion.values.push({ text });
    else {
      const digits = scanner.take(/[+-]?\d{1,29}/y)?.[0] ?? scanner.fail(SYNTAX.badNumber, 'a value is missing');
      criterion.values.push({ integer: storedInteger(BigInt(digits)) });
    }
  } while (criterion.comparator === 'EQ' && goesOn());
  scanner.expect(')', SYNTAX.unclosed);
  scanner.accept(',');
  return criterion;
}

function parseEntry(scanner: Scanner, architecture: Architecture): Entry {
  const offset = scanner.next();
  scanner.field = undefined;
  const bytes = scanner.literal();
  if (bytes !== undefined) return { kind: 'text', offset, bytes };
  const spaces = scanner.take(/(\d+)X/y);
  if (spaces !== undefined) {
    const count = Number(spaces[1]);
    if (count < 1 || count > 255) throw fault(41, 1, 'nX takes 1 to 255 positions', { buffer: 'F', offset });
    return { kind: 'text', offset, bytes: fromAscii(' ', architecture).repeat(count) };
  }
  if (!scanner.take(/(?=[A-Za-z])/y)) scanner.fail(SYNTAX.badToken, 'a field, nX or a text in apostrophes is needed');
  const name = scanner.name();
  if (scanner.adjoining(/ *-/y)) return { kind: 'series', offset, name, last: scanner.name() };
  let indicator = scanner.adjoining(/[DLS]/y)?.[0] as FieldEntry['indicator'];
  const index = parseSpan(scanner);
  let innerIndex: Span | undefined;
  if (scanner.adjoining(/\((?! *(?:\*|\d+ *,))/y)) {
    innerIndex = parseSpan(scanner) ?? scanner.fail(SYNTAX.badIndex, 'an index is missing');
    scanner.expect(')', SYNTAX.unclosed);
  }
  const segment = scanner.adjoining(/\(/y) && parseSegment(scanner);
  indicator ??= scanner.adjoining(/C/y)?.[0] as FieldEntry['indicator'];
  if (scanner.adjoining(/(?=[^ ,.])/y)) scanner.fail(SYNTAX.strayCharacter, 'a stray character follows the name');
  return { kind: 'field', offset, name, indicator, index, innerIndex, segment, override: scanner.override() };
}

function parseSpan(scanner: Scanner): Span | undefined {
  if (scanner.adjoining(/N/y)) return { from: LAST, to: LAST };
  if (!scanner.adjoining(/(?=\d)/y)) return undefined;
  const from = scanner.number(1, MAX_OCCURRENCES);
  if (!scanner.adjoining(/-/y)) return { from, to: from };
  return { from, to: scanner.adjoining(/N/y) ? LAST : scanner.number(from, MAX_OCCURRENCES) };
}

function parseSegment(scanner: Scanner): Segment {
  const start = scanner.accept('*') ? undefined : scanner.number(1, 0x7fff_ffff);
  scanner.expect(',');
  const length = scanner.number(0, 0x7fff_ffff);
  const replaces = scanner.accept(',');
  if (replaces) scanner.number(length, length);
  scanner.expect(')', SYNTAX.unclosed);
  return { start, length, replaces };
}
