import type { Bytes } from '../adabas/bytes.js';
import { Damage } from './files/damage.js';

const SUM_BYTES = 4;

/** LevelDB's own checksums are not looked at on a read, and a compaction gives damaged data new ones. */
export function withChecksum(key: Bytes, value: Bytes): Bytes {
  const sum = sumOf(key, value, value.length);
  // Seven bits to a byte, which UTF-8 leaves as they are.
  return value + String.fromCharCode(sum >>> 21, (sum >>> 14) & 0x7f, (sum >>> 7) & 0x7f, sum & 0x7f);
}

export function checkedValue(key: Bytes, stored: Bytes): Bytes {
  const length = stored.length - SUM_BYTES;
  let sum = 0;
  for (let at = length; at < stored.length; at++) sum = sum * 128 + stored.charCodeAt(at);
  if (sum === sumOf(key, stored, length)) return stored.slice(0, length);
  throw new Damage('a stored value fails its checksum');
}

/** The high-order 28 bits of a hash of the key and the value. */
function sumOf(key: Bytes, value: Bytes, length: number): number {
  return Math.imul(mix(mix(key.length + 1, key, key.length), value, length) ^ length, 0x2c1b3c6d) >>> 4;
}

function mix(start: number, bytes: Bytes, length: number): number {
  let hash = start;
  let at = 0;
  for (; at + 1 < length; at += 2) {
    hash = Math.imul(hash ^ (bytes.charCodeAt(at) << 16) ^ bytes.charCodeAt(at + 1), 0x297a2d39);
    hash ^= hash >>> 15;
  }
  return at < length ? Math.imul(hash ^ bytes.charCodeAt(at), 0x297a2d39) : hash;
}
