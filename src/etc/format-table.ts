import type { Bytes } from '../adabas/bytes.js';
import type { Call, Reply } from '../adabas/call.js';
import type { Clock } from '../adabas/stamp.js';
import { isGlobalFormatId } from '../nucleus/call-formats.js';

interface Entry {
  /** What the format was accepted for. */
  use: string;
  format: Bytes;
  usedMs: number;
}

/** As long as an ACB can state, which bounds the table. */
const LONGEST_BYTES = 0xffff;

/**
 * FBOPT: a long format buffer is read once for each global format ID, and later calls with that ID get the same format
 * whatever they send. The database is always given the text, since it may have forgotten the ID.
 */
export class FormatTable {
  /** The least recently used first. */
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly limits: { leastBytes: number; entries: number; timeoutMs: number },
    private readonly clock: Clock,
  ) {}

  async run(dbid: number, call: Call, send: (call: Call) => Promise<Reply>): Promise<Reply> {
    const { command, additions5: id = '', buffers: [pair, further] = [] } = call;
    if (!isGlobalFormatId(id)) return send(call);
    const key = `${dbid} ${id.padEnd(8)}`;
    if (command === 'RC') this.entries.delete(key);
    const length = pair?.format?.length ?? 0;
    const isLong = length >= this.limits.leastBytes && length <= LONGEST_BYTES;
    if (!/^(?:L[1-69]|[AN][124]|S[124])$/.test(command) || further !== undefined || !isLong) return send(call);
    const use = [call.fnr, command === 'L9', call.architecture?.charset].join();
    const known = this.entries.get(key);
    const isValid = known?.use === use && this.clock() - known.usedMs < this.limits.timeoutMs;
    const format = isValid ? known.format : (pair?.format ?? '');
    const reply = await send({ ...call, buffers: [{ ...pair, format }] });
    if (reply.response === 0) this.remember(key, { use, format, usedMs: this.clock() });
    return reply;
  }

  private remember(key: string, entry: Entry): void {
    this.entries.delete(key);
    this.entries.set(key, entry);
    const [oldest] = this.entries.keys();
    if (oldest !== undefined && this.entries.size > this.limits.entries) this.entries.delete(oldest);
  }
}
