import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { fromBuffer, toBuffer } from '../../adabas/bytes.js';
import { decodeValue, encodeValue } from '../rpc/codec.js';

/** Plain data kept on disk, in a file without a name, so that it goes with the process however that ends. */
export class Spool<Item> {
  private readonly lengths: number[] = [];
  private file: FileHandle | undefined;

  constructor(private readonly folder: string) {}

  /** One at a time. */
  async add(item: Item): Promise<void> {
    if (this.file === undefined) {
      const path = join(this.folder, `spool-${randomUUID()}`);
      this.file = await open(path, 'ax+', 0o600);
      await unlink(path);
    }
    const packed = toBuffer(encodeValue(item));
    await this.file.appendFile(packed);
    this.lengths.push(packed.length);
  }

  async *items(): AsyncGenerator<Item> {
    let position = 0;
    for (const length of this.lengths) {
      const buffer = Buffer.alloc(length);
      await this.file?.read({ buffer, position });
      position += length;
      yield decodeValue(fromBuffer(buffer)) as Item;
    }
  }

  async close(): Promise<void> {
    await this.file?.close();
  }
}
