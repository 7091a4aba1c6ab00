import { constants, createReadStream } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { accessMessages } from '../messages/access.js';
import { EtpError } from '../messages/message.js';
import { textMessages } from '../messages/sources.js';
import { decodeStream } from './decode.js';

export interface Input {
  /** What messages call it. */
  name: string;
  /** Unknown for a pipe. */
  sizeBytes?: number;
  /** To be read once. The file is open only while this is being read. */
  chunks: AsyncIterable<Buffer>;
}

export interface NamedText {
  name: string;
  text: string;
}

const MAX_WHOLE_MEGABYTES = 128;
/** Each line becomes an object, so short ones take far more memory than their text. */
const MAX_WHOLE_LINES = 2_000_000;

/** A path of `-` is standard input. */
export async function openInput(path: string): Promise<Input> {
  if (path === '-') return { name: 'standard input', chunks: read('standard input', () => process.stdin) };
  const status = await access(path, constants.R_OK)
    .then(() => stat(path))
    .catch((error: unknown) => Promise.reject(readFault(path, error)));
  if (status.isDirectory()) throw new EtpError(textMessages.folder({ name: path }));
  const input = { name: path, chunks: read(path, () => createReadStream(path)) };
  return status.isFile() ? { ...input, sizeBytes: status.size } : input;
}

/** Reads a whole file, with its line ends as they are. */
export async function readText(path: string, options: { encoding?: string | undefined } = {}): Promise<NamedText> {
  const { name, chunks } = await openInput(path);
  let text = '';
  let lines = 0;
  for await (const piece of decodeStream(chunks, { name, encoding: options.encoding })) {
    text += piece;
    lines += piece.match(/\r\n?|[\n\x85]/g)?.length ?? 0;
    if (lines > MAX_WHOLE_LINES) {
      throw new EtpError(accessMessages.tooManyLines({ name, limit: MAX_WHOLE_LINES.toLocaleString('en-US') }));
    }
    if (text.length > MAX_WHOLE_MEGABYTES * 2 ** 20) {
      throw new EtpError(textMessages.tooLarge({ name, megabytes: MAX_WHOLE_MEGABYTES }));
    }
  }
  return { name, text };
}

async function* read(name: string, open: () => AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  try {
    yield* open();
  } catch (error) {
    throw readFault(name, error);
  }
}

function readFault(name: string, error: unknown): EtpError {
  const { code, errno, message } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENOTDIR') return new EtpError(textMessages.missing({ name }), { cause: error });
  if (code === 'EISDIR') return new EtpError(textMessages.folder({ name }), { cause: error });
  const reason = getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
  return new EtpError(textMessages.unreadable({ name, reason }), { cause: error });
}
