// TN3270E's record header (RFC 2355, section 8).

const DATA_3270 = 0;
const BIND_IMAGE = 3;
const HEADER_BYTES = 5;

/** No response is asked for, so flags and sequence number stay 0. */
const header = (type: number): number[] => [type, 0, 0, 0, 0];

/** The SNA session parameters of a display. */
export const BIND_RECORD = [
  header(BIND_IMAGE),
  // BIND, non-negotiable, with FM and TS profile 3 and their usual protocols.
  [0x31, 0x01, 0x03, 0x03, 0xb1, 0x90, 0x30, 0x80],
  // No pacing; request units of 1,024 bytes inbound and 3,840 outbound.
  [0x00, 0x00, 0x87, 0xf8, 0x00, 0x00],
  // LU type 2 with queries; 24x80 by default, and the terminal's own alternate size.
  [0x02, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0x03, 0x00],
  // No cryptography, the application's name ETP, and no user data.
  [0x00, 3, 0xc5, 0xe3, 0xd7, 0x00],
].flat();

export function withHeader(record: readonly number[]): number[] {
  return [...header(DATA_3270), ...record];
}

/** Undefined for a record that holds no 3270 data. */
export function withoutHeader(record: Buffer): Buffer | undefined {
  return record[0] === DATA_3270 ? record.subarray(HEADER_BYTES) : undefined;
}
