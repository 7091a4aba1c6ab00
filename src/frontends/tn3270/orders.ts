// What both directions of the 3270 data stream share.

export const SET_BUFFER_ADDRESS = 0x11;

/** Six bits as a byte: the letter or digit that ends in them, or else the sign that does. */
export function sixBitCode(bits: number): number {
  const digit = bits & 0x0f;
  const isLetterOrDigit = bits === 0x30 || (digit >= 1 && digit <= 9 && bits !== 0x21);
  return bits | (isLetterOrDigit ? 0xc0 : 0x40);
}

export function encodeAddress(address: number): number[] {
  return [sixBitCode(address >> 6), sixBitCode(address & 0x3f)];
}

/** Terminals may send 12 or 14 bits, and the first two tell which. */
export function decodeAddress(high: number, low: number): number {
  return high & 0xc0 ? ((high & 0x3f) << 6) | (low & 0x3f) : (high << 8) | low;
}
