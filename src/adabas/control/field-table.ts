import { fromAscii, toAscii } from '../buffers/caller.js';
import { DATE_TIME_MASKS } from '../buffers/date-time.js';
import { fault } from '../buffers/fault.js';
import { readUnsigned, unsigned } from '../buffers/numbers.js';
import type { Bytes } from '../bytes.js';
import type { Architecture } from '../call.js';
import type { DerivedDefinition, Fdt, FieldDefinition, FieldOption, Format, SystemFieldType } from '../fdt.js';
import type { Element, Layout } from '../layout.js';

/** Command option 2 of LF. `F` is `X` with deleted fields, of which there are none. */
export type FieldTableLayout = ' ' | 'S' | 'X' | 'F';

/** The option of each bit, from X'80' down. The parent bits are no options. */
type Bits = readonly (FieldOption | 'phonetic parent' | 'parent' | undefined)[];

const OPTIONS_1: Bits = ['DE', 'FI', 'MU', 'NU', 'PE', 'phonetic parent', 'parent', 'UQ'];
const OPTIONS_2: Bits = ['NB', 'NV', 'HF', 'XI', 'LA', 'LB', 'NN', 'NC'];
const OPTIONS_3: Bits = [undefined, 'CR', undefined, undefined, undefined, undefined, 'TR', 'TZ'];
const DERIVED_OPTIONS: Bits = ['DE', 'XI', 'MU', 'NU', 'PE', undefined, undefined, 'UQ'];
const SYSTEM_TYPES: SystemFieldType[] = ['TIME', 'SESSIONID', 'OPUSER', 'SESSIONUSER', 'JOBNAME'];
const LETTERS = { sub: 'S', super: 'T', phonetic: 'P' } as const;
const PHONETIC_LENGTH = 20;

/** The options as LF shows them: with what is inherited, and what other definitions make of a field. */
function shownOptions(layout: Layout, element: Element): Set<Bits[number]> {
  const shown = new Set<Bits[number]>(element.definition.options);
  if (element.kind !== 'periodic' && element.periodic) shown.add('PE');
  if (element.kind === 'derived') {
    if (element.multiple) shown.add('MU');
    if (element.parts.some(({ field }) => field.nullSuppressed)) shown.add('NU');
  }
  for (const { kind, parts } of layout.fdt.derived) {
    if (parts.some(({ parent }) => parent === element.name))
      shown.add(kind === 'phonetic' ? 'phonetic parent' : 'parent');
  }
  return shown;
}

/** The record buffer of LF. `changedMs` is when the file was defined. */
export function encodeFieldTable(
  layout: Layout,
  kind: FieldTableLayout,
  architecture: Architecture,
  changedMs = 0,
): Bytes {
  const text = (ascii: string): Bytes => fromAscii(ascii, architecture);
  const number = (value: number, length: number): Bytes => unsigned(value, length, architecture.byteOrder);
  const byte = (value: number): Bytes => String.fromCharCode(value > 0xff ? 0 : value);
  const entries = [...layout.elements.values()].flatMap((element): Bytes[] => {
    const shown = shownOptions(layout, element);
    const bits = (table: Bits): Bytes => byte(table.reduce((sum, option) => sum * 2 + Number(shown.has(option)), 0));
    const name = text(element.name);
    if (element.kind !== 'derived') {
      const { level, length, format = ' ', dateTime, system } = element.definition;
      if (kind === ' ') return [byte(level) + name + byte(length) + text(format) + bits(OPTIONS_1)];
      if (kind === 'S')
        return [text('F') + name + bits(OPTIONS_1) + byte(level) + byte(length) + text(format) + bits(OPTIONS_2)];
      const mask = byte(dateTime ? DATE_TIME_MASKS.indexOf(dateTime) + 1 : 0);
      const type = byte(system ? SYSTEM_TYPES.indexOf(system) + 1 : 0);
      const head = text('F') + byte(16) + name + text(format) + bits(OPTIONS_1) + bits(OPTIONS_2) + byte(level);
      return [head + mask + bits(OPTIONS_3) + type + byte(0) + number(length, 4)];
    }
    if (kind === ' ') return [];
    const letter = text(LETTERS[element.definition.kind]);
    const phonetic = element.definition.kind === 'phonetic';
    const parts = (size: number): Bytes[] =>
      element.parts.map(
        ({ field, from, to }) => text(field.name) + number(phonetic ? 0 : from, size) + number(phonetic ? 0 : to, size),
      );
    if (kind === 'S')
      return parts(1).map((part, at) => (at === 0 ? letter + name + bits(DERIVED_OPTIONS) : '\0\0\0\0') + part);
    const tail = phonetic ? `\0\0${parts(0).join('')}` : byte(0) + byte(element.parts.length) + parts(2).join('');
    const length = Math.ceil((8 + tail.length) / 4) * 4;
    const head =
      letter + byte(length) + name + text(element.format) + bits(DERIVED_OPTIONS) + number(element.length, 2);
    return [(head + tail).padEnd(length, '\0')];
  });
  const body = entries.join('');
  if (kind === ' ') return number(entries.length, 4) + body;
  if (kind === 'S') return number(4 + body.length, 2) + number(entries.length, 2) + body;
  return `${number(16 + body.length, 4)}\x01\0${number(entries.length, 2)}${number(Math.floor(changedMs) * 1000, 8)}${body}`;
}

/** The definitions in a record buffer of LF with option X or F. Kinds of entry that no file here has are skipped. */
export function decodeFieldTable(bytes: Bytes, architecture: Architecture): Fdt {
  const fdt: Fdt = { fields: [], derived: [] };
  const count = readUnsigned(bytes.slice(6, 8), architecture.byteOrder);
  for (let index = 0, at = 16; index < count || at > bytes.length; index++) {
    const entry = bytes.slice(at, at + bytes.charCodeAt(at + 1));
    if (entry.length < 12 || entry.length !== bytes.charCodeAt(at + 1)) {
      throw fault(53, 0, 'the field table is cut short', { buffer: 'R', offset: at });
    }
    at += entry.length;
    const text = toAscii(entry, architecture);
    const number = (start: number, length = 1): number =>
      readUnsigned(entry.slice(start, start + length), architecture.byteOrder);
    const options = (start: number, table: Bits): FieldOption[] =>
      table.filter(
        (option, bit): option is FieldOption => option?.length === 2 && (number(start) & (0x80 >> bit)) !== 0,
      );
    const [name, format] = [text.slice(2, 4), text.charAt(4) as Format | ' '];
    if (text.startsWith('F')) {
      const level = number(7);
      const own = options(5, OPTIONS_1).filter((option) => option !== 'PE' || level === 1);
      const field: FieldDefinition = {
        name,
        level,
        length: number(12, 4),
        options: [...own, ...options(6, OPTIONS_2), ...options(9, OPTIONS_3)],
      };
      if (format !== ' ') field.format = format;
      if (number(8) > 0) field.dateTime = DATE_TIME_MASKS[number(8) - 1];
      if (number(10) > 0) field.system = SYSTEM_TYPES[number(10) - 1];
      if ((number(11) & 1) === 0) fdt.fields.push(field);
    }
    const kind = (Object.keys(LETTERS) as DerivedDefinition['kind'][]).find((one) => text.startsWith(LETTERS[one]));
    if (kind === undefined) continue;
    const parts = Array.from({ length: kind === 'phonetic' ? 1 : number(9) }, (_, part) => ({
      parent: text.slice(10 + part * 6, 12 + part * 6),
      from: kind === 'phonetic' ? 1 : number(12 + part * 6, 2),
      to: kind === 'phonetic' ? PHONETIC_LENGTH : number(14 + part * 6, 2),
    }));
    const own = options(5, DERIVED_OPTIONS).filter((option) => ['DE', 'UQ', 'XI'].includes(option));
    fdt.derived.push({ kind, name, format: format as Format, length: number(6, 2), options: own, parts });
  }
  return fdt;
}
