const BITS_PER_BLOCK = 2048;

/** A set of ISNs at a bit each, where they lie close together. */
export class IsnSet {
  private readonly blocks = new Map<number, Uint8Array>();

  add(isn: number): void {
    const number = Math.floor(isn / BITS_PER_BLOCK);
    const block = this.blocks.get(number) ?? new Uint8Array(BITS_PER_BLOCK / 8);
    this.blocks.set(number, block);
    const byte = (isn % BITS_PER_BLOCK) >> 3;
    block[byte] = (block[byte] ?? 0) | (1 << (isn & 7));
  }

  has(isn: number): boolean {
    const byte = this.blocks.get(Math.floor(isn / BITS_PER_BLOCK))?.[(isn % BITS_PER_BLOCK) >> 3] ?? 0;
    return (byte & (1 << (isn & 7))) !== 0;
  }
}
