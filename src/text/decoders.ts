import { isAscii, isUtf8 } from 'node:buffer';
import { EtpError } from '../messages/message.js';
import { textMessages } from '../messages/sources.js';
import type { Unicode } from './sniff.js';

/** Bytes that have no reading. A decoder throws this after it has given all the text before them. */
export class Undecodable extends Error {
  /** None where the bytes are at odds with the rest of the file. */
  constructor(readonly encoding?: string) {
    super(`Undecodable as ${encoding ?? 'one encoding'}`);
  }
}

type Chunks = AsyncIterable<Buffer>;

const CTRL_Z = 0x1a;
const REPLACEMENT = '\ufffd';
/** Over bytes as Latin-1. */
const UTF8_SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f]|\xf0[\x90-\xbf][\x80-\xbf]|[\xf1-\xf3][\x80-\xbf]{2}|\xf4[\x80-\x8f][\x80-\xbf])[\x80-\xbf]/;

export async function* decodeUnicode(chunks: Chunks, encoding: Unicode): AsyncIterable<string> {
  if (encoding === 'UTF-8') {
    for await (const bytes of regroup(chunks, wholeUtf8)) {
      const valid = validUtf8(bytes);
      yield bytes.toString('utf8', 0, valid);
      if (valid < bytes.length) throw new Undecodable(encoding);
    }
    return;
  }
  const width = encoding.startsWith('UTF-16') ? 2 : 4;
  const bigEndian = encoding.endsWith('BE');
  const whole = (bytes: Buffer): number => {
    const end = bytes.length - (bytes.length % width);
    const highSurrogate = width === 2 && ((bytes[end - (bigEndian ? 2 : 1)] ?? 0) & 0xfc) === 0xd8;
    return highSurrogate ? end - 2 : end;
  };
  for await (const bytes of regroup(chunks, whole)) {
    const rest = bytes.subarray(bytes.length - (bytes.length % width));
    const units = Buffer.from(bytes.subarray(0, bytes.length - rest.length));
    const text =
      width === 2
        ? (bigEndian ? units.swap16() : units).toString('utf16le')
        : fromUtf32(bigEndian ? units.swap32() : units);
    yield* upTo(text, text.isWellFormed() ? -1 : text.search(/\p{Cs}/u), encoding);
    if (rest.some((byte) => byte !== CTRL_Z)) throw new Undecodable(encoding);
  }
}

/** The first byte beyond ASCII settles the matter, however late it comes, and the rest must agree with it. */
export async function* decodeUtf8OrWindows(chunks: Chunks): AsyncIterable<string> {
  let seen: 'ascii' | 'utf8' | 'windows' = 'ascii';
  for await (const bytes of regroup(chunks, wholeUtf8)) {
    if (isAscii(bytes)) {
      yield bytes.toString('latin1');
      continue;
    }
    const valid = validUtf8(bytes);
    if (seen === 'ascii') seen = isAscii(bytes.subarray(0, valid)) ? 'windows' : 'utf8';
    if (seen === 'utf8') {
      yield bytes.toString('utf8', 0, valid);
      if (valid < bytes.length) throw new Undecodable();
    } else {
      const sequence = bytes.toString('latin1').search(UTF8_SEQUENCE);
      const { default: iconv } = await import('iconv-lite');
      const text = iconv.decode(sequence < 0 ? bytes : bytes.subarray(0, sequence), 'windows-1252');
      yield* upTo(text, text.indexOf(REPLACEMENT), 'UTF-8 or Windows-1252');
      if (sequence >= 0) throw new Undecodable();
    }
  }
}

export async function codePageDecoder(encoding: string): Promise<(chunks: Chunks) => AsyncIterable<string>> {
  const { default: iconv } = await import('iconv-lite');
  // iconv-lite also knows these two, which turn bytes into other text rather than reading them.
  if (/^(?:hex|base64)$/i.test(encoding) || !iconv.encodingExists(encoding)) {
    throw new EtpError(textMessages.unknownEncoding({ encoding }));
  }
  const decoder = iconv.getDecoder(encoding);
  return async function* (chunks) {
    const checked = (text = ''): Iterable<string> => upTo(text, text.indexOf(REPLACEMENT), encoding);
    for await (const bytes of chunks) yield* checked(decoder.write(bytes));
    yield* checked(decoder.end());
  };
}

function* upTo(text: string, fault: number, encoding: string): Iterable<string> {
  yield fault < 0 ? text : text.slice(0, fault);
  if (fault >= 0) throw new Undecodable(encoding);
}

/** Moves the chunks' borders so that none cuts a character. Only the last may end in a part of one. */
async function* regroup(chunks: Chunks, wholeBytes: (bytes: Buffer) => number): Chunks {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
    const end = wholeBytes(bytes);
    rest = bytes.subarray(end);
    yield bytes.subarray(0, end);
  }
  yield rest;
}

function wholeUtf8(bytes: Buffer): number {
  const tail = bytes.toString('latin1', Math.max(0, bytes.length - 3));
  const unfinished = /(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$/.exec(tail);
  return bytes.length - (unfinished?.[0].length ?? 0);
}

/** How many bytes at the start are valid UTF-8. */
function validUtf8(bytes: Buffer): number {
  if (isUtf8(bytes)) return bytes.length;
  for (const match of bytes.toString('latin1').matchAll(new RegExp(`${UTF8_SEQUENCE.source}|[\\x80-\\xff]`, 'g'))) {
    if (match[0].length === 1) return match.index;
  }
  return bytes.length;
}

/** A number that is no character becomes a lone surrogate. */
function fromUtf32(units: Buffer): string {
  let text = '';
  for (let at = 0; at < units.length; at += 4) {
    const point = units.readUInt32LE(at);
    text += point > 0x10ffff ? '\udc00' : String.fromCodePoint(point);
  }
  return text;
}
