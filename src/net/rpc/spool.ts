import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { fromBuffer, toBuffer } from '../../adabas/bytes.js';
import { decodeValue, encodeValue } from './codec.js';

const LENGTH_BYTES = 4;

/** Plain data in a scratch file, one item after another. */
export class Spool<Item> {
  private constructor(private readonly file: FileHandle) {}

  static async create<Item>(path: string): Promise<Spool<Item>> {
    return new Spool(await open(path, 'ax+', 0o600));
  }

  /** Opens the file and takes its name away, so that it goes with the process however that ends. */
  static async take<Item>(path: string): Promise<Spool<Item>> {
    const spool = new Spool<Item>(await open(path, 'a+', 0o600));
    await unlink(path);
    return spool;
  }

  static inFolder<Item>(folder: string): Promise<Spool<Item>> {
    return Spool.take(join(folder, `spool-${randomUUID()}`));
  }

  /** One at a time. */
  async add(item: Item): Promise<void> {
    const packed = toBuffer('\0'.repeat(LENGTH_BYTES) + encodeValue(item));
    packed.writeUInt32BE(packed.length - LENGTH_BYTES);
    await this.file.appendFile(packed);
  }

  async *items(): AsyncGenerator<Item, undefined> {
    const { size } = await this.file.stat();
    for (let position = 0; position < size; ) {
      const length = (await this.read(position, LENGTH_BYTES)).readUInt32BE();
      yield decodeValue(fromBuffer(await this.read(position + LENGTH_BYTES, length))) as Item;
      position += LENGTH_BYTES + length;
    }
  }

  close(): Promise<void> {
    return this.file.close();
  }

  private async read(position: number, length: number): Promise<Buffer> {
    const { buffer, bytesRead } = await this.file.read({ buffer: Buffer.allocUnsafe(length), position });
    return buffer.subarray(0, bytesRead);
  }
}
