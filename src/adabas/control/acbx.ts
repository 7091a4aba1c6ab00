import { fault } from '../buffers/fault.js';
import type { Bytes } from '../bytes.js';
import { type Architecture, type Call, type FaultPlace, NATIVE, type Reply, type ResponseError } from '../call.js';
import {
  Block,
  isFieldName,
  isnBufferUse,
  type Place,
  type Places,
  readCall,
  readReply,
  setExactly,
  writeCall,
  writeReply,
} from './block.js';
import { decodeIsns, encodeIsns } from './lists.js';

/** A buffer with its description. `data` is what travels: the bytes sent in a call, those received in a reply. */
export interface Abd {
  kind: string;
  size: number;
  data: Bytes;
}

export interface AcbxMessage {
  block: Bytes;
  abds: Abd[];
}

export const ACBX_BYTES = 192;
export const ABD_BYTES = 48;
const KINDS = 'FRMSVIPU';
/** The room that a call asks for where it sets no limit. */
const UNLIMITED = 64 * 1024 * 1024;
export const ACBX_PLACES: Places = {
  command: [0x06, 2],
  response: [0x0a, 2],
  commandId: [0x0c, 4],
  isn: [0x18, 8],
  isnLowerLimit: [0x20, 8],
  isnQuantity: [0x28, 8],
  options: [0x30, 8],
  additions1: [0x38, 8],
  additions2: [0x40, 4],
  additions3: [0x44, 8],
  additions4: [0x4c, 8],
  additions5: [0x54, 8],
  commandTime: [0x90, 8],
};
export const ACBX = {
  version: [0x02, 2],
  length: [0x04, 2],
  dbid: [0x10, 4],
  fnr: [0x14, 4],
  offset: [0x68, 8],
  field: [0x70, 2],
  subcode: [0x72, 2],
  buffer: [0x74, 1],
  bufferNumber: [0x76, 2],
  compressedLength: [0x80, 8],
  decompressedLength: [0x88, 8],
} satisfies Record<string, Place>;
export const ABD = {
  length: [0, 2],
  version: [2, 2],
  kind: [4, 1],
  location: [6, 1],
  size: [16, 8],
  call: [24, 8],
  reply: [32, 8],
} satisfies Record<string, Place>;

type Direction = 'call' | 'reply';

/** The block, then the ABDs, then their buffers, as ADATCP carries them. */
export function packAcbx({ block, abds }: AcbxMessage, direction: Direction, architecture: Architecture): Bytes {
  let bytes = block;
  for (const { kind, size, data } of abds) {
    const abd = new Block(ABD_BYTES, architecture);
    abd.setNumber(ABD.length, ABD_BYTES);
    abd.setText(ABD.version, 'G2');
    abd.setText(ABD.kind, kind);
    abd.setText(ABD.location, 'I');
    abd.setNumber(ABD.size, size);
    abd.setNumber(ABD[direction], data.length);
    bytes += abd.bytes();
  }
  for (const { data } of abds) bytes += data;
  return bytes;
}

export function unpackAcbx(
  bytes: Bytes,
  abdCount: number,
  direction: Direction,
  architecture: Architecture,
): AcbxMessage {
  let at = ACBX_BYTES + abdCount * ABD_BYTES;
  if (at > bytes.length) throw fault(253, 20, `the message is too short for an ACBX with ${abdCount} ABDs`, {});
  const abds: Abd[] = [];
  for (let index = 0; index < abdCount; index++) {
    const start = ACBX_BYTES + index * ABD_BYTES;
    const abd = new Block(bytes.slice(start, start + ABD_BYTES), architecture);
    const { kind, size, length } = readAbd(abd, index, direction);
    if (at + length > bytes.length) throw badLength(kind, index, 'the buffer is longer than the message');
    abds.push({ kind, size, data: bytes.slice(at, at + length) });
    at += length;
  }
  return { block: bytes.slice(0, ACBX_BYTES), abds };
}

/** `length` is the number of bytes that travel in that direction. */
export function readAbd(abd: Block, index: number, direction: Direction): Omit<Abd, 'data'> & { length: number } {
  const [kind, size, length] = [abd.text(ABD.kind), abd.number(ABD.size), abd.number(ABD[direction])];
  const place = { bufferNumber: index + 1 };
  if (abd.number(ABD.length) !== ABD_BYTES) throw fault(253, 20, `an ABD has ${ABD_BYTES} bytes`, place);
  if (abd.text(ABD.version) !== 'G2') throw fault(253, 11, "an ABD's version is G2", place);
  if (!KINDS.includes(kind)) throw fault(253, 9, `an ABD's type is one of ${KINDS}`, place);
  if (length > size) throw badLength(kind, index, 'the buffer is longer than its size');
  return { kind, size, length };
}

export function badLength(kind: string, index: number, cause: string): ResponseError {
  return fault(146, 'FRSVIUPM'.indexOf(kind) + 1, cause, { bufferNumber: index + 1 });
}

function blockOf({ block }: AcbxMessage, architecture: Architecture): Block {
  if (block.length !== ACBX_BYTES) throw fault(22, 0, `an ACBX has ${ACBX_BYTES} bytes, not ${block.length}`, {});
  return new Block(block, architecture);
}

const ofKind = (abds: Abd[], kind: string): Abd[] => abds.filter((abd) => abd.kind === kind);

function only(abds: Abd[], kind: 'S' | 'V' | 'I'): Abd | undefined {
  let found: Abd | undefined;
  for (const abd of abds) {
    if (abd.kind !== kind) continue;
    if (found !== undefined) throw fault(253, 0, 'a call takes only one', { buffer: kind, bufferNumber: 2 });
    found = abd;
  }
  return found;
}

/** Format, record and multifetch buffers pair up in their order, and a missing one is empty. */
export function decodeAcbxCall(message: AcbxMessage, architecture: Architecture): { dbid: number; call: Call } {
  const block = blockOf(message, architecture);
  if (block.text(ACBX.version) !== 'F2' || block.number(ACBX.length) !== ACBX_BYTES) {
    throw fault(22, 0, `an ACBX has version F2 and length ${ACBX_BYTES}`, {});
  }
  const { abds } = message;
  const call = readCall(block, ACBX_PLACES);
  const [formats, records, fetches] = [ofKind(abds, 'F'), ofKind(abds, 'R'), ofKind(abds, 'M')];
  call.fnr = block.number(ACBX.fnr);
  call.buffers = [];
  for (let at = 0; at < Math.max(formats.length, records.length, fetches.length); at++) {
    call.buffers.push({
      format: formats.at(at)?.data ?? '',
      record: records.at(at)?.data ?? '',
      recordSize: records.at(at)?.size ?? 0,
      multifetchSize: fetches.at(at)?.size ?? 0,
    });
  }
  call.search = only(abds, 'S')?.data ?? '';
  call.value = only(abds, 'V')?.data ?? '';
  const isns = only(abds, 'I');
  call.isnRoom = Math.floor((isns?.size ?? 0) / 4);
  const use = isnBufferUse(call);
  if (use === 'fetched' && call.options?.startsWith('P')) throw fault(34, 1, 'prefetch needs an ACB call', {});
  // The hold list of ET and BT may come in either buffer.
  if (use === 'given') call.isns = decodeIsns(fetches[0]?.data || (isns?.data ?? ''), architecture);
  return { dbid: block.number(ACBX.dbid), call };
}

/** The reply has the request's ABDs in their order. A request that could not be unpacked is answered with none. */
export function encodeAcbxReply(
  request: AcbxMessage,
  reply: Reply,
  architecture: Architecture,
  timeUs = 0,
): AcbxMessage {
  const block = blockOf(request, architecture);
  writeReply(block, ACBX_PLACES, reply);
  block.setNumber(ACBX.offset, reply.offset ?? 0);
  block.setNumber(ACBX.subcode, reply.subcode ?? 0);
  block.setNumber(ACBX.bufferNumber, reply.bufferNumber ?? 0);
  block.setNumber(ACBX.compressedLength, reply.compressedLength ?? 0);
  block.setNumber(ACBX.decompressedLength, reply.decompressedLength ?? 0);
  block.setText(ACBX.field, reply.field ?? '\0\0');
  block.setText(ACBX.buffer, reply.buffer ?? '\0');
  block.setNumber(ACBX_PLACES.commandTime, Math.round(timeUs * 4096));
  let [records, fetches, lists] = [0, 0, 0];
  const abds = request.abds.map(({ kind, size }) => {
    let data: Bytes | undefined;
    if (kind === 'R') data = reply.records?.[records++];
    else if (kind === 'M') data = reply.multifetch?.[fetches++];
    else if (kind === 'I' && lists++ === 0) data = encodeIsns(reply.isns ?? [], architecture);
    return { kind, size, data: data?.slice(0, size) ?? '' };
  });
  return { block: block.bytes(), abds };
}

export function encodeAcbxCall(call: Call, dbid: number, architecture = call.architecture ?? NATIVE): AcbxMessage {
  const block = new Block(ACBX_BYTES, architecture);
  writeCall(block, ACBX_PLACES, call);
  block.setText(ACBX.version, 'F2');
  block.setNumber(ACBX.length, ACBX_BYTES);
  setExactly(block, ACBX.dbid, dbid, 'dbid');
  setExactly(block, ACBX.fnr, call.fnr ?? 0, 'fnr');
  const abds: Abd[] = [];
  const add = (kind: string, data: Bytes = '', room = 0): void => {
    abds.push({ kind, size: Math.max(data.length, Math.min(room, UNLIMITED)), data });
  };
  const pairs = call.buffers ?? [];
  for (const { format } of pairs) add('F', format);
  for (const { record, recordSize } of pairs) add('R', record, recordSize ?? UNLIMITED);
  if (isnBufferUse(call) === 'fetched') for (const pair of pairs) add('M', '', pair.multifetchSize ?? UNLIMITED);
  if (call.search) add('S', call.search);
  if (call.search || call.value) add('V', call.value);
  if (call.isns || call.isnRoom) add('I', encodeIsns(call.isns ?? [], architecture), 4 * (call.isnRoom ?? 0));
  return { block: block.bytes(), abds };
}

export function decodeAcbxReply(message: AcbxMessage, architecture: Architecture): Reply {
  const block = blockOf(message, architecture);
  const reply = readReply(block, ACBX_PLACES);
  for (const name of ['subcode', 'bufferNumber', 'compressedLength', 'decompressedLength'] as const) {
    if (block.number(ACBX[name]) > 0) reply[name] = block.number(ACBX[name]);
  }
  if (isFieldName(block.text(ACBX.field))) reply.field = block.text(ACBX.field);
  if (/[FRSVIM]/.test(block.text(ACBX.buffer))) {
    reply.buffer = block.text(ACBX.buffer) as FaultPlace['buffer'];
    reply.offset = block.number(ACBX.offset);
  }
  const [records, fetches, [isns]] = [ofKind(message.abds, 'R'), ofKind(message.abds, 'M'), ofKind(message.abds, 'I')];
  if (records.length > 0) reply.records = records.map((abd) => abd.data);
  if (fetches.length > 0) reply.multifetch = fetches.map((abd) => abd.data);
  if (isns !== undefined) reply.isns = decodeIsns(isns.data, architecture);
  return reply;
}
