import { createHash } from 'node:crypto';
import { EtpError } from '../../messages/message.js';
import { recoveryMessages } from '../../messages/recovery.js';

/** docs/archive-format.md describes all of this. */
const ARCHIVE_VERSION = 1;
const SIGNATURE = Buffer.from('\x89ETP archive\r\n\x1a\n', 'latin1');
const HEADER_BYTES = SIGNATURE.length + 4;
const FRAME_HEAD_BYTES = 9;
const DIGEST_BYTES = 32;
/** Has room for a log entry with the largest transaction. */
const MAX_PAYLOAD_BYTES = 320 * 1024 * 1024;

export const FRAME_KINDS = { contents: 0x43, page: 0x50, end: 0x45 } as const;

/** Gives fewer bytes only at the end. */
export type ReadAt = (position: number, length: number) => Promise<Buffer>;

export interface Frame {
  kind: number;
  payload: Buffer;
  position: number;
  digest: Buffer;
}

function digestOf(...parts: Buffer[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest();
}

/** Each digest covers the one before it, so that no frame can be left out, repeated or moved. */
export function frameWriter(write: (bytes: Buffer) => Promise<void>): (kind: number, payload: Buffer) => Promise<void> {
  let previous: Buffer | undefined;
  return async (kind, payload) => {
    if (previous === undefined) {
      previous = Buffer.concat([SIGNATURE], HEADER_BYTES);
      previous.writeUInt16BE(ARCHIVE_VERSION, SIGNATURE.length);
      previous.writeInt16BE(~ARCHIVE_VERSION, SIGNATURE.length + 2);
      await write(previous);
    }
    const head = Buffer.alloc(FRAME_HEAD_BYTES, kind);
    head.writeUInt32BE(payload.length, 1);
    head.writeInt32BE(~payload.length, 5);
    previous = digestOf(previous, head, payload);
    await write(Buffer.concat([head, payload, previous]));
  };
}

/** Gives each frame before the end frame once it is checked. */
export async function* readFrames(name: string, read: ReadAt): AsyncGenerator<Frame> {
  let position = 0;
  const altered = (): EtpError => new EtpError(recoveryMessages.archiveAltered({ name, position }));
  async function exactly(start: number, length: number): Promise<Buffer> {
    const bytes = await read(start, length);
    if (bytes.length === length) return bytes;
    throw new EtpError(recoveryMessages.archiveCut({ name, bytes: start + bytes.length }));
  }
  const start = await read(0, SIGNATURE.length);
  if (start.length === 0 || !start.equals(SIGNATURE.subarray(0, start.length))) {
    throw new EtpError(recoveryMessages.notAnArchive({ name }));
  }
  let previous = await exactly(0, HEADER_BYTES);
  const found = previous.readUInt16BE(SIGNATURE.length);
  if (found === 0 || previous.readInt16BE(SIGNATURE.length + 2) !== ~found) throw altered();
  if (found > ARCHIVE_VERSION)
    throw new EtpError(recoveryMessages.newerArchive({ name, found, known: ARCHIVE_VERSION }));
  for (position = HEADER_BYTES; ; ) {
    const head = await exactly(position, FRAME_HEAD_BYTES);
    const [kind, length] = [head.readUInt8(), head.readUInt32BE(1)];
    // Checked first, so that a changed length cannot ask for memory.
    if (head.readInt32BE(5) !== ~length || length > MAX_PAYLOAD_BYTES) throw altered();
    const rest = await exactly(position + FRAME_HEAD_BYTES, length + DIGEST_BYTES);
    const payload = rest.subarray(0, length);
    previous = digestOf(previous, head, payload);
    if (!previous.equals(rest.subarray(length))) throw altered();
    if (kind !== FRAME_KINDS.end) yield { kind, payload, position, digest: previous };
    position += head.length + rest.length;
    if (kind === FRAME_KINDS.end) break;
  }
  if ((await read(position, 1)).length > 0) throw altered();
}
