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
export async function openInput(path: string, name = path): Promise<Input> {
  if (path === '-') return { name: 'standard input', chunks: read('standard input', () => process.stdin) };
  const status = await access(path, constants.R_OK)
    .then(() => stat(path))
    .catch((error: unknown) => Promise.reject(readFault(name, error)));
  if (status.isDirectory()) throw new EtpError(textMessages.folder({ name }));
  const input = { name, chunks: read(name, () => createReadStream(path)) };
  return status.isFile() ? { ...input, sizeBytes: status.size } : input;
}

/** Reads a whole file, with its line ends as they are. */
export async function readText(
  path: string,
  options: { encoding?: string | undefined; name?: string } = {},
): Promise<NamedText> {
  const { name, chunks } = await openInput(path, options.name);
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
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENOTDIR') return new EtpError(textMessages.missing({ name }), { cause: error });
  if (code === 'EISDIR') return new EtpError(textMessages.folder({ name }), { cause: error });
  return new EtpError(textMessages.unreadable({ name, reason: systemReason(error) }), { cause: error });
}

/** Why a file could not be used, without its path. */
export function systemReason(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}
