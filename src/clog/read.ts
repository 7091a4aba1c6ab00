import { clogMessages } from '../messages/clog.js';
import { EtpError, type Message } from '../messages/message.js';
import type { Input } from '../text/input.js';
import { decodeRecord, isRecordLength, type LogRecord, numberAt } from './decode.js';
import { FILE_HEADER_BYTES, FORMAT_VERSION, LAYOUTS, type Layout, type LayoutNumber, MAGIC } from './layout.js';

interface ReadOptions {
  /** A log in the other layout is refused. */
  layout?: LayoutNumber | undefined;
  /** Hears of a log that is cut off. */
  onWarning(message: Message): void;
}

/** Gives the whole records of each chunk. Logs that have been joined end to end read as one. */
export async function* readLog({ name, chunks }: Input, options: ReadOptions): AsyncIterable<LogRecord[]> {
  const reader = new Reader(name, options.layout);
  for await (const chunk of chunks) {
    const { records, fault } = reader.read(chunk);
    if (records.length > 0) yield records;
    if (fault) throw new EtpError(fault);
  }
  const warning = reader.end();
  if (warning) options.onWarning(warning);
}

class Reader {
  #rest: Buffer = Buffer.alloc(0);
  /** Of the rest, in the input. */
  #offset = 0;
  #layout: Layout | undefined;
  #sequence: number | undefined;

  constructor(
    private readonly name: string,
    private readonly expected: LayoutNumber | undefined,
  ) {}

  read(chunk: Buffer): { records: LogRecord[]; fault: Message | undefined } {
    this.#rest = Buffer.concat([this.#rest, chunk]);
    const records: LogRecord[] = [];
    for (;;) {
      const step = this.#step(records);
      if (typeof step !== 'number') return { records, fault: step };
      this.#rest = this.#rest.subarray(step);
      this.#offset += step;
    }
  }

  end(): Message | undefined {
    const isForeign = this.#layout === undefined && !this.#rest.toString('latin1').startsWith(MAGIC);
    if (isForeign) throw new EtpError(clogMessages.notOurs({ name: this.name }));
    return this.#rest.length === 0 ? undefined : clogMessages.cutOff({ ...this.#place(), bytes: this.#rest.length });
  }

  /** Gives the bytes that it took, a fault, or nothing if it needs more. */
  #step(records: LogRecord[]): number | Message | undefined {
    const [rest, layout] = [this.#rest, this.#layout];
    if (rest.length < FILE_HEADER_BYTES) return undefined;
    // No record starts like this: its length or its record type would be impossible.
    if (rest.toString('latin1', 0, MAGIC.length) === MAGIC) return this.#fileHeader();
    if (layout === undefined) return clogMessages.notOurs({ name: this.name });
    const length = numberAt(rest, 0, layout.length);
    if (!isRecordLength(layout, length)) return clogMessages.damaged(this.#place());
    if (rest.length < length) return undefined;
    const record = decodeRecord(layout, rest.subarray(0, length));
    if (record === undefined) return clogMessages.damaged(this.#place());
    records.push(record);
    this.#sequence = record.sequence;
    return length;
  }

  #fileHeader(): number | Message {
    const { name, expected } = this;
    const [version = 0, found] = this.#rest.subarray(MAGIC.length);
    if (version > FORMAT_VERSION) return clogMessages.newerLog({ name, version });
    if (version < 1 || (found !== 5 && found !== 8)) return clogMessages.damaged(this.#place());
    if (expected !== undefined && found !== expected) return clogMessages.otherLayout({ name, found, expected });
    this.#layout = LAYOUTS[found];
    return FILE_HEADER_BYTES;
  }

  #place(): { name: string; offset: number; place: string } {
    const place = this.#sequence === undefined ? 'before its first record' : `after record ${this.#sequence}`;
    return { name: this.name, offset: this.#offset, place };
  }
}
