import { trimEnd } from '../../adabas/buffers/caller.js';
import { Refusal } from '../../adabas/buffers/fault.js';
import {
  binaryToInteger,
  decodeFixed,
  decodeFloat,
  decodeNumeral,
  decodePacked,
  encodeFixed,
  encodeFloat,
  encodePacked,
  encodeUnpacked,
  trimStart,
} from '../../adabas/buffers/numbers.js';
import { type Bytes, bytesToText, textToBytes, toHex } from '../../adabas/bytes.js';
import type { Format } from '../../adabas/fdt.js';
import { type DateType, dateToIso } from '../../adabas/json/dates.js';
import { decimalToJson, isDecimal, scaleDecimal } from '../../adabas/json/decimal.js';
import type { Derived, Field } from '../../adabas/layout.js';
import type { Part, SchemaField } from '../../mapping/model.js';
import type { FieldSource } from '../../mapping/tables.js';
import { bufferFormat, type ColumnType } from '../../mapping/types.js';
import type { Cell } from './backend.js';

/** Gives undefined for a value that is nothing of the column's type, such as the 30th of February. */
type Conversion = (value: Bytes) => Cell | undefined;

/** Natural keeps a time without a date on its day zero, which SQL does not have. */
const FIRST_DAY = '0001-01-01';
const MAX_REMEMBERED_DATES = 50_000;

/** From a stored value of the element to its column. */
export function conversionOf(element: Field | Derived, { field, part }: FieldSource, type: ColumnType): Conversion {
  if (part !== undefined) return partConversion(element, field, part, type);
  if (element.kind === 'derived' && element.definition.kind === 'super') {
    // Its value is its parts at full length, and in no stored form.
    if (type.kind === 'binary') return toHex;
    if (type.kind === 'text') return (value) => bytesToText(trimEnd(value));
    return decoded(element.format === 'U' ? decodeNumeral : binaryToInteger, fromInteger(type));
  }
  const { format } = element;
  switch (type.kind) {
    case 'text':
      if (!field.prefix) return bytesToText;
      return (value) => withoutBlanks([...bytesToText(value)].slice(0, type.length).join(''));
    case 'binary':
      return (value) => toHex(isText(format) ? value : bufferBytes(format, element.length, value));
    case 'float':
      return (value) => value || '0';
    default: {
      const convert = fromInteger(type, field.date);
      if (field.natural?.letter === 'B' && format !== 'B')
        return (value) => convert(binaryToInteger(bufferBytes(format, element.length, value)));
      return format === 'B' || isText(format) ? (value) => convert(binaryToInteger(value)) : convert;
    }
  }
}

const isText = (format: Format): boolean => format === 'A' || format === 'W';
const withoutBlanks = (text: string): string => text.replace(/ +$/, '');

function fromInteger(type: ColumnType, date?: DateType): Conversion {
  if (type.kind === 'boolean') return (value) => (value === '' ? '0' : '1');
  if (type.kind === 'decimal' && type.decimals > 0) return (value) => String(decimalToJson(value, type.decimals));
  if (type.kind === 'decimal' || type.kind === 'integer') return (value) => value || '0';
  const spelling = date ?? { mask: type.kind === 'date' ? 'NATDATE' : 'NATTIME', utc: false };
  const spell = (value: Bytes): Cell | undefined => {
    if (value === '') return type.kind === 'time' ? '00:00:00' : null;
    const text = dateToIso(spelling, BigInt(value))?.replace('T', ' ').replace('Z', '');
    return type.kind === 'timestamp' && text?.charAt(2) === ':' ? `${FIRST_DAY} ${text}` : text;
  };
  if (type.kind !== 'date') return spell;
  const known = new Map<Bytes, Cell | undefined>();
  return (value) => {
    if (known.size > MAX_REMEMBERED_DATES) known.clear();
    if (!known.has(value)) known.set(value, spell(value));
    return known.get(value);
  };
}

function decoded(decode: (bytes: Bytes) => Bytes, convert: Conversion): Conversion {
  return (bytes) => {
    try {
      return convert(decode(bytes));
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  };
}

/** As a record buffer has it: in ASCII, with the high-order byte first. */
function bufferBytes(format: Format, length: number, value: Bytes): Bytes {
  if (isText(format)) return value.padEnd(length);
  if (format === 'B') return value.padStart(length, '\0');
  if (format === 'F') return encodeFixed(value, length);
  if (format === 'G') return encodeFloat(value, length);
  return format === 'P' ? encodePacked(value, length, 0xc) : encodeUnpacked(value, length, 'ascii');
}

function partConversion(element: Field | Derived, field: SchemaField, part: Part, type: ColumnType): Conversion {
  const { format, length } = field.natural ? bufferFormat(field.natural) : element;
  const [start, end] = [part.offset, part.offset + part.length];
  const isRaw = element.definition.options.includes('NV') || field.natural?.letter === 'B';
  const cut = (value: Bytes): Bytes => {
    if (isText(element.format)) {
      // Bytes that are meant as a number must not be read as UTF-8 and written anew.
      if (isRaw || !'AN'.includes(part.letter))
        return value
          .slice(byteOffset(value, start, isRaw))
          .padEnd(end)
          .slice(0, part.length);
      return textToBytes([...bytesToText(value)].slice(start, end).join(''));
    }
    const stored = element.format === 'B' && format !== 'B' ? binaryToInteger(value) : value;
    return bufferBytes(format === 'B' ? element.format : format, length, stored).slice(start, end);
  };
  const convert = pieceConversion(part, type);
  const isBlank = (bytes: Bytes): boolean => isText(element.format) && part.letter !== 'A' && trimEnd(bytes) === '';
  return decoded(cut, (bytes) => (isBlank(bytes) ? null : convert(bytes)));
}

/** Where a character starts. */
function byteOffset(value: Bytes, characters: number, isRaw: boolean): number {
  let at = 0;
  for (let count = 0; count < characters; count++) {
    const sequence = isRaw
      ? null
      : /^(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})[\x80-\xbf]/.exec(value.slice(at, at + 4));
    at += sequence?.[0].length ?? 1;
  }
  return at;
}

function pieceConversion({ letter, length }: Part, type: ColumnType): Conversion {
  if (letter === 'A') return (bytes) => bytesToText(trimEnd(bytes));
  if (type.kind === 'binary') return toHex;
  if (letter === 'F') return (bytes) => decodeFloat(bytes) || '0';
  if (letter === 'D' && length === 8) return decoded(decodeNumeral, fromInteger(type, { mask: 'DATE', utc: false }));
  const unsigned = (bytes: Bytes): Bytes => binaryToInteger(trimStart(bytes, '\0'));
  const decoders = { N: decodeNumeral, I: decodeFixed, B: unsigned, L: unsigned };
  const decode = letter === 'P' || letter === 'D' || letter === 'T' ? decodePacked : decoders[letter];
  return decoded(decode, fromInteger(type));
}

/** The value of a column that takes no NULL. A date has none. */
export function blankOf({ kind }: ColumnType): Cell {
  if (kind === 'date' || kind === 'timestamp') return null;
  return kind === 'text' || kind === 'binary' ? '' : kind === 'time' ? '00:00:00' : '0';
}

/** One spelling for each value, whichever database has written it. */
export function canonical(type: ColumnType, cell: Cell): Cell {
  if (cell === null) return null;
  switch (type.kind) {
    case 'decimal':
    case 'integer':
      return (
        (isDecimal(cell) ? scaleDecimal(cell, type.kind === 'decimal' ? type.decimals : 0) : undefined) ?? `?${cell}`
      );
    case 'float':
      return String(Number(cell));
    case 'boolean':
      return cell === 't' ? '1' : cell === 'f' ? '0' : cell;
    case 'binary':
      return cell.replace('\\x', '').toUpperCase();
    case 'time':
    case 'timestamp':
      return cell
        .replace(/\+00$/, '')
        .replace(/(\.\d*?)0*$/, '$1')
        .replace(/\.$/, '');
    default:
      return cell;
  }
}
