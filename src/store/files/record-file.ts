import { maskedCrc } from './crc32c.js';
import { Damage } from './damage.js';

const BLOCK_BYTES = 32 * 1024;
/** The checksum, the length and the kind. */
const HEADER_BYTES = 7;
const SECTOR_BYTES = 512;
const EMPTY_SECTOR = Buffer.alloc(SECTOR_BYTES);
const KIND = { whole: 1, first: 2, middle: 3, last: 4 };

interface Records {
  /** Each in the fragments that the blocks cut it into. */
  records: Buffer[][];
  /** Where the last whole record ends. */
  end: number;
}

/** A write-ahead log without the room that was made ahead of it. None of our records ends with a zero. */
export function withoutRoom(log: Buffer): Buffer {
  let end = log.length;
  while (end >= SECTOR_BYTES && log.compare(EMPTY_SECTOR, 0, SECTOR_BYTES, end - SECTOR_BYTES, end) === 0) {
    end -= SECTOR_BYTES;
  }
  while (log[end - 1] === 0) end--;
  return log.subarray(0, end);
}

/** Reads a write-ahead log or a manifest. Only its last record may be torn, and only beyond `knownBytes`. */
export function readRecords(name: string, bytes: Buffer, knownBytes = 0): Records {
  if (bytes.length < knownBytes) throw new Damage(`${name} has ${bytes.length} bytes, and had ${knownBytes}`);
  const result: Records = { records: [], end: 0 };
  let fragments: Buffer[] = [];
  let at = 0;
  while (at < bytes.length) {
    const end = fragmentEnd(bytes, at);
    if (end === undefined || startsRecord(bytes, at) !== (fragments.length === 0)) break;
    fragments.push(bytes.subarray(at + HEADER_BYTES, end));
    if (kindAt(bytes, at) === KIND.whole || kindAt(bytes, at) === KIND.last) {
      result.records.push(fragments);
      result.end = end;
      fragments = [];
    }
    at = blockEnd(end) - end < HEADER_BYTES ? blockEnd(end) : end;
  }
  if (result.end < knownBytes || !isTornTail(bytes, at)) {
    throw new Damage(`the record at byte ${result.end} of ${name} fails its checksum`);
  }
  return result;
}

/**
 * A killed process leaves a record short. A power cut may also leave sectors of it zero. Nothing comes after it, as
 * a write begins only when the last one has been synced.
 */
function isTornTail(bytes: Buffer, start: number): boolean {
  if (start + HEADER_BYTES > bytes.length) return true;
  for (let at = start; at + HEADER_BYTES <= bytes.length; at++) {
    if (startsRecord(bytes, at) && fragmentEnd(bytes, at) !== undefined) return false;
  }
  // All of it is there, and only its length is wrong.
  if (bytes.length <= blockEnd(start) && hasChecksum(bytes, start, bytes.length)) return false;
  const end = start + HEADER_BYTES + bytes.readUInt16LE(start + 4);
  if (end > bytes.length) return bytes.length < blockEnd(start);
  for (let at = start; at < end; at = sectorEnd(at)) {
    const part = bytes.subarray(at, sectorEnd(at));
    if (part.every((byte) => byte === 0)) return true;
  }
  return false;
}

/** Undefined unless a sound fragment starts here. */
function fragmentEnd(bytes: Buffer, at: number): number | undefined {
  if (at + HEADER_BYTES > bytes.length) return undefined;
  const end = at + HEADER_BYTES + bytes.readUInt16LE(at + 4);
  return end <= Math.min(bytes.length, blockEnd(at)) && hasChecksum(bytes, at, end) ? end : undefined;
}

const blockEnd = (at: number): number => at - (at % BLOCK_BYTES) + BLOCK_BYTES;
const sectorEnd = (at: number): number => at - (at % SECTOR_BYTES) + SECTOR_BYTES;
const kindAt = (bytes: Buffer, at: number): number | undefined => bytes[at + HEADER_BYTES - 1];

function startsRecord(bytes: Buffer, at: number): boolean {
  return kindAt(bytes, at) === KIND.whole || kindAt(bytes, at) === KIND.first;
}

function hasChecksum(bytes: Buffer, at: number, end: number): boolean {
  return maskedCrc(bytes, at + HEADER_BYTES - 1, end) === bytes.readUInt32LE(at);
}
