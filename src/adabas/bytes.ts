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

export function unpackItems(packed: Bytes): Bytes[] {
  const items: Bytes[] = [];
  let at = 0;
  while (at < packed.length) {
    let length = packed.charCodeAt(at++);
    if (length === LONG_ITEM) {
      length = 0;
      for (const end = at + 4; at < end; at++) length = (length << 7) | packed.charCodeAt(at);
    }
    items.push(packed.slice(at, at + length));
    at += length;
  }
  return items;
}
