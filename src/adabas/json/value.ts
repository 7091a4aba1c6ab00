import { EtpError, type Message } from '../../messages/message.js';
import { recordMessages } from '../../messages/records.js';
import { type Bytes, bytesToText, fromHex, textToBytes, toHex } from '../bytes.js';
import { capacityOf, fits } from '../fit.js';
import type { Value } from '../image.js';
import type { Field } from '../layout.js';
import { dateToIso, isoToDate } from './dates.js';
import { decimalToJson, isDecimal, scaleDecimal } from './decimal.js';
import { describeField, type Position } from './names.js';
import { Numeral, showJson } from './parse.js';
import { describeType, type ValueType, valueTypeOf } from './value-type.js';

export type JsonValue = string | number | boolean;

/** Makes the message once the caller has put the field and the value into words. */
type Refusal = (subject: { field: string; value: string }) => Message;

const INTEGER = /^[+-]?\d+$/;
const NOT_FINITE = /^(?:NaN|-?Infinity)$/;

/** A number that is no valid date or truth value comes out as that number, so that it loads back. */
export function valueToJson(field: Field, value: Bytes): JsonValue {
  const type = valueTypeOf(field);
  switch (type.kind) {
    case 'text':
      return bytesToText(value);
    case 'decimal':
      return decimalToJson(value, type.decimals);
    case 'binary':
      return toHex(value).padStart(2 * (field.length || 1), '0');
    case 'float':
      return NOT_FINITE.test(value) ? value : Number(value);
    case 'logical': {
      const integer = integerOf(field, value);
      return integer === 0n || integer === 1n ? integer === 1n : decimalToJson(`${integer}`, 0);
    }
    case 'date': {
      const integer = integerOf(field, value);
      return (integer === 0n ? undefined : dateToIso(type, integer)) ?? decimalToJson(`${integer}`, 0);
    }
  }
}

/** The stored form, which fits the field. `null` and `""` clear it, but `""` is a blank in a text field with NC. */
export function jsonToValue(field: Field, json: unknown, position?: Position): Value {
  const type = valueTypeOf(field);
  const blank = type.kind !== 'text' && typeof json === 'string' && json.trim() === '';
  if (json === null || json === undefined || blank) return field.nullable ? null : '';
  const value = convert(field, type, json);
  if (typeof value === 'string' && fits(field, value)) return value;
  const subject = { field: describeField(field, position), value: showJson(json) };
  if (typeof value === 'function') throw new EtpError(value(subject));
  if (value === undefined) throw new EtpError(recordMessages.badValue({ ...subject, expected: describeType(type) }));
  throw new EtpError(tooLarge(field, type)(subject));
}

function convert(field: Field, type: ValueType, json: unknown): Bytes | Refusal | undefined {
  if (typeof json === 'boolean') return type.kind === 'logical' ? storeInteger(field, type, BigInt(json)) : undefined;
  // A number is no hexadecimal: 10 could mean ten or sixteen.
  if (type.kind === 'binary') return typeof json === 'string' ? storeHex(json.trim()) : undefined;
  const text = textOf(json, type);
  if (text === undefined) return undefined;
  switch (type.kind) {
    case 'text':
      if (!text.isWellFormed()) return recordMessages.loneSurrogate;
      return textToBytes(field.definition.options.includes('NB') ? text : withoutTrailingBlanks(text));
    case 'decimal':
      if (!isDecimal(text)) return undefined;
      return (
        scaleDecimal(text, type.decimals) ??
        ((subject) => recordMessages.surplusDecimals({ ...subject, decimals: type.decimals }))
      );
    case 'float':
      return storeFloat(field, type, text);
    case 'logical':
      if (/^(?:true|false)$/i.test(text)) return convert(field, type, text.toLowerCase() === 'true');
      return INTEGER.test(text) ? storeInteger(field, type, BigInt(text)) : undefined;
    case 'date': {
      const integer = INTEGER.test(text) ? BigInt(text) : isoToDate(type, text);
      return integer === undefined ? undefined : storeInteger(field, type, integer);
    }
  }
}

function textOf(json: unknown, type: ValueType): string | undefined {
  if (typeof json === 'string') return type.kind === 'text' ? json : json.trim();
  if (json instanceof Numeral) return json.text;
  // Beyond the safe range, a JavaScript number has lost digits before it got here.
  const exact = typeof json === 'number' && (type.kind === 'float' || Math.abs(json) <= Number.MAX_SAFE_INTEGER);
  return exact || typeof json === 'bigint' ? String(json) : undefined;
}

function withoutTrailingBlanks(text: string): string {
  let end = text.length;
  while (text.charAt(end - 1) === ' ') end--;
  return text.slice(0, end);
}

function storeHex(text: string): Bytes | undefined {
  const digits = /^(?:0x)?([0-9a-f]+)$/i.exec(text)?.[1]?.replace(/^0+/, '');
  return digits === undefined ? undefined : fromHex(digits.length % 2 === 0 ? digits : `0${digits}`);
}

function storeFloat(field: Field, type: ValueType, text: string): Bytes | Refusal | undefined {
  if (NOT_FINITE.test(text)) return text;
  if (!isDecimal(text)) return undefined;
  const number = Number(text);
  if (!Number.isFinite(field.length === 4 ? Math.fround(number) : number)) return tooLarge(field, type);
  return number === 0 ? '' : String(number);
}

function integerOf(field: Field, value: Bytes): bigint {
  return BigInt(field.format === 'B' ? `0x0${toHex(value)}` : value);
}

function storeInteger(field: Field, type: ValueType, integer: bigint): Bytes | Refusal | undefined {
  if (field.format !== 'B') return integer === 0n ? '' : `${integer}`;
  return integer < 0n ? tooLarge(field, type) : storeHex(integer.toString(16));
}

function tooLarge(field: Field, type: ValueType): Refusal {
  return (subject) => recordMessages.doesNotFit({ ...subject, capacity: describeCapacity(field, type) });
}

function describeCapacity(field: Field, type: ValueType): string {
  const bytes = capacityOf(field);
  const count = (number: number, unit: string): string => `${number} ${unit}${number === 1 ? '' : 's'}`;
  switch (field.format) {
    case 'A':
    case 'W':
      if (field.length !== bytes) return count(bytes, 'byte');
      return field.format === 'A' ? count(bytes, 'character') : `${bytes} bytes or ${bytes >> 1} wide characters`;
    case 'B':
      return `${count(bytes, 'byte')} without a sign`;
    case 'F':
      return `an integer of ${count(bytes, 'byte')}`;
    case 'G':
      return `a floating-point number of ${bytes} bytes`;
    default: {
      const digits = field.format === 'P' ? bytes * 2 - 1 : bytes;
      const decimals = type.kind === 'decimal' ? type.decimals : 0;
      return decimals === 0 ? count(digits, 'digit') : `${count(digits - decimals, 'digit')} before the point`;
    }
  }
}
