import type { Bytes } from '../adabas/bytes.js';
import type { Derived, Field } from '../adabas/layout.js';

const ZERO = 0x40;
const MOST_DIGITS = 63;
const SIGN_BIT = 1n << 63n;

// Text sorts as if padded with blanks, so that LOW-VALUES stand before a shorter value. These three keep that order.
const CONTROL = '\x01';
const BLANK_BEFORE_CONTROL = '\x02';
const END = '\x03';
const HAS_CONTROL = /[^ -\xff]/;

function kindOf(element: Field | Derived): 'text' | 'binary' | 'float' | 'integer' {
  const { format } = element;
  if (format === 'A' || format === 'W' || (element.kind === 'derived' && element.definition.kind !== 'sub'))
    return 'text';
  return format === 'B' ? 'binary' : format === 'G' ? 'float' : 'integer';
}

/** A stored value as it stands in an index key: bytewise order is value order, and none is a prefix of another. */
export function orderedValue(element: Field | Derived, value: Bytes): Bytes {
  switch (kindOf(element)) {
    case 'text':
      return orderedText(value);
    case 'binary':
      return String.fromCharCode(value.length) + value;
    case 'float':
      return orderedFloat(Number(value));
    case 'integer':
      return orderedInteger(value);
  }
}

/** The reverse of `orderedValue`. */
export function storedValue(element: Field | Derived, ordered: Bytes): Bytes {
  switch (kindOf(element)) {
    case 'text':
      return storedText(ordered);
    case 'binary':
      return ordered.slice(1);
    case 'float':
      return storedFloat(ordered);
    case 'integer':
      return ordered.charCodeAt(0) < ZERO ? `-${complement(ordered.slice(1))}` : ordered.slice(1);
  }
}

function orderedText(value: Bytes): Bytes {
  if (!HAS_CONTROL.test(value)) return value + END;
  let ordered = '';
  let blanks = 0;
  for (const byte of value) {
    if (byte === ' ') blanks++;
    else {
      ordered += byte < ' ' ? BLANK_BEFORE_CONTROL.repeat(blanks) + CONTROL + byte : ' '.repeat(blanks) + byte;
      blanks = 0;
    }
  }
  return ordered + ' '.repeat(blanks) + END;
}

function storedText(ordered: Bytes): Bytes {
  let value = '';
  for (let at = 0; at < ordered.length - END.length; at++) {
    const byte = ordered.charAt(at);
    value += byte === CONTROL ? ordered.charAt(++at) : byte === BLANK_BEFORE_CONTROL ? ' ' : byte;
  }
  return value;
}

function orderedInteger(value: Bytes): Bytes {
  if (!value.startsWith('-')) return String.fromCharCode(ZERO + Math.min(value.length, MOST_DIGITS)) + value;
  return String.fromCharCode(ZERO - Math.min(value.length - 1, MOST_DIGITS)) + complement(value.slice(1));
}

function complement(digits: string): string {
  return digits.replace(/\d/g, (digit) => String(9 - Number(digit)));
}

function orderedFloat(value: number): Bytes {
  const view = new DataView(new ArrayBuffer(8));
  view.setFloat64(0, value);
  const bits = view.getBigUint64(0);
  return (value < 0 ? BigInt.asUintN(64, ~bits) : bits | SIGN_BIT).toString(16).padStart(16, '0');
}

function storedFloat(ordered: Bytes): Bytes {
  const bits = BigInt(`0x${ordered}`);
  const view = new DataView(new ArrayBuffer(8));
  view.setBigUint64(0, bits & SIGN_BIT ? bits ^ SIGN_BIT : BigInt.asUintN(64, ~bits));
  return String(view.getFloat64(0) || '');
}
