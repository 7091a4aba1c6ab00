import { fromAscii, toAscii } from '../../adabas/buffers/caller.js';
import { type Bytes, fromBuffer } from '../../adabas/bytes.js';
import type { Architecture } from '../../adabas/call.js';
import { ACBX_BYTES, type AcbxMessage, packAcbx } from '../../adabas/control/acbx.js';
import { Block, type Place } from '../../adabas/control/block.js';
import { MalformedFrame } from '../frame.js';

export const GREETING_BYTES = 72;
export const DISCONNECT_BYTES = 8;
/** Has room for the longest record twice over. */
export const MAX_CALL_BYTES = 32 * 1024 * 1024;
/** A client that gives this as its version gets heartbeats while its call waits, and so knows a server that has it. */
export const OUR_VERSION = 'ETP 1';

/** The payload of a connect frame and of its reply. */
export interface Greeting {
  version: string;
  user: string;
  node: string;
  dbid: number;
  architecture: Architecture;
}

const GREETING = {
  version: [0, 16],
  name: [16, 16],
  user: [32, 8],
  node: [40, 8],
  pid: [48, 4],
  dbid: [52, 4],
  byteOrder: [64, 1],
  charset: [65, 1],
  floatingPoint: [66, 1],
} satisfies Record<string, Place>;
const BYTE_ORDERS = [undefined, 'big', 'little'] as const;
const CHARSETS = [undefined, 'ascii', 'ebcdic'] as const;
const IEEE = 1;

const DATA = { eyecatcher: [0, 8], length: [8, 4], type: [12, 4], buffers: [16, 4] } satisfies Record<string, Place>;
const DATA_BYTES = 24;
const DATA_EYECATCHER = 'DATA0001';
const DATA_TYPES = { call: 1, reply: 2 } as const;
const ABD_BYTES = 48;

/** Its numbers are big-endian, whatever the caller's are. */
export function encodeGreeting({ version, user, node, dbid, architecture }: Greeting): Bytes {
  const block = new Block(GREETING_BYTES, { ...architecture, byteOrder: 'big' });
  block.setText(GREETING.version, version);
  block.setText(GREETING.name, dbid === 0 ? '' : `ETP${dbid}`);
  block.setText(GREETING.user, user);
  block.setText(GREETING.node, node);
  block.setNumber(GREETING.pid, process.pid);
  block.setNumber(GREETING.dbid, dbid);
  block.setNumber(GREETING.byteOrder, BYTE_ORDERS.indexOf(architecture.byteOrder));
  block.setNumber(GREETING.charset, CHARSETS.indexOf(architecture.charset));
  block.setNumber(GREETING.floatingPoint, IEEE);
  return block.bytes();
}

export function decodeGreeting(payload: Buffer): Greeting {
  if (payload.length !== GREETING_BYTES) throw new MalformedFrame(`a connect frame carries ${GREETING_BYTES} bytes`);
  const byteOrder = BYTE_ORDERS[payload.readUInt8(GREETING.byteOrder[0])];
  const charset = CHARSETS[payload.readUInt8(GREETING.charset[0])];
  if (byteOrder === undefined || charset === undefined)
    throw new MalformedFrame('its byte order or character set is not known');
  const block = new Block(fromBuffer(payload), { byteOrder: 'big', charset });
  const text = (place: Place): string => block.text(place).replace(/\0.*/s, '').trim();
  return {
    version: text(GREETING.version),
    user: text(GREETING.user),
    node: text(GREETING.node),
    dbid: block.number(GREETING.dbid),
    architecture: { byteOrder, charset },
  };
}

/** How the data frames of one connection are written. An EBCDIC caller may spell the eyecatcher either way. */
interface Spelling {
  architecture: Architecture;
  eyecatcher?: Bytes;
}

export function encodeData(
  message: AcbxMessage,
  direction: 'call' | 'reply',
  { architecture, eyecatcher }: Spelling,
): Bytes {
  const body = packAcbx(message, direction, architecture);
  const header = new Block(DATA_BYTES, architecture);
  header.setBytes(DATA.eyecatcher, eyecatcher ?? fromAscii(DATA_EYECATCHER, architecture));
  header.setNumber(DATA.length, DATA_BYTES + body.length);
  header.setNumber(DATA.type, DATA_TYPES[direction]);
  header.setNumber(DATA.buffers, message.abds.length);
  return header.bytes() + body;
}

/** Checks the data header. `body` has an ACBX and the ABDs at least. */
export function decodeData(
  payload: Buffer,
  direction: 'call' | 'reply',
  architecture: Architecture,
): { body: Bytes; abdCount: number; eyecatcher: Bytes } {
  if (payload.length < DATA_BYTES + ACBX_BYTES) throw new MalformedFrame('it is too short for an ACBX');
  const header = new Block(payload.toString('latin1', 0, DATA_BYTES), architecture);
  const eyecatcher = header.bytes(DATA.eyecatcher);
  if (eyecatcher !== DATA_EYECATCHER && toAscii(eyecatcher, architecture) !== DATA_EYECATCHER) {
    throw new MalformedFrame(`its data does not start with ${DATA_EYECATCHER}`);
  }
  if (header.number(DATA.type) !== DATA_TYPES[direction]) throw new MalformedFrame(`its data is no ${direction}`);
  if (header.number(DATA.length) !== payload.length) throw new MalformedFrame('its two lengths do not agree');
  const abdCount = header.number(DATA.buffers);
  if (DATA_BYTES + ACBX_BYTES + abdCount * ABD_BYTES > payload.length) {
    throw new MalformedFrame(`it is too short for ${abdCount} ABDs`);
  }
  return { body: payload.toString('latin1', DATA_BYTES), abdCount, eyecatcher };
}
