import { maskedCrc } from './crc32c.js';
import { Cursor } from './cursor.js';
import { Damage } from './damage.js';

const FOOTER_BYTES = 48;
/** The kind of compression, and the checksum. */
const TRAILER_BYTES = 5;
const MAGIC = 0xdb4775248b80fb57n;

/** Checks every block of a table: the data, the filter and the two indexes. */
export function checkTable(name: string, bytes: Buffer): void {
  const footerAt = bytes.length - FOOTER_BYTES;
  const badFooter = new Damage(`the footer of ${name} is not valid`);
  if (footerAt < 0 || bytes.readBigUInt64LE(bytes.length - 8) !== MAGIC) throw badFooter;
  /** Gives where the next one starts. */
  const checkBlock = (start: number, length: number): number => {
    const next = start + length + TRAILER_BYTES;
    if (next > footerAt) throw badFooter;
    if (maskedCrc(bytes, start, next - 4) === bytes.readUInt32LE(next - 4)) return next;
    throw new Damage(`the block at byte ${start} of ${name} fails its checksum`);
  };
  // The zeros end any number that damage has left open.
  const footer = new Cursor(Buffer.concat([bytes.subarray(footerAt, -8), Buffer.alloc(4)]));
  const [metaAt, metaLength, indexAt, indexLength] = [
    footer.varint(),
    footer.varint(),
    footer.varint(),
    footer.varint(),
  ];
  if (checkBlock(metaAt, metaLength) !== indexAt || checkBlock(indexAt, indexLength) !== footerAt) throw badFooter;
  const stored = bytes.subarray(indexAt, indexAt + indexLength);
  let next = 0;
  for (const handle of valuesOf(bytes[indexAt + indexLength] === 0 ? stored : expand(stored))) {
    next = checkBlock(handle.varint(), handle.varint());
  }
  if (next < metaAt) checkBlock(next, metaAt - TRAILER_BYTES - next);
}

function* valuesOf(block: Buffer): Generator<Cursor> {
  const restarts = block.readUInt32LE(block.length - 4);
  const entries = new Cursor(block.subarray(0, -4 * (restarts + 1)));
  while (entries.hasMore()) {
    const [, keyLength, valueLength] = [entries.varint(), entries.varint(), entries.varint()];
    entries.take(keyLength);
    yield new Cursor(entries.take(valueLength));
  }
}

/** Snappy, for a block that has passed its checksum. */
function expand(packed: Buffer): Buffer {
  const input = new Cursor(packed);
  const output = Buffer.alloc(input.varint());
  for (let at = 0; input.hasMore(); ) {
    const tag = input.fixed(1);
    const [kind, rest] = [tag & 3, tag >> 2];
    if (kind === 0) {
      at += input.take((rest < 60 ? rest : input.fixed(rest - 59)) + 1).copy(output, at);
      continue;
    }
    const distance = kind === 1 ? (rest >> 3) * 256 + input.fixed(1) : input.fixed(kind === 2 ? 2 : 4);
    // Byte by byte, as the source may run into what is being written.
    for (const end = at + (kind === 1 ? (rest & 7) + 4 : rest + 1); at < end; at++) {
      output[at] = output[at - distance] ?? 0;
    }
  }
  return output;
}
