import { type Bytes, fromBuffer, toBuffer } from '../../adabas/bytes.js';
import { MalformedFrame } from '../frame.js';

/** A value is its tag, a count or number in seven-bit groups where it has one, and its content. */
const TAG = {
  undefined: 0,
  null: 1,
  false: 2,
  true: 3,
  whole: 4,
  /** Any other number, as text. */
  number: 5,
  bytes: 6,
  /** Text with characters past 255, as UTF-16LE. */
  wide: 7,
  list: 8,
  /** Its keys follow, and are numbered for the objects after it. */
  object: 9,
  /** Has the keys of an earlier object. */
  similar: 10,
} as const;

const MAX_DEPTH = 16;
const WIDE = /[\u0100-\uffff]/;

function head(tag: number, number: number): Bytes {
  if (number < 0x80) return String.fromCharCode(tag, number);
  let text = String.fromCharCode(tag);
  let rest = number;
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) text += String.fromCharCode(0x80 | (rest % 0x80));
  return text + String.fromCharCode(rest);
}

function encodeText(text: string): Bytes {
  if (!WIDE.test(text)) return head(TAG.bytes, text.length) + text;
  return head(TAG.wide, text.length * 2) + fromBuffer(Buffer.from(text, 'utf16le'));
}

/** Plain data. Unlike JSON it takes byte strings as they are, and names the keys of a page of records once. */
export function encodeValue(root: unknown): Bytes {
  const keyLists: string[][] = [];
  function encodeObject(object: Record<string, unknown>): Bytes {
    const keys = Object.keys(object);
    const known = keyLists.findIndex(
      (list) => list.length === keys.length && list.every((key, at) => key === keys[at]),
    );
    if (known < 0) keyLists.push(keys);
    let packed = known < 0 ? head(TAG.object, keys.length) + keys.map(encodeText).join('') : head(TAG.similar, known);
    for (const key of keys) packed += encode(object[key]);
    return packed;
  }
  function encode(value: unknown): Bytes {
    if (typeof value === 'string') return encodeText(value);
    if (typeof value === 'number') {
      if (Number.isSafeInteger(value) && value >= 0) return head(TAG.whole, value);
      return head(TAG.number, String(value).length) + value;
    }
    if (value === undefined) return String.fromCharCode(TAG.undefined);
    if (value === null) return String.fromCharCode(TAG.null);
    if (typeof value === 'boolean') return String.fromCharCode(value ? TAG.true : TAG.false);
    if (typeof value !== 'object') throw new TypeError(`A ${typeof value} is not plain data`);
    if (!Array.isArray(value)) return encodeObject(value as Record<string, unknown>);
    let packed = head(TAG.list, value.length);
    for (const item of value) packed += encode(item);
    return packed;
  }
  return encode(root);
}

export function decodeValue(packed: Bytes): unknown {
  const keyLists: string[][] = [];
  let at = 0;
  function number(): number {
    for (let sum = 0, unit = 1; at < packed.length && unit <= 2 ** 49; unit *= 0x80) {
      const byte = packed.charCodeAt(at++);
      sum += (byte & 0x7f) * unit;
      if (byte < 0x80) return sum;
    }
    throw new MalformedFrame('a number has no end');
  }
  /** Whatever is counted takes a byte at least, so no count can ask for more than has arrived. */
  function count(): number {
    const claimed = number();
    if (claimed > packed.length - at) throw new MalformedFrame('a value runs past the end');
    return claimed;
  }
  function bytes(): Bytes {
    const length = count();
    at += length;
    return packed.slice(at - length, at);
  }
  function list(depth: number): unknown[] {
    const items: unknown[] = [];
    for (let left = count(); left > 0; left--) items.push(decode(depth + 1));
    return items;
  }
  function newKeys(depth: number): string[] {
    const keys = list(depth);
    if (!keys.every((key): key is string => typeof key === 'string' && key !== '__proto__')) {
      throw new MalformedFrame('an object has a key that is not allowed');
    }
    keyLists.push(keys);
    return keys;
  }
  function object(keys: string[] | undefined, depth: number): object {
    if (keys === undefined) throw new MalformedFrame('an object refers to keys that were never sent');
    const made: Record<string, unknown> = {};
    for (const key of keys) made[key] = decode(depth + 1);
    return made;
  }
  function decode(depth: number): unknown {
    if (depth > MAX_DEPTH) throw new MalformedFrame('values are nested too deeply');
    switch (packed.charCodeAt(at++)) {
      case TAG.bytes:
        return bytes();
      case TAG.whole:
        return number();
      case TAG.similar:
        return object(keyLists[number()], depth);
      case TAG.list:
        return list(depth);
      case TAG.object:
        return object(newKeys(depth), depth);
      case TAG.undefined:
        return undefined;
      case TAG.null:
        return null;
      case TAG.false:
        return false;
      case TAG.true:
        return true;
      case TAG.number:
        return Number(bytes());
      case TAG.wide:
        return toBuffer(bytes()).toString('utf16le');
      default:
        throw new MalformedFrame('a value is missing or of no known kind');
    }
  }
  const value = decode(0);
  if (at !== packed.length) throw new MalformedFrame('bytes follow its value');
  return value;
}
