import { type Bytes, bytesToText } from '../adabas/bytes.js';
import type { Architecture } from '../adabas/call.js';
import { lengthPlace } from '../adabas/control/acb.js';
import { ABD, ABD_BYTES, ACBX } from '../adabas/control/acbx.js';
import { halves, isFieldName, type Place } from '../adabas/control/block.js';
import type { Identity } from './event.js';
import {
  ABD_FOLLOWING,
  ACB_BUFFERS,
  ARCHITECTURE_FLAGS,
  BUFFER_NAMES,
  type BufferName,
  COMMAND_TYPES,
  COMMON,
  HEADER_BYTES,
  type Layout,
  type LayoutNumber,
  PARTS_PRESENT,
  RECORD_TYPES,
  STCK_EPOCH_MS,
  TRAILER_BYTES,
} from './layout.js';

export interface LoggedBuffer {
  name: BufferName;
  /** Before it was cut. */
  length: number;
  data: Bytes;
}

export interface LogRecord extends Identity {
  layout: LayoutNumber;
  sequence: number;
  /** The writer's local time, as if it were UTC. */
  localMs: number;
  /** Minutes ahead of GMT. Layout 5 has none. */
  differential: number | undefined;
  durationUs: number;
  type: keyof typeof COMMAND_TYPES | 'control' | 'bulk';
  /** The command code, or the name of a bulk operation. */
  command: string;
  fnr: number;
  response: number;
  subcode: number;
  /** The field at fault. */
  field: string;
  /** The number of the message that explains the response. */
  message: string;
  isn: number;
  isnLowerLimit: number;
  isnQuantity: number;
  commandId: Bytes;
  options: Bytes;
  additions1: Bytes;
  additions2: Bytes;
  additions5: Bytes;
  pid: number;
  communicationId: Bytes;
  /** Of the buffers. */
  architecture: Architecture;
  block: Bytes;
  buffers: LoggedBuffer[];
}

const TYPE_NAMES = ['update', 'complex', 'simple'] as const;

export function numberAt(bytes: Buffer, at: number, [offset, length]: Place): number {
  if (length < 8) return bytes.readUIntBE(at + offset, length);
  return bytes.readUInt32BE(at + offset) * 2 ** 32 + bytes.readUInt32BE(at + offset + 4);
}

export function isRecordLength(layout: Layout, length: number): boolean {
  return length >= HEADER_BYTES + layout.blockBytes + TRAILER_BYTES && length <= layout.mostRecordBytes;
}

/** Gives nothing unless the bytes are exactly one sound record. */
export function decodeRecord(layout: Layout, bytes: Buffer): LogRecord | undefined {
  const { length } = bytes;
  if (!isRecordLength(layout, length) || numberAt(bytes, 0, layout.length) !== length) return undefined;
  if (bytes.readUInt32BE(length - TRAILER_BYTES) !== length || bytes[COMMON.layout] !== layout.number) return undefined;
  const recordType = bytes.readUInt16BE(COMMON.recordType);
  const isBulk = recordType === RECORD_TYPES.bulk;
  const buffers = layout.number === 8 ? describedBuffers(layout, bytes) : plainBuffers(layout, bytes);
  if (buffers === undefined || !(isBulk || recordType === RECORD_TYPES.call)) return undefined;

  const all = bytes.toString('latin1', 0, HEADER_BYTES + layout.blockBytes);
  const name = (offset: number): string => bytesToText(all.slice(offset, offset + 8).replace(/ +$/, ''));
  const text = ([offset, size]: Place): Bytes => all.slice(HEADER_BYTES + offset, HEADER_BYTES + offset + size);
  const number = (place: Place): number => numberAt(bytes, HEADER_BYTES, place);
  const { block, communicationId } = layout;
  const differential = layout.differential === undefined ? undefined : bytes.readInt16BE(layout.differential);
  const [flags, architecture] = [bytes.readUInt8(layout.commandType), bytes.readUInt8(layout.architecture)];
  const response = number(block.response);
  const [first, second] = halves(block.additions2);
  return {
    layout: layout.number,
    sequence: numberAt(bytes, layout.sequence, [0, 8]),
    localMs: timeAt(bytes) + (differential ?? 0) * 60_000,
    differential,
    durationUs: numberAt(bytes, 0, layout.duration) / layout.durationUnitsPerUs,
    type: isBulk ? 'bulk' : (TYPE_NAMES.find((type) => flags & COMMAND_TYPES[type]) ?? 'control'),
    command: isBulk ? name(layout.operation) : text(block.command),
    dbid: bytes.readUInt16BE(layout.dbid),
    fnr: number(block.fnr),
    response,
    subcode: layout.number === 8 ? number(ACBX.subcode) : response === 0 ? 0 : number(second),
    field: response !== 0 && isFieldName(text(first)) ? text(first) : '',
    message: name(COMMON.message),
    isn: number(block.isn),
    isnLowerLimit: number(block.isnLowerLimit),
    isnQuantity: number(block.isnQuantity),
    commandId: text(block.commandId),
    options: text(block.options).replace(/[ \0]+$/, ''),
    additions1: text(block.additions1),
    additions2: text(block.additions2),
    additions5: text(block.additions5),
    job: name(layout.job),
    userId: name(layout.userId),
    node: name(communicationId),
    login: name(communicationId + 8),
    pid: bytes.readUInt32BE(communicationId + 16),
    connection: bytes.readUInt32BE(communicationId + 20),
    communicationId: all.slice(communicationId, communicationId + 24),
    architecture: {
      byteOrder: architecture & ARCHITECTURE_FLAGS.littleEndian ? 'little' : 'big',
      charset: architecture & ARCHITECTURE_FLAGS.ebcdic ? 'ebcdic' : 'ascii',
    },
    block: all.slice(HEADER_BYTES),
    buffers,
  };
}

function timeAt(bytes: Buffer): number {
  const high = bytes.readUInt32BE(COMMON.time);
  // The clock wraps in 2042, so what would be before 1971 is after that.
  const us = (high < 2 ** 31 ? high + 2 ** 32 : high) * 2 ** 20 + (bytes.readUInt32BE(COMMON.time + 4) >>> 12);
  return Math.floor(us / 1000) + STCK_EPOCH_MS;
}

function describedBuffers(layout: Layout, bytes: Buffer): LoggedBuffer[] | undefined {
  const buffers: LoggedBuffer[] = [];
  const end = bytes.length - TRAILER_BYTES;
  let at = HEADER_BYTES + layout.blockBytes;
  while (at + ABD_BYTES <= end) {
    const name = BUFFER_NAMES.find((one) => one.charCodeAt(0) === bytes[at + ABD.kind[0]]);
    const length = numberAt(bytes, at, ABD.reply) || numberAt(bytes, at, ABD.call);
    const next = at + ABD_BYTES + numberAt(bytes, at, ABD_FOLLOWING);
    if (name === undefined || numberAt(bytes, at, ABD.length) !== ABD_BYTES || next > end) return undefined;
    buffers.push({ name, length, data: bytes.toString('latin1', at + ABD_BYTES, next) });
    at = next;
  }
  return at === end ? buffers : undefined;
}

function plainBuffers(layout: Layout, bytes: Buffer): LoggedBuffer[] | undefined {
  const buffers: LoggedBuffer[] = [];
  const end = bytes.length - TRAILER_BYTES;
  let at = HEADER_BYTES + layout.blockBytes;
  for (const name of BUFFER_NAMES) {
    if (name === 'MB' || !(bytes.readUInt8(COMMON.parts) & PARTS_PRESENT[name])) continue;
    const next = at + bytes.readUInt16BE(at);
    if (next < at + 2 || next > end) return undefined;
    const length = numberAt(bytes, HEADER_BYTES, lengthPlace(ACB_BUFFERS[name]));
    buffers.push({ name, length, data: bytes.toString('latin1', at + 2, next) });
    at = next;
  }
  return at === end ? buffers : undefined;
}
