import type { StoredMsg, StreamInfo } from '@nats-io/jetstream';
import type { Layout } from '../../adabas/layout.js';
import type { RecordChange } from '../../etp/target.js';
import { EtpError } from '../../messages/message.js';
import { streamMessages } from '../../messages/stream.js';
import { reasonOf } from '../sql/line.js';
import { type ChangeLine, type Entry, FORMAT, readChange, readEntries } from './format.js';
import type { Line } from './line.js';

/** The sequences of its first and last message. */
export interface Span {
  first: number;
  last: number;
}

export interface Publication extends Span {
  bytes: number;
  entries: Entry[];
  /** Those of the replicates that have a layout here, by file number. */
  changes(layouts: Map<number, Layout>): Map<number, RecordChange[]>;
}

const FORMAT_HEADER = 'Etp-Format';
const PART_HEADER = 'Etp-Part';
const MAX_PART_BYTES = 256 * 1024;
const HEADER_BYTES = 512;
const MESSAGES_AHEAD = 32;
const NEWLINE = 10;

/** The stream of publications: JSON Lines, cut into numbered messages. */
export class Stream {
  readonly name: string;
  readonly subject: string;
  private maxMessageBytes = Number.POSITIVE_INFINITY;

  constructor(readonly line: Line) {
    this.name = line.address.stream;
    this.subject = `etp.${this.name}`;
  }

  /** Undefined if there is no such stream. An empty one has `first` beyond `last`. */
  async span(): Promise<Span | undefined> {
    const info = await this.line.info(this.name);
    if (info === undefined) return undefined;
    this.check(info);
    const { state, config } = info;
    this.maxMessageBytes = config.max_msg_size > 0 ? config.max_msg_size : Number.POSITIVE_INFINITY;
    return { first: state.messages > 0 ? state.first_seq : state.last_seq + 1, last: state.last_seq };
  }

  /**
   * Gives nothing if the stream has gone beyond `after`, or another publisher comes between two parts. Each part waits
   * for the one before: sent behind one that fails, it could find its own expectation met by a stranger's message.
   */
  async publish(after: number, changes: Iterable<ChangeLine>, replicates: Entry[]): Promise<Span | undefined> {
    const lines = Array.from(changes, toLine);
    lines.push(toLine({ op: 'confirm', replicates }));
    const data = Buffer.concat(lines.splice(0));
    const room = Math.min((await this.line.server()).maxPayload, this.maxMessageBytes) - HEADER_BYTES;
    const size = Math.max(HEADER_BYTES, Math.min(room, MAX_PART_BYTES));
    const count = Math.ceil(data.length / size);
    for (let part = 0; part < count; part++) {
      const sequence = await this.line.publish({
        stream: this.name,
        subject: this.subject,
        data: data.subarray(part * size, (part + 1) * size),
        headers: { [FORMAT_HEADER]: String(FORMAT), [PART_HEADER]: `${part + 1}/${count}` },
        expect: { lastSequence: after + part },
      });
      if (sequence !== after + part + 1) return undefined;
    }
    return { first: after + 1, last: after + count };
  }

  /** The publications that lie whole within the span. */
  async *read(span: Span): AsyncGenerator<Publication> {
    let parts: Uint8Array[] = [];
    for await (const message of this.messages(span)) {
      const [number, count] = message === undefined ? [] : this.partOf(message);
      if (number !== parts.length + 1) parts = [];
      if (message === undefined || number !== parts.length + 1) continue;
      parts.push(message.data);
      if (number !== count) continue;
      yield this.open({ first: message.seq - number + 1, last: message.seq }, Buffer.concat(parts.splice(0)));
    }
  }

  /** Runs a reader of what the stream holds, and names the message if that fails. */
  parse<Result>(sequence: number, read: () => Result, stream = this.name): Result {
    try {
      return read();
    } catch (error) {
      const reason = reasonOf(error instanceof EtpError ? new Error(error.detail.text) : (error as Error));
      throw new EtpError(streamMessages.badPublication({ place: this.line.place, stream, sequence, reason }));
    }
  }

  /** By sequence, and not through a consumer: the server then keeps nothing for a reader, and has nothing to lose. */
  private async *messages({ first, last }: Span): AsyncGenerator<StoredMsg | undefined> {
    const asked: ReturnType<Line['ask']>[] = [];
    for (let [next, seq, kept] = [first, first, first]; next <= last; next++) {
      // It starts slowly, for a reader that stops at the first publication.
      const ahead = Math.min(MESSAGES_AHEAD, 1 + 2 * (next - first));
      while (seq <= last && asked.length < ahead) asked.push(this.line.ask(this.name, { seq: seq++ }));
      let message = await asked.shift()?.();
      if (message === undefined && next >= kept) {
        // A leader that has only just been elected may not have stored all that was acknowledged.
        const now = await this.span();
        const { place } = this.line;
        if (now === undefined || now.last < next)
          throw new EtpError(streamMessages.streamLost({ place, reason: 'its end has moved back' }));
        kept = now.first;
        message = await this.line.get(this.name, { seq: next });
      }
      yield message;
    }
  }

  /** Nothing for a message of another program. */
  private partOf({ header, seq: sequence }: StoredMsg): number[] {
    const format = header.get(FORMAT_HEADER);
    if (format === '') return [];
    if (format === String(FORMAT)) return header.get(PART_HEADER).split('/').map(Number);
    throw new EtpError(streamMessages.laterFormat({ place: this.line.place, sequence }));
  }

  private open(span: Span, data: Buffer): Publication {
    const end = data.lastIndexOf(NEWLINE, -2) + 1;
    const entries = this.parse(span.first, () => readEntries(JSON.parse(data.toString('utf8', end))));
    const changes: Publication['changes'] = (layouts) => {
      const found = new Map([...layouts.keys()].map((fnr): [number, RecordChange[]] => [fnr, []]));
      for (let at = 0; at < end && layouts.size > 0; ) {
        const next = data.indexOf(NEWLINE, at) + 1;
        const line: ChangeLine = JSON.parse(data.toString('utf8', at, next));
        const layout = layouts.get(line.fnr);
        if (layout !== undefined) found.get(line.fnr)?.push(readChange(layout, line));
        at = next;
      }
      return found;
    };
    return {
      ...span,
      bytes: data.length,
      entries,
      changes: (layouts) => this.parse(span.first, () => changes(layouts)),
    };
  }

  private check({ config }: StreamInfo): void {
    const reason = !config.subjects?.includes(this.subject)
      ? `it lacks the subject ${this.subject}`
      : config.retention !== 'limits' && `its retention is ${config.retention}, and not limits`;
    if (reason) throw new EtpError(streamMessages.streamUnfit({ place: this.line.place, stream: this.name, reason }));
  }
}

function toLine(value: object): Buffer {
  return Buffer.from(`${JSON.stringify(value)}\n`);
}
