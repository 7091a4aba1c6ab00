import type { Bytes } from '../adabas/bytes.js';

/** 1 to 9 are ADATCP's own. Ours start with the letters `ET`, far from any number that it may add. */
export const FRAME = {
  connect: 1,
  connectReply: 2,
  connectError: 3,
  disconnect: 4,
  disconnectReply: 5,
  data: 7,
  dataReply: 8,
  hello: 0x4554_0001,
  welcome: 0x4554_0002,
  refusal: 0x4554_0003,
  request: 0x4554_0004,
  reply: 0x4554_0005,
  heartbeat: 0x4554_0006,
  goodbye: 0x4554_0007,
  /** A user and password, ahead of `connect` or `hello`. */
  signOn: 0x4554_0008,
} as const;

export interface Frame {
  type: number;
  /** The connection identifier, 16 bytes. */
  identifier: Bytes;
  payload: Buffer;
}

/** The longest payload of each type of frame that may come next. Any other type is malformed. */
export type FrameLimits = Readonly<Record<number, number>>;

/** The peer has broken the protocol, and its connection ends. */
export class MalformedFrame extends Error {}

const HEADER_BYTES = 40;
const EYECATCHER = 'ADATCP01';
const NO_IDENTIFIER = '\0'.repeat(16);
/** No error code, and a single database rather than a cluster. */
const HEADER_END = '\0\0\0\0C\0\0\0';
const NOTHING: Buffer = Buffer.alloc(0);

function bigEndian(number: number): Bytes {
  return String.fromCharCode(number >>> 24, (number >>> 16) & 0xff, (number >>> 8) & 0xff, number & 0xff);
}

export function encodeFrame(type: number, payload: Bytes, identifier = NO_IDENTIFIER): Bytes {
  return EYECATCHER + bigEndian(HEADER_BYTES + payload.length) + bigEndian(type) + identifier + HEADER_END + payload;
}

/** Cuts a stream into frames. Its memory follows the bytes that have arrived, never a length that they claim. */
export class FrameReader {
  private room = NOTHING;
  private start = 0;
  private end = 0;

  get buffered(): number {
    return this.end - this.start;
  }

  push(chunk: Buffer): void {
    const { buffered } = this;
    if (buffered === 0) {
      [this.room, this.start, this.end] = [chunk, 0, chunk.length];
      return;
    }
    if (this.end + chunk.length > this.room.length) {
      const larger = Buffer.allocUnsafe(2 * buffered + chunk.length);
      this.room.copy(larger, 0, this.start, this.end);
      [this.room, this.start, this.end] = [larger, 0, buffered];
    }
    this.end += chunk.copy(this.room, this.end);
  }

  /** Gives nothing until a whole frame is there, and throws as soon as its header shows it to be malformed. */
  next(limits: FrameLimits): Frame | undefined {
    const { room, start, buffered } = this;
    if (!EYECATCHER.startsWith(room.toString('latin1', start, start + Math.min(buffered, EYECATCHER.length)))) {
      throw new MalformedFrame(`it does not start with ${EYECATCHER}`);
    }
    if (buffered < 16) return undefined;
    const length = room.readUInt32BE(start + 8);
    const type = room.readUInt32BE(start + 12);
    const limit = limits[type];
    if (limit === undefined) throw new MalformedFrame(`type ${type} is not expected here`);
    if (length < HEADER_BYTES) throw new MalformedFrame(`its length of ${length} bytes is less than its header`);
    if (length > HEADER_BYTES + limit) {
      throw new MalformedFrame(`it has ${length} bytes, and the limit is ${HEADER_BYTES + limit}`);
    }
    if (buffered < length) return undefined;
    this.start += length;
    if (this.buffered === 0) [this.room, this.start, this.end] = [NOTHING, 0, 0];
    return {
      type,
      identifier: room.toString('latin1', start + 16, start + 32),
      payload: room.subarray(start + HEADER_BYTES, start + length),
    };
  }
}
