import { fault } from '../buffers/fault.js';
import type { Bytes } from '../bytes.js';
import { type Architecture, type BufferPair, type Call, NATIVE, type Reply } from '../call.js';
import {
  Block,
  halves,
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

const BUFFERS = ['format', 'record', 'search', 'value', 'isn'] as const;
type BufferName = (typeof BUFFERS)[number];

/** An 80-byte control block with its buffers. A buffer may be shorter than the length that the block gives it. */
export type AcbMessage = { block: Bytes } & Partial<Record<BufferName, Bytes>>;

export const ACB_BYTES = 80;
const MAX_BUFFER_BYTES = 0xffff;
/** The call type with a file number of two bytes, and the DBID in the response field. */
export const LARGE_NUMBERS = 0x30;
const CALL_TYPE: Place = [0, 1];
export const FNR: Place = [8, 2];
export const ACB_PLACES: Places = {
  command: [2, 2],
  commandId: [4, 4],
  response: [10, 2],
  isn: [12, 4],
  isnLowerLimit: [16, 4],
  isnQuantity: [20, 4],
  options: [34, 2],
  additions1: [36, 8],
  additions2: [44, 4],
  additions3: [48, 8],
  additions4: [56, 8],
  additions5: [64, 8],
  commandTime: [72, 4],
};

export const lengthPlace = (name: BufferName): Place => [24 + 2 * BUFFERS.indexOf(name), 2];

function blockOf({ block }: AcbMessage, architecture: Architecture): Block {
  if (block.length !== ACB_BYTES) throw fault(22, 0, `an ACB has ${ACB_BYTES} bytes, not ${block.length}`, {});
  return new Block(block, architecture);
}

export function decodeAcbCall(message: AcbMessage, architecture: Architecture): { dbid: number; call: Call } {
  const block = blockOf(message, architecture);
  const call = readCall(block, ACB_PLACES);
  const large = block.number(CALL_TYPE) === LARGE_NUMBERS;
  call.fnr = large ? block.number(FNR) : block.number(FNR) & 0xff;
  const size = (name: BufferName): number => block.number(lengthPlace(name));
  const bytes = (name: BufferName): Bytes => (message[name] ?? '').slice(0, size(name));
  const pair: BufferPair = { format: bytes('format'), record: bytes('record'), recordSize: size('record') };
  Object.assign(call, { buffers: [pair], search: bytes('search'), value: bytes('value') });
  const use = isnBufferUse(call);
  if (use === 'fetched') pair.multifetchSize = size('isn');
  else call.isnRoom = size('isn') >> 2;
  if (use === 'given') call.isns = decodeIsns(bytes('isn'), architecture);
  return { dbid: large ? block.number(ACB_PLACES.response) : block.number(FNR) >> 8, call };
}

/** Gives the block as it is after the call, and the buffers that the call filled. */
export function encodeAcbReply(request: AcbMessage, reply: Reply, architecture: Architecture, timeUs = 0): AcbMessage {
  const block = blockOf(request, architecture);
  writeReply(block, ACB_PLACES, reply);
  block.setNumber(ACB_PLACES.commandTime, Math.round(timeUs / 16));
  const isn = reply.multifetch?.[0] ?? (reply.isns && encodeIsns(reply.isns, architecture));
  return { block: block.bytes(), record: reply.records?.[0], isn };
}

export function encodeAcbCall(call: Call, dbid: number): AcbMessage {
  const architecture = call.architecture ?? NATIVE;
  const [pair = {}, further] = call.buffers ?? [];
  if (further !== undefined) throw fault(22, 1013, 'an ACB call takes one format and record buffer', {});
  const block = new Block(ACB_BYTES, architecture);
  writeCall(block, ACB_PLACES, call);
  block.setNumber(CALL_TYPE, LARGE_NUMBERS);
  setExactly(block, FNR, call.fnr ?? 0, 'fnr');
  setExactly(block, ACB_PLACES.response, dbid, 'dbid');
  const isn = call.isns && encodeIsns(call.isns, architecture);
  const buffers = { format: pair.format, record: pair.record, search: call.search, value: call.value, isn };
  const rooms: Partial<Record<BufferName, number>> = {
    record: pair.recordSize ?? (pair.record && call.command !== 'OP' ? 0 : MAX_BUFFER_BYTES),
    isn: pair.multifetchSize ?? 4 * (call.isnRoom ?? 0),
  };
  for (const [index, name] of BUFFERS.entries()) {
    const length = buffers[name]?.length ?? 0;
    if (length > MAX_BUFFER_BYTES) throw fault(146, index + 1, `the ${name} buffer is too long for an ACB`, {});
    block.setNumber(lengthPlace(name), Math.max(length, rooms[name] ?? 0));
  }
  return { block: block.bytes(), ...buffers };
}

export function decodeAcbReply(message: AcbMessage, call: Call): Reply {
  const architecture = call.architecture ?? NATIVE;
  const block = blockOf(message, architecture);
  const reply = readReply(block, ACB_PLACES);
  const [first, second] = halves(ACB_PLACES.additions2);
  if (reply.response === 0) {
    reply.compressedLength = block.number(first);
    reply.decompressedLength = block.number(second);
  } else {
    reply.subcode = block.number(second);
    if (isFieldName(block.text(first))) reply.field = block.text(first);
    else if (block.number(first) > 0) reply.offset = block.number(first);
  }
  if (message.record !== undefined) reply.records = [message.record];
  if (message.isn === undefined) return reply;
  if (isnBufferUse(call) === 'fetched') reply.multifetch = [message.isn];
  else reply.isns = decodeIsns(message.isn, architecture);
  return reply;
}
