// Asking a terminal which code page it is set to.

/** Write Structured Field, with Read Partition Query. */
export const QUERY = [0xf3, 0x00, 0x05, 0x01, 0xff, 0x02];

const STRUCTURED_FIELDS = 0x88;
const CHARACTER_SETS_REPLY = 0x8185;
const FLAG = { slotSizes: 0x08, twoByteSets: 0x04, globalIds: 0x02 };
const FLAGS_AT = 4;
const FIRST_DESCRIPTOR_AT = 13;

export function isQueryReply(record: Buffer): boolean {
  return record[0] === STRUCTURED_FIELDS;
}

/** The code page of the terminal's base character set, if the reply names it. */
export function reportedCodePage(record: Buffer): number | undefined {
  for (let at = 1; at + FLAGS_AT < record.length; ) {
    // A length of 0 stands for the rest of the record.
    const field = record.subarray(at, at + (record.readUInt16BE(at) || record.length));
    if (field.length > FLAGS_AT && field.readUInt16BE(2) === CHARACTER_SETS_REPLY) return baseCodePage(field);
    at += field.length;
  }
  return undefined;
}

function baseCodePage(field: Buffer): number | undefined {
  const flags = field.readUInt8(FLAGS_AT);
  // A descriptor has three bytes, two optional pairs, and then the numbers of its character set and code page.
  const at = FIRST_DESCRIPTOR_AT + 3 + (flags & FLAG.slotSizes ? 2 : 0) + (flags & FLAG.twoByteSets ? 2 : 0) + 2;
  return flags & FLAG.globalIds && at + 2 <= field.length ? field.readUInt16BE(at) : undefined;
}
