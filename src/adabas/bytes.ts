import { isUtf8 } from 'node:buffer';

/**
 * A byte string: each character is one byte, 0 to 255. V8 slices, joins and compares these several times faster
 * than it allocates Buffers, and they serve as Map keys and travel in JSON.
 */
export type Bytes = string;

const NOT_ASCII = /[\x80-\uffff]/;
/** Windows-1252 from X'80' to X'9F'. Elsewhere it equals Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export function toBuffer(bytes: Bytes): Buffer {
  return Buffer.from(bytes, 'latin1');
}

export function fromBuffer(buffer: Buffer): Bytes {
  return buffer.toString('latin1');
}

export function textToBytes(text: string): Bytes {
  return NOT_ASCII.test(text) ? fromBuffer(Buffer.from(text, 'utf8')) : text;
}

/** Text is stored as UTF-8. A direct call may store other bytes; those read as Windows-1252. */
export function bytesToText(bytes: Bytes): string {
  if (!NOT_ASCII.test(bytes)) return bytes;
  const buffer = toBuffer(bytes);
  if (isUtf8(buffer)) return buffer.toString('utf8');
  return bytes.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
}

export function toHex(bytes: Bytes): string {
  return toBuffer(bytes).toString('hex').toUpperCase();
}

export function fromHex(hex: string): Bytes {
  return fromBuffer(Buffer.from(hex, 'hex'));
}

const LONG_ITEM = 0x7f;
const LONG_LENGTH_BYTES = 4;

/** Puts a length in front: one byte below 127, else X'7F' and four bytes of seven bits each. */
export function packItem(bytes: Bytes): Bytes {
  const length = bytes.length;
  if (length < LONG_ITEM) return String.fromCharCode(length) + bytes;
  return (
    String.fromCharCode(LONG_ITEM, length >> 21, (length >> 14) & 0x7f, (length >> 7) & 0x7f, length & 0x7f) + bytes
  );
}

export function packItems(items: readonly Bytes[]): Bytes {
  let packed = '';
  for (const item of items) packed += packItem(item);
  return packed;
}

/** With `most`, only so many of the first. */
export function unpackItems(packed: Bytes, most = Number.POSITIVE_INFINITY): Bytes[] {
  const items: Bytes[] = [];
  for (let at = 0; at < packed.length && items.length < most; ) {
    const end = itemEnd(packed, at);
    items.push(packed.slice(itemStart(packed, at), end));
    at = end;
  }
  return items;
}

/** Where the content of the item at this place begins. */
export function itemStart(packed: Bytes, at: number): number {
  return at + (packed.charCodeAt(at) === LONG_ITEM ? 1 + LONG_LENGTH_BYTES : 1);
}

/** Where the item at this place ends, and the next begins. */
export function itemEnd(packed: Bytes, at: number): number {
  const first = packed.charCodeAt(at);
  if (first !== LONG_ITEM) return at + 1 + first;
  let length = 0;
  for (let next = 1; next <= LONG_LENGTH_BYTES; next++) length = (length << 7) | packed.charCodeAt(at + next);
  return at + 1 + LONG_LENGTH_BYTES + length;
}
