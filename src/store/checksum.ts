import type { Bytes } from '../adabas/bytes.js';
import { Damage } from './files/damage.js';

const SUM_BYTES = 4;
const WORD_BYTES = 4;
const ROOM_BYTES = 4096;
/** Beyond this, a native copy is worth its call. */
const LONGEST_LOOP_BYTES = 24;

/** A key or value as LevelDB holds it, in memory that is used again for the next. */
class Encoded {
  length = 0;
  buffer: Buffer;
  private words: DataView;
  private readonly usual = roomOf(ROOM_BYTES);
  /** Of the usual room, by length. Making a view costs as much as all the rest. */
  private readonly views: (Buffer | undefined)[] = new Array(ROOM_BYTES).fill(undefined);

  constructor() {
    ({ buffer: this.buffer, words: this.words } = this.usual);
  }

  take(text: string): void {
    const fits = 3 * text.length + SUM_BYTES < ROOM_BYTES;
    const { buffer, words } = fits ? this.usual : roomOf(Buffer.byteLength(text) + SUM_BYTES);
    this.buffer = buffer;
    this.words = words;
    this.length = text.length <= LONGEST_LOOP_BYTES && copyAscii(text, buffer) ? text.length : buffer.write(text);
  }

  /** Goes on with a hash over its first so many bytes. */
  mix(start: number, length: number): number {
    const { words } = this;
    let hash = start;
    let at = 0;
    for (; at + WORD_BYTES <= length; at += WORD_BYTES) {
      hash = Math.imul(hash ^ words.getInt32(at, true), 0x297a2d39);
      hash ^= hash >>> 15;
    }
    const rest = words.getInt32(at, true) & ((1 << (8 * (length - at))) - 1);
    hash = Math.imul(hash ^ rest, 0x297a2d39);
    return Math.imul(hash ^ (hash >>> 15) ^ length, 0x2c1b3c6d);
  }

  view(): Buffer {
    const { buffer, length, views } = this;
    if (buffer !== this.usual.buffer) return buffer.subarray(0, length);
    views[length] ??= buffer.subarray(0, length);
    return views[length];
  }
}

function roomOf(bytes: number): { buffer: Buffer; words: DataView } {
  const buffer = Buffer.allocUnsafeSlow(bytes);
  return { buffer, words: new DataView(buffer.buffer) };
}

function copyAscii(text: string, into: Buffer): boolean {
  let all = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    into[at] = code;
    all |= code;
  }
  return all < 0x80;
}

const encodedKey = new Encoded();
const encodedValue = new Encoded();

/** 28 bits of a hash of the key and the value. The last seven are never all zero. */
function sumOf(valueLength: number): number {
  const sum = encodedValue.mix(encodedKey.mix(1, encodedKey.length), valueLength) >>> 4;
  return (sum & 0x7f) === 0 ? sum | 1 : sum;
}

/** What to hand to LevelDB for a key. It holds until the next call of a function here. */
export function storedKey(key: Bytes): Buffer {
  encodedKey.take(key);
  return encodedKey.view();
}

/**
 * The same for the value of the last `storedKey`, with a checksum of both. LevelDB's own checksums are not looked at on
 * a read, and a compaction gives damaged data new ones.
 */
export function storedValue(value: Bytes): Buffer {
  encodedValue.take(value);
  const { buffer, length } = encodedValue;
  const sum = sumOf(length);
  // Seven bits to a byte, so that it reads as UTF-8.
  for (let at = 0; at < SUM_BYTES; at++) buffer[length + at] = (sum >>> (21 - 7 * at)) & 0x7f;
  encodedValue.length += SUM_BYTES;
  return encodedValue.view();
}

export function checkedValue(key: Bytes, stored: Bytes): Bytes {
  encodedKey.take(key);
  encodedValue.take(stored);
  const { buffer, length } = encodedValue;
  let sum = 0;
  for (let at = length - SUM_BYTES; at < length; at++) sum = sum * 128 + (buffer[at] ?? 0);
  if (length >= SUM_BYTES && sum === sumOf(length - SUM_BYTES)) return stored.slice(0, stored.length - SUM_BYTES);
  throw new Damage('a stored value fails its checksum');
}
