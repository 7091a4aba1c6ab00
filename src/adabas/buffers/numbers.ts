import { type Bytes, fromHex, toHex } from '../bytes.js';
import type { Architecture } from '../call.js';
import { Refusal } from './fault.js';

// An integer here is in the stored form of F, P and U. A length of 0 asks for as few bytes as hold the value.

export function tooLarge(length: number): Refusal {
  return new Refusal(55, 0, `the value does not fit into ${length} ${length === 1 ? 'byte' : 'bytes'}`);
}

function reverse(bytes: Bytes): Bytes {
  let reversed = '';
  for (let at = bytes.length - 1; at >= 0; at--) reversed += bytes.charAt(at);
  return reversed;
}

/** Turns high-order-first bytes into the caller's order, and back. */
export function inOrder(bytes: Bytes, { byteOrder }: Architecture): Bytes {
  return byteOrder === 'big' ? bytes : reverse(bytes);
}

export function trimStart(bytes: Bytes, byte: Bytes): Bytes {
  let start = 0;
  while (bytes.charAt(start) === byte) start++;
  return bytes.slice(start);
}

export function padNumber(bytes: Bytes, length: number, zero: Bytes): Bytes {
  if (length > 0 && bytes.length > length) throw tooLarge(length);
  return bytes.padStart(length || 1, zero);
}

export function storedInteger(number: number | bigint): Bytes {
  return number === 0 || number === 0n ? '' : String(number);
}

function signed(digits: string, negative: boolean): Bytes {
  const trimmed = trimStart(digits, '0');
  return negative && trimmed !== '' ? `-${trimmed}` : trimmed;
}

/** Gives the stored form of B. */
export function integerToBinary(integer: Bytes): Bytes {
  if (integer === '') return '';
  if (integer.startsWith('-')) throw new Refusal(55, 0, 'a binary value cannot be negative');
  const hex = BigInt(integer).toString(16);
  return fromHex(hex.length % 2 === 0 ? hex : `0${hex}`);
}

export function binaryToInteger(bytes: Bytes): Bytes {
  return storedInteger(bytes.length <= 6 ? readUnsigned(bytes, 'big') : BigInt(`0x${toHex(bytes)}`));
}

/** For lengths and counts, which are known to fit. */
export function unsigned(number: number, length: number, byteOrder: Architecture['byteOrder']): Bytes {
  let bytes = '';
  for (let rest = number; bytes.length < length; rest = Math.floor(rest / 256)) {
    const byte = String.fromCharCode(rest % 256);
    bytes = byteOrder === 'big' ? byte + bytes : bytes + byte;
  }
  return bytes;
}

export function readUnsigned(bytes: Bytes, byteOrder: Architecture['byteOrder']): number {
  const last = bytes.length - 1;
  let number = 0;
  for (let at = 0; at <= last; at++) number = number * 256 + bytes.charCodeAt(byteOrder === 'big' ? at : last - at);
  return number;
}

/** Two's complement, high-order byte first. */
export function encodeFixed(integer: Bytes, length: number): Bytes {
  if (length > 0 && length <= 6) {
    const number = Number(integer);
    const half = 2 ** (length * 8 - 1);
    if (number >= half || number < -half) throw tooLarge(length);
    return unsigned(number < 0 ? number + 2 * half : number, length, 'big');
  }
  const number = BigInt(integer);
  const size = (length > 0 ? [length] : [2, 4, 8]).find((bytes) => BigInt.asIntN(bytes * 8, number) === number);
  if (size === undefined) throw tooLarge(length || 8);
  const hex = BigInt.asUintN(size * 8, number).toString(16);
  return fromHex(hex.padStart(size * 2, '0'));
}

export function decodeFixed(bytes: Bytes): Bytes {
  const bits = bytes.length * 8;
  if (bits > 48) return storedInteger(BigInt.asIntN(bits, BigInt(`0x${toHex(bytes)}`)));
  return storedInteger(readUnsigned(bytes, 'big') - (bytes.charCodeAt(0) >= 0x80 ? 2 ** bits : 0));
}

export function encodePacked(integer: Bytes, length: number, plus: 0xc | 0xf): Bytes {
  const first = integer.startsWith('-') ? 1 : 0;
  const digit = (at: number): number => (at < first ? 0 : integer.charCodeAt(at) & 0xf);
  let bytes = String.fromCharCode((digit(integer.length - 1) << 4) | (first === 1 ? 0xd : plus));
  for (let at = integer.length - 2; at >= first; at -= 2) {
    bytes = String.fromCharCode((digit(at - 1) << 4) | digit(at)) + bytes;
  }
  return padNumber(bytes, length, '\0');
}

function invalid(kind: string, bytes: Bytes): Refusal {
  return new Refusal(52, 0, `X'${toHex(bytes.slice(0, 32))}' is no ${kind} number`);
}

export function decodePacked(bytes: Bytes): Bytes {
  let digits = '';
  let sign = 0xc;
  for (let at = 0; at < bytes.length; at++) {
    const high = bytes.charCodeAt(at) >> 4;
    const low = bytes.charCodeAt(at) & 0xf;
    const last = at === bytes.length - 1;
    if (high > 9 || low > 9 !== last) throw invalid('packed', bytes);
    if (last) sign = low;
    digits += last ? String.fromCharCode(0x30 | high) : String.fromCharCode(0x30 | high, 0x30 | low);
  }
  return signed(digits, sign === 0xb || sign === 0xd);
}

/** The sign is the zone of the last digit: 3 and 7 in ASCII, F and D in EBCDIC. */
export function encodeUnpacked(integer: Bytes, length: number, charset: Architecture['charset']): Bytes {
  const negative = integer.startsWith('-');
  let bytes = padNumber(negative ? integer.slice(1) : integer, length, '0');
  if (charset === 'ebcdic') bytes = bytes.replace(/\d/g, (digit) => String.fromCharCode(0xf0 | Number(digit)));
  if (!negative) return bytes;
  const zone = charset === 'ebcdic' ? 0xd0 : 0x70;
  return bytes.slice(0, -1) + String.fromCharCode(zone | (bytes.charCodeAt(bytes.length - 1) & 0xf));
}

export function decodeUnpacked(bytes: Bytes, charset: Architecture['charset']): Bytes {
  const ebcdic = charset === 'ebcdic';
  let digits = '';
  let zone = 0;
  for (let at = 0; at < bytes.length; at++) {
    const digit = bytes.charCodeAt(at) & 0xf;
    zone = bytes.charCodeAt(at) >> 4;
    const isSign = at === bytes.length - 1 && (ebcdic ? zone >= 0xa : zone === 7);
    if (digit > 9 || (zone !== (ebcdic ? 0xf : 3) && !isSign)) throw invalid('unpacked', bytes);
    digits += digit;
  }
  return signed(digits, zone === 7 || zone === 0xb || zone === 0xd);
}

/** Reads a number that is given as text: with a leading sign, or with the sign in the last digit's zone. */
export function decodeNumeral(text: string): Bytes {
  const match = /^ *(?:([+-]?)(\d+) *|(\d*)([p-y]|[J-R}]) *)?$/.exec(text);
  if (match === null) throw new Refusal(55, 0, 'the text is no integer');
  const [, sign, digits = '', leading = '', last] = match;
  if (last === undefined) return signed(digits, sign === '-');
  return signed(leading + ('pqrstuvwxy}JKLMNOPQR'.indexOf(last) % 10), true);
}

const floats = Buffer.alloc(8);

/** IEEE 754, high-order byte first. */
export function encodeFloat(value: Bytes, length: number): Bytes {
  const number = Number(value);
  if (length !== 4) return floats.toString('latin1', 0, floats.writeDoubleBE(number));
  if (Number.isFinite(number) && !Number.isFinite(Math.fround(number))) throw tooLarge(length);
  return floats.toString('latin1', 0, floats.writeFloatBE(number));
}

/** Four bytes give the shortest number that rounds to them, so that 0.1 is the same value however it came in. */
export function decodeFloat(bytes: Bytes): Bytes {
  if (bytes === '') return '';
  if (bytes.length !== 4 && bytes.length !== 8) throw new Refusal(55, 6, 'a floating-point value has 4 or 8 bytes');
  floats.write(bytes, 'latin1');
  if (bytes.length === 8) return storedInteger(floats.readDoubleBE());
  const number = floats.readFloatBE();
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(number.toPrecision(digits));
    if (Math.fround(short) === number) return storedInteger(short);
  }
  return String(number);
}
