import { printable } from '../../messages/printable.js';
import { sourceMessages } from '../../messages/sources.js';
import type { NaturalFormat } from '../fdt.js';
import { excerpt, faultAt, type Line } from './line.js';

/** One line of a DDM's table, with what the lines under it add. */
export interface DdmRow {
  place: string;
  /** Blank, G, M or P. */
  type: string;
  level: number;
  name: string;
  longName: string;
  /** A group has none. A dynamic field has length 0. */
  natural?: NaturalFormat;
  /** The letters in columns S and D, if any. */
  suppression: string;
  descriptor: string;
  /** Adabas options, from an `OPTIONS=` line. */
  options: string[];
  /** The long names that follow `SOURCE FIELD(S)`. That of a phonetic descriptor needs no range. */
  sources: { longName: string; from: number; to: number }[];
}

type Columns = Record<
  'type' | 'level' | 'name' | 'longName' | 'format' | 'length' | 'suppression' | 'descriptor',
  string
>;

const LETTERS: NaturalFormat['letter'][] = ['A', 'B', 'D', 'F', 'I', 'L', 'N', 'P', 'T', 'U'];
/** Columns of an .NSD source. The last three count from the format's. */
const [NAME_COLUMN, REMARK_COLUMN] = [6, 53];
const [LENGTH_END, DESCRIPTOR_OFFSET, REMARK_OFFSET] = [6, 10, 12];

/** Reads the lines under a DDM's heading, in the layout of an .NSD source or of SYSTRANS. */
export function readRows(lines: Line[]): DdmRow[] {
  const rows: DdmRow[] = [];
  let row: DdmRow | undefined;
  let inSources = false;
  for (const line of lines) {
    const { text } = line;
    const indent = text.search(/[^ ]/);
    if (text[indent] === '*' || indent >= NAME_COLUMN || /^ *(?:HD|EM|LE|OPTIONS)=|^ *DY$/i.test(text)) {
      if (row === undefined) continue;
      const note = text.replace(/^[ *]+/, '');
      inSources = /SOURCE FIELD\(S\)/i.test(note) || (inSources && addSource(row, note));
      if (text[indent] !== '*') addAttribute(row, note.toUpperCase());
    } else {
      // A line of type C names a coupled file, and no field.
      row = /^C/i.test(text) ? undefined : toRow(line, packedColumns(text) ?? listedColumns(text));
      if (row !== undefined) rows.push(row);
      inSources = false;
    }
  }
  return rows;
}

function addSource(row: DdmRow, note: string): boolean {
  const [, longName, from, to] = /^([^ (]+) *(?:\( *(\d+) *[-,] *(\d+) *\))?$/.exec(note) ?? [];
  const complete = row.descriptor === 'P' ? row.sources.length === 0 : from !== undefined;
  if (longName === undefined || !complete) return false;
  row.sources.push({ longName, from: Number(from ?? 1), to: Number(to ?? 1) });
  return true;
}

function addAttribute(row: DdmRow, note: string): void {
  if (note.startsWith('OPTIONS=')) row.options = note.match(/\b[A-Z]{2}\b/g) ?? [];
  const length = note === 'DY' ? '0' : /^LE= *(\d+)$/.exec(note)?.[1];
  if (length !== undefined && row.natural !== undefined) row.natural.length = Number(length);
}

/** SYSTRANS leaves no blanks between the columns. */
function packedColumns(text: string): Columns | undefined {
  if (!/^.\d[^ ]/.test(text)) return undefined;
  const cut = (from: number, to: number): string => text.slice(from, to).trim();
  return {
    type: cut(0, 1),
    level: cut(1, 2),
    name: cut(2, 4),
    longName: cut(4, 36),
    format: cut(36, 37),
    length: cut(37, 41) === '' ? '' : `${cut(37, 40)}.${cut(40, 41) || 0}`,
    suppression: cut(41, 42),
    descriptor: cut(42, 43),
  };
}

/** Goes by words as far as it can, since sources that were edited by hand drift from the columns. */
function listedColumns(text: string): Columns | undefined {
  const start = /^ *(?:([GMP]) *)?(\d+) +(\S+) +(\S+) */i.exec(text);
  if (start === null) return undefined;
  const [head, type = '', level = '', name = '', longName = ''] = start;
  const tail = head.length < REMARK_COLUMN ? text.slice(head.length) : '';
  const [typed = '', format = '', length = ''] = /^(\S)(?: {0,5}(DYNAMIC|\d\S*))?/i.exec(tail) ?? [];
  const columns = { type, level, name, longName, format, length, suppression: '', descriptor: '' };
  // A length that is wider than its column pushes the rest to the right.
  const flags = tail.slice(Math.max(0, typed.length - LENGTH_END));
  const flagsStart = Math.min(typed.length, LENGTH_END);
  for (const { 0: letter, index } of flags.slice(flagsStart, REMARK_OFFSET).matchAll(/\S+/g)) {
    // Only N can stand in both columns.
    const early = flagsStart + index < DESCRIPTOR_OFFSET;
    const suppresses = /^[FM]$/i.test(letter) || (/^N$/i.test(letter) && early && columns.suppression === '');
    columns[suppresses ? 'suppression' : 'descriptor'] += letter;
  }
  return columns;
}

function toRow({ place, text }: Line, columns: Columns | undefined): DdmRow {
  const { name = '', longName = '' } = columns ?? {};
  if (columns === undefined || !/^[GMP]?$/i.test(columns.type) || !/^\S+$/.test(longName) || printable(text) !== text) {
    throw faultAt(place, sourceMessages.badRow({ text: excerpt(text) }));
  }
  const upper = (column: keyof Columns): string => columns[column].toUpperCase();
  const [type, suppression, descriptor] = [upper('type'), upper('suppression'), upper('descriptor')];
  const row: DdmRow = {
    ...{ place, type, name, longName, suppression, descriptor },
    ...{ level: Number(columns.level), options: [], sources: [] },
  };
  // Type P also marks a descriptor that is derived from a periodic group's fields.
  if (type === 'G' || (type === 'P' && !/^[SUHNP]$/.test(descriptor)))
    return { ...row, suppression: '', descriptor: '' };

  const refuse = (column: string, value: string): Error =>
    faultAt(place, sourceMessages.badColumn({ field: describeRow(row), column, value: excerpt(value) }));
  const letter = LETTERS.find((known) => known === upper('format'));
  const size = /^(?:DYNAMIC|(\d+)(?:[.,](\d+))?)?$/.exec(upper('length'));
  if (letter === undefined) throw refuse('format', columns.format);
  if (size === null || (Number(size[2]) > 0 && !'NP'.includes(letter))) throw refuse('length', columns.length);
  if (!/^[NFM]?$/.test(suppression)) throw refuse('suppression', suppression);
  if (!/^[DSUHNP]?$/.test(descriptor)) throw refuse('descriptor type', descriptor);
  return { ...row, natural: { letter, length: Number(size[1] ?? 0), decimals: Number(size[2] ?? 0) } };
}

/** Such as `AA (PERSONNEL-ID)`. */
export function describeRow({ name, longName }: DdmRow): string {
  return `${excerpt(name)} (${excerpt(longName)})`;
}

/** Natural's null and length indicators carry the short name of their field. */
export function isIndicator({ longName }: DdmRow): boolean {
  return /^[NL]@/i.test(longName);
}

/** `U` marks a subdescriptor in some DDMs and a unique field in others. Only the former has sources. */
export function isDerived({ type, descriptor, sources }: DdmRow): boolean {
  return /[SHNP]/.test(descriptor) || (descriptor === 'U' && (sources.length > 0 || type === 'P'));
}
