import { endianness } from 'node:os';
import { fault } from '../buffers/fault.js';
import { readUnsigned, unsigned } from '../buffers/numbers.js';
import type { Bytes } from '../bytes.js';
import type { Architecture } from '../call.js';

/** One record of a multifetch or prefetch. With a response other than 0 it has no bytes. */
export interface Fetched {
  response: number;
  /** Only a prefetch carries it. */
  subcode?: number;
  isn: number;
  /** Of L9. */
  quantity?: number;
  record: Bytes;
}

const HOST_ORDER = endianness() === 'BE' ? 'big' : 'little';
const WORD = 4;
const ELEMENT_WORDS = 4;
const PREFETCH_HEADER_BYTES = 16;
const PREFETCH_END_BYTES = 2;

/** Also the hold list of ET and BT, whose words are a count and then a file number and an ISN for each record. */
export function encodeIsns(isns: Iterable<number>, { byteOrder }: Architecture): Bytes {
  const buffer = Buffer.from(Uint32Array.from(isns).buffer);
  return (byteOrder === HOST_ORDER ? buffer : buffer.swap32()).toString('latin1');
}

export function decodeIsns(bytes: Bytes, { byteOrder }: Architecture): number[] {
  return Array.from({ length: Math.floor(bytes.length / WORD) }, (_, at) =>
    readUnsigned(bytes.slice(at * WORD, (at + 1) * WORD), byteOrder),
  );
}

/** The multifetch buffer: a count, and a record descriptor element for each record and for what ended the group. */
export function encodeMultifetch(
  records: Pick<Fetched, 'isn' | 'quantity'>[],
  lengthAt: (index: number) => number,
  ending: Pick<Fetched, 'response' | 'isn'> | undefined,
  { byteOrder }: Architecture,
): Bytes {
  const count = records.length + (ending === undefined ? 0 : 1);
  const buffer = Buffer.allocUnsafe((1 + count * ELEMENT_WORDS) * WORD);
  const view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
  const isLittle = byteOrder === 'little';
  view.setUint32(0, count, isLittle);
  for (let index = 0, at = WORD; index < count; index++, at += ELEMENT_WORDS * WORD) {
    const record = records[index];
    view.setUint32(at, record === undefined ? 0 : lengthAt(index), isLittle);
    view.setUint32(at + WORD, record === undefined ? (ending?.response ?? 0) : 0, isLittle);
    view.setUint32(at + 2 * WORD, (record ?? ending)?.isn ?? 0, isLittle);
    view.setUint32(at + 3 * WORD, record?.quantity ?? 0, isLittle);
  }
  return buffer.toString('latin1');
}

/** Splits a record buffer by its multifetch buffer. */
export function decodeMultifetch(multifetch: Bytes, recordBuffer: Bytes, architecture: Architecture): Fetched[] {
  const [count, ...words] = decodeIsns(multifetch, architecture);
  if (count === undefined || count * ELEMENT_WORDS > words.length) {
    throw fault(53, 2, 'the buffer is shorter than its count says', { buffer: 'M', offset: 0 });
  }
  let at = 0;
  return Array.from({ length: count }, (_, index) => {
    const [length = 0, response = 0, isn = 0, quantity = 0] = words.slice(
      index * ELEMENT_WORDS,
      (index + 1) * ELEMENT_WORDS,
    );
    if (at + length > recordBuffer.length) throw fault(53, 0, 'the record is cut short', { buffer: 'R', offset: at });
    at += length;
    return { response, isn, quantity, record: recordBuffer.slice(at - length, at) };
  });
}

/** The ISN buffer of a read with option P: the records after the first, each with its header, and an end mark. */
export function encodePrefetch(records: Fetched[], { byteOrder }: Architecture): Bytes {
  let bytes = '';
  for (const { record, response, subcode = 0, isn, quantity = 0 } of records) {
    for (const half of [PREFETCH_HEADER_BYTES + record.length, response, 0, subcode])
      bytes += unsigned(half, 2, byteOrder);
    bytes += unsigned(isn, WORD, byteOrder) + unsigned(quantity, WORD, byteOrder) + record;
  }
  return bytes + '\0'.repeat(PREFETCH_END_BYTES);
}

export function decodePrefetch(bytes: Bytes, { byteOrder }: Architecture): Fetched[] {
  const records: Fetched[] = [];
  for (let at = 0; ; ) {
    const number = (offset: number, size: number): number =>
      readUnsigned(bytes.slice(at + offset, at + offset + size), byteOrder);
    const length = number(0, 2);
    if (length === 0) return records;
    if (length < PREFETCH_HEADER_BYTES || at + length > bytes.length) {
      throw fault(53, 2, "the record's length does not fit the buffer", { buffer: 'I', offset: at });
    }
    const record = bytes.slice(at + PREFETCH_HEADER_BYTES, at + length);
    records.push({
      record,
      response: number(2, 2),
      subcode: number(6, 2),
      isn: number(8, WORD),
      quantity: number(12, WORD),
    });
    at += length;
  }
}
