import { isUtf8 } from 'node:buffer';
import { type Bytes, bytesToText, fromBuffer, textToBytes, toBuffer } from '../bytes.js';
import type { Architecture } from '../call.js';
import { codePageOf, EBCDIC } from './code-pages.js';
import { Refusal } from './fault.js';

/** What a user can choose in the record buffer of OP. */
export interface CallerSettings {
  /** An IANA name. UTC if left out. */
  timeZone?: string;
  /** Of A values. If left out, 37 for an EBCDIC caller, and an ASCII caller's bytes pass as they are. */
  codePage?: number;
  /** Of W values. If left out, UTF-16 for an EBCDIC caller and UTF-8 for an ASCII one. */
  wideCharset?: 'UTF-8' | 'UTF-16' | 'UTF-16BE' | 'UTF-16LE';
}

export type Caller = Architecture & CallerSettings;

/** Converts between stored text and a caller's. */
export interface TextCodec {
  blank: Bytes;
  encode(stored: Bytes): Bytes;
  decode(bytes: Bytes): Bytes;
}

const same = (bytes: Bytes): Bytes => bytes;

/** For the text of a buffer's syntax, which is the same in every EBCDIC code page. */
export function toAscii(bytes: Bytes, { charset }: Architecture): string {
  return charset === 'ebcdic' ? EBCDIC.decode(bytes) : bytes;
}

export function fromAscii(text: Bytes, { charset }: Architecture): Bytes {
  return charset === 'ebcdic' ? (EBCDIC.encode(text) ?? text) : text;
}

/** For fields with NV. */
export function unconverted(caller: Caller): TextCodec {
  return { blank: fromAscii(' ', caller), encode: same, decode: same };
}

export function alphaCodec(caller: Caller): TextCodec {
  const chosen = caller.codePage === undefined ? undefined : codePageOf(caller.codePage);
  const page = chosen ?? (caller.charset === 'ebcdic' ? EBCDIC : undefined);
  if (page === undefined) return unconverted(caller);
  return {
    blank: page.ebcdic ? '\x40' : ' ',
    encode(stored) {
      const bytes = page.encode(bytesToText(stored));
      if (bytes === undefined) throw new Refusal(55, 0, "the value has a character that the caller's code page lacks");
      return bytes;
    },
    decode: (bytes) => textToBytes(page.decode(bytes)),
  };
}

export function wideCodec(caller: Caller): TextCodec {
  const charset = caller.wideCharset ?? (caller.charset === 'ebcdic' ? 'UTF-16' : 'UTF-8');
  if (charset === 'UTF-8') {
    return {
      blank: ' ',
      encode: (stored) => textToBytes(bytesToText(stored)),
      decode(bytes) {
        if (!isUtf8(toBuffer(bytes))) throw new Refusal(55, 0, 'the value is not UTF-8');
        return bytes;
      },
    };
  }
  const big = charset === 'UTF-16' ? caller.byteOrder === 'big' : charset === 'UTF-16BE';
  const swap = (buffer: Buffer): Buffer => (big ? buffer.swap16() : buffer);
  return {
    blank: big ? '\0 ' : ' \0',
    encode: (stored) => fromBuffer(swap(Buffer.from(bytesToText(stored), 'utf16le'))),
    decode(bytes) {
      const text = bytes.length % 2 === 0 ? swap(toBuffer(bytes)).toString('utf16le') : undefined;
      if (!text?.isWellFormed()) throw new Refusal(55, 0, 'the value is not UTF-16');
      return textToBytes(text);
    },
  };
}

export function trimEnd(bytes: Bytes, byte = ' '): Bytes {
  const code = byte.charCodeAt(0);
  let end = bytes.length;
  while (end > 0 && bytes.charCodeAt(end - 1) === code) end--;
  return bytes.slice(0, end);
}
