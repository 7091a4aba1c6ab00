export const MEBIBYTE = 1024 * 1024;

/** What one user can make the nucleus keep. docs/limits.md states each of them. */
export const LIMITS = {
  holds: 1_000_000,
  transactionBytes: 256 * MEBIBYTE,
  userDataBytes: 2000,
  /** Of sequential reads and ISN lists together. */
  commandIds: 1000,
  /** In one search's result, and in all of a user's lists together. */
  isns: 16_000_000,
  sortBytes: 256 * MEBIBYTE,
  searchBufferBytes: 65_535,
  /** Of one record, in all of a call's record buffers together. */
  recordBufferBytes: 64 * MEBIBYTE,
  /** A multifetch ends with the record that passes it. */
  groupBytes: 16 * MEBIBYTE,
  /** Sequential reads that keep the page they have read ahead. */
  readAheads: 8,
  /** Of the texts that a user's format IDs stand for, and of those of all global format IDs. */
  formatIdBytes: MEBIBYTE,
  savepoints: 10_000,
} as const;
