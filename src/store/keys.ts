import type { Bytes } from '../adabas/bytes.js';
import type { Stamp } from '../adabas/stamp.js';

/** Of the home and of all that is stored in it. */
export const FORMAT_VERSION = 1;

/** Every key starts with one of these. docs/storage.md describes the values. */
export const SPACE = {
  confirmation: 'c',
  document: 'd',
  etData: 'e',
  file: 'f',
  garbage: 'g',
  logState: 'h',
  loadJournal: 'j',
  chain: 'k',
  log: 'l',
  master: 'm',
  fileCounts: 'n',
  replicate: 'o',
  pin: 'p',
  record: 'r',
  sequence: 's',
  receipt: 't',
  index: 'x',
} as const;

export const NUMBER_BYTES = 5;

/** Seven bits to a byte, high-order first: it sorts, and UTF-8 leaves it as it is. */
export function encodeNumber(value: number): Bytes {
  return String.fromCharCode(
    Math.floor(value / 2 ** 28),
    (value >>> 21) & 0x7f,
    (value >>> 14) & 0x7f,
    (value >>> 7) & 0x7f,
    value & 0x7f,
  );
}

export function numberAt(bytes: Bytes, start: number): number {
  let value = 0;
  for (let at = start; at < start + NUMBER_BYTES; at++) value = value * 128 + bytes.charCodeAt(at);
  return value;
}

/** Reads the number that `bytes` ends with. */
export function decodeNumber(bytes: Bytes): number {
  return numberAt(bytes, bytes.length - NUMBER_BYTES);
}

/** A file's content lies in a numbered area, so that one commit can exchange it for another. */
export function recordPrefix(area: number): Bytes {
  return SPACE.record + encodeNumber(area);
}

export function recordKey(area: number, isn: number): Bytes {
  return recordPrefix(area) + encodeNumber(isn);
}

export function indexPrefix(area: number): Bytes {
  return SPACE.index + encodeNumber(area);
}

export function logPrefix(area: number): Bytes {
  return SPACE.log + encodeNumber(area);
}

export function logKey(area: number, stamp: Stamp): Bytes {
  return logPrefix(area) + stamp;
}

export function documentPrefix(area: number): Bytes {
  return SPACE.document + encodeNumber(area);
}
