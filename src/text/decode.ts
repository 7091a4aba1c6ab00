import { EtpError } from '../messages/message.js';
import { textMessages } from '../messages/sources.js';
import { codePageDecoder, decodeUnicode, decodeUtf8OrWindows, Undecodable } from './decoders.js';
import { containerFault, contentFault, isEnoughToSniff, markedEncoding, type Unicode, wideEncoding } from './sniff.js';

interface DecodeOptions {
  /** What messages call the file. */
  name: string;
  /** The user's `--encoding`. A byte-order mark overrules it. */
  encoding?: string | undefined;
}

type Decoder = (chunks: AsyncIterable<Buffer>) => AsyncIterable<string>;

const UNICODE_NAMES = new Map<string, Unicode>([
  ['utf8', 'UTF-8'],
  ['utf16le', 'UTF-16LE'],
  ['utf16be', 'UTF-16BE'],
  ['utf32le', 'UTF-32LE'],
  ['utf32be', 'UTF-32BE'],
]);

/** See `decodeStream`. */
export async function decodeText(buffer: Buffer, options: DecodeOptions): Promise<string> {
  async function* once(): AsyncIterable<Buffer> {
    yield buffer;
  }
  let text = '';
  for await (const piece of decodeStream(once(), options)) text += piece;
  return text;
}

/**
 * Gives a file's text without its byte-order mark and closing Ctrl-Z. Line ends stay as they are, since a CSV cell
 * may hold a real CR LF. No byte is ever replaced: the text up to a bad one is given, and then the error.
 */
export async function* decodeStream(chunks: AsyncIterable<Buffer>, options: DecodeOptions): AsyncIterable<string> {
  const source = chunks[Symbol.asyncIterator]();
  let lineFeeds = 0;
  let returns = 0;
  try {
    const head = await readHead(source);
    const decode = await chooseDecoder(head, options);
    for await (const text of withoutMarks(decode(resume(head, source)))) {
      lineFeeds += count(text, '\n');
      returns += count(text, '\r');
      yield text;
    }
  } catch (error) {
    if (!(error instanceof Undecodable)) throw error;
    const { encoding } = error;
    const place = { name: options.name, line: Math.max(lineFeeds, returns) + 1 };
    throw new EtpError(
      encoding === undefined ? textMessages.mixedEncodings(place) : textMessages.invalidBytes({ ...place, encoding }),
    );
  } finally {
    await source.return?.();
  }
}

async function readHead(source: AsyncIterator<Buffer>): Promise<Buffer> {
  let head = Buffer.alloc(0);
  while (!isEnoughToSniff(head)) {
    const next = await source.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  return head;
}

async function* resume(head: Buffer, source: AsyncIterator<Buffer>): AsyncIterable<Buffer> {
  yield head;
  for (let next = await source.next(); !next.done; next = await source.next()) yield next.value;
}

async function chooseDecoder(head: Buffer, { name, encoding }: DecodeOptions): Promise<Decoder> {
  const named = encoding === undefined ? undefined : await namedDecoder(encoding, head);
  const container = containerFault(head, name);
  if (container !== undefined) throw new EtpError(container);
  const unicode = markedEncoding(head) ?? (named === undefined ? wideEncoding(head) : undefined);
  if (unicode !== undefined) return (chunks) => decodeUnicode(chunks, unicode);
  if (named !== undefined) return named;
  const fault = contentFault(head, name);
  if (fault !== undefined) throw new EtpError(fault);
  return decodeUtf8OrWindows;
}

async function namedDecoder(encoding: string, head: Buffer): Promise<Decoder> {
  const key = encoding.toLowerCase().replace(/[^a-z0-9]/g, '');
  const byteOrder = wideEncoding(head)?.endsWith('BE') ? 'be' : 'le';
  const unicode = UNICODE_NAMES.get(key) ?? UNICODE_NAMES.get(key + byteOrder);
  return unicode === undefined ? codePageDecoder(encoding) : (chunks) => decodeUnicode(chunks, unicode);
}

async function* withoutMarks(pieces: AsyncIterable<string>): AsyncIterable<string> {
  let started = false;
  // A Ctrl-Z is held back until it is known whether any text follows.
  let held = '';
  for await (const piece of pieces) {
    const text: string = started ? held + piece : piece.replace(/^\ufeff+/, '');
    started ||= text !== '';
    const end = closingCtrlZ(text);
    held = text.slice(end);
    if (end > 0) yield text.slice(0, end);
  }
}

function closingCtrlZ(text: string): number {
  let at = text.length;
  while (at > 0 && '\x1a\r\n'.includes(text.charAt(at - 1))) at--;
  const first = text.indexOf('\x1a', at);
  return first < 0 ? text.length : first;
}

function count(text: string, character: string): number {
  let found = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) found++;
  return found;
}
