import { type Bytes, bytesToText, textToBytes } from '../adabas/bytes.js';
import type { Writer } from './commit-queue.js';
import { pages, prefixRange, type Reader } from './store.js';

/**
 * A few small JSON values under one prefix, all held in memory. `get` gives the value as of the last queued commit,
 * and `read` gives it as a reader of the store sees it. Values are replaced, never changed in place.
 */
export class Table<Value> {
  private readonly values = new Map<string, Value>();
  /** Continuous replication reads the same definitions after each ET. */
  private readonly lastRead = new Map<string | number, { text: Bytes; value: Value }>();

  private constructor(private readonly prefix: Bytes) {}

  static async load<Value>(reader: Reader, prefix: Bytes): Promise<Table<Value>> {
    const table = new Table<Value>(prefix);
    for await (const entries of pages(reader, prefixRange(prefix))) {
      for (const [key, value] of entries) table.values.set(key.slice(prefix.length), JSON.parse(bytesToText(value)));
    }
    return table;
  }

  get(id: string | number): Value | undefined {
    return this.values.get(String(id));
  }

  read(reader: Reader, id: string | number): Value | undefined {
    const text = reader.get(this.prefix + id);
    if (text === undefined) return undefined;
    const last = this.lastRead.get(id);
    if (last?.text === text) return last.value;
    const value: Value = JSON.parse(bytesToText(text));
    this.lastRead.set(id, { text, value });
    return value;
  }

  entries(): [id: string, value: Value][] {
    return [...this.values];
  }

  all(): Value[] {
    return [...this.values.values()];
  }

  set(writer: Writer, id: string | number, value: Value): void {
    this.values.set(String(id), value);
    writer.set(this.prefix + id, () => textToBytes(JSON.stringify(value)));
  }

  delete(writer: Writer, id: string | number): void {
    this.values.delete(String(id));
    this.lastRead.delete(id);
    writer.set(this.prefix + id, undefined);
  }
}
