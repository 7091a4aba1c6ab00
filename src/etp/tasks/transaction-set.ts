/** A transaction of one log, by the first master that it changed and its number in that master's chain. */
export interface TransactionKey {
  fnr: number;
  sequence: number;
}

const BLOCK_BITS = 2 ** 15;

/** Counts a log's transactions once, however many databases get them. A million take 125 KB. */
export class TransactionSet {
  private readonly blocks = new Map<string, Uint8Array>();

  /** Gives how many of them are new. */
  add(keys: TransactionKey[]): number {
    return keys.filter((key) => this.addOne(key)).length;
  }

  private addOne({ fnr, sequence }: TransactionKey): boolean {
    const name = `${fnr} ${Math.floor(sequence / BLOCK_BITS)}`;
    const block = this.blocks.get(name) ?? new Uint8Array(BLOCK_BITS / 8);
    this.blocks.set(name, block);
    const index = (sequence % BLOCK_BITS) >> 3;
    const before = block[index] ?? 0;
    block[index] = before | (1 << (sequence % 8));
    return block[index] !== before;
  }
}
