/** Reads LevelDB's encodings one after the other. Past the end it throws a RangeError. */
export class Cursor {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  hasMore(): boolean {
    return this.at < this.bytes.length;
  }

  /** Low-order byte first. */
  fixed(length: number): number {
    this.at += length;
    return this.bytes.readUIntLE(this.at - length, length);
  }

  varint(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.fixed(1);
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
  }

  take(length: number): Buffer {
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }
}
