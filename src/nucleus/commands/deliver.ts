import type { Bytes } from '../../adabas/bytes.js';
import { NATIVE, type Reply, ResponseError } from '../../adabas/call.js';
import { encodeMultifetch, encodePrefetch, type Fetched } from '../../adabas/control/lists.js';
import { LIMITS } from '../limits.js';
import type { Request } from '../request.js';
import { endBriefHolds, holdForRead } from './hold.js';

const COUNT_BYTES = 4;
const ELEMENT_BYTES = 16;
const PREFETCH_END_BYTES = 2;
/** For a multifetch whose caller names no size. */
const DEFAULT_GROUP = 1000;

/** A record, or for L9 a value with the number of records that have it. */
export interface Found {
  isn: number;
  content: Bytes;
  quantity?: number;
  lowestIsn?: number;
}

/** What a read takes its records from. */
export interface Source {
  /** The next one, or undefined at the end. Where it gives a promise, ask again when that has resolved. */
  peek(wanted: number): Found | undefined | Promise<void>;
  /** Moves on from what `peek` gave. */
  pass(): void;
  /** `final` says that response 3 stands in the control block, and not just behind a group of records. */
  end(final: boolean): void;
  /** One record buffer for each pair. */
  render(found: Found, rooms?: (number | undefined)[]): Bytes[];
  /** The file whose records are to be held. */
  holdIn?: number;
}

export function isMultifetch(request: Request): boolean {
  return 'MOP'.includes(request.option(1));
}

/** Reads the next record or, under options M, O and P, as many as the caller has room for. */
export function deliver(request: Request, source: Source): Reply | Promise<Reply> {
  endBriefHolds(request);
  return new Delivery(request, source).run();
}

class Delivery {
  private readonly option: string;
  private readonly rooms: (number | undefined)[];
  private readonly most: number;
  private readonly given: { found: Found; records: Bytes[] }[] = [];
  /** What is left of each record buffer or, for a prefetch, of the ISN buffer. */
  private left: number[];
  private bytes = 0;
  /** What ended the group early. */
  private last: Fetched | undefined;

  constructor(
    private readonly request: Request,
    private readonly source: Source,
  ) {
    const { buffers = [], isnRoom, isnLowerLimit } = request.call;
    const isnBytes = isnRoom === undefined ? undefined : isnRoom * 4;
    const size = buffers[0]?.multifetchSize ?? isnBytes;
    this.option = isMultifetch(request) ? request.option(1) : ' ';
    this.rooms = buffers.map((pair) => pair.recordSize);
    this.left = this.rooms.map((room) => room ?? Number.POSITIVE_INFINITY);
    if (this.option === ' ') this.most = 1;
    else if (this.option === 'P') {
      if (buffers.length > 1) throw new ResponseError(22, { subcode: 51 });
      this.left = [(size ?? 0) - PREFETCH_END_BYTES];
      this.most = 1 + Math.max(0, Math.floor((size ?? 0) / ELEMENT_BYTES));
    } else {
      const sizes = [size, ...buffers.map((pair) => pair.multifetchSize)].filter((one) => one !== undefined);
      const room = Math.floor((Math.min(...sizes) - COUNT_BYTES) / ELEMENT_BYTES);
      if (room < 1) throw new ResponseError(53, { subcode: 2, buffer: 'M' });
      this.most = Math.min(room, isnLowerLimit || (sizes.length > 0 ? room : DEFAULT_GROUP));
    }
  }

  run(): Reply | Promise<Reply> {
    const { source, given } = this;
    while (given.length < this.most && this.bytes < LIMITS.replyBytes) {
      const found = source.peek(this.most - given.length);
      if (found instanceof Promise) return found.then(() => this.run());
      if (found === undefined) {
        source.end(given.length === 0);
        if (given.length === 0) return { response: 3 };
        if (this.hasRoomForElement()) this.last = { response: 3, isn: 0, record: '' };
        break;
      }
      const records = given.length === 0 ? this.first(found) : this.further(found);
      if (records === undefined) break;
      source.pass();
      given.push({ found, records });
      this.bytes += ELEMENT_BYTES;
      for (const record of records) this.bytes += record.length;
    }
    return this.reply();
  }

  private first(found: Found): Bytes[] {
    const { request, source } = this;
    if (source.holdIn !== undefined) holdForRead(request, source.holdIn, found.isn, { wait: true });
    const records = source.render(found, this.rooms);
    if (this.option !== 'P') this.take(records);
    return records;
  }

  /** Undefined where the group ends before this record, which the next call then starts with. */
  private further(found: Found): Bytes[] | undefined {
    const { request, source } = this;
    try {
      const records = source.render(found, this.option === 'P' ? this.rooms : undefined);
      const header = this.option === 'P' ? ELEMENT_BYTES : 0;
      if (records.some((record, index) => header + record.length > (this.left[index] ?? 0))) return undefined;
      if (source.holdIn !== undefined && !holdForRead(request, source.holdIn, found.isn, { wait: false })) {
        if (request.returnsIfHeld()) throw new ResponseError(145, { subcode: 2 });
        return undefined;
      }
      this.take(records, header);
      return records;
    } catch (error) {
      if (!(error instanceof ResponseError)) throw error;
      const { response, subcode } = error.reply;
      if (this.hasRoomForElement()) this.last = { response, subcode, isn: found.isn, record: '' };
      return undefined;
    }
  }

  private take(records: Bytes[], header = 0): void {
    for (let index = 0; index < records.length; index++) {
      this.left[index] = (this.left[index] ?? 0) - header - (records[index]?.length ?? 0);
    }
  }

  private hasRoomForElement(): boolean {
    return this.option !== 'P' || (this.left[0] ?? 0) >= ELEMENT_BYTES;
  }

  private reply(): Reply {
    const { given, option, last } = this;
    const { architecture = NATIVE } = this.request.call;
    const main = option === 'P' ? given[0] : given.at(-1);
    if (main === undefined) throw new Error('A read gave neither a record nor a response');
    const { found, records } = main;
    const reply: Reply = { response: 0, isn: found.isn, records };
    if (found.quantity === undefined) reply.compressedLength = found.content.length;
    else reply.isnQuantity = found.quantity;
    const elements = (index: number): Fetched[] => {
      const all = given.map(
        ({ found: { isn, quantity }, records }): Fetched => ({
          response: 0,
          isn,
          quantity,
          record: records[index] ?? '',
        }),
      );
      return last === undefined ? all : [...all, last];
    };
    if (option === 'P') reply.multifetch = [encodePrefetch(elements(0).slice(1), architecture)];
    else if (option !== ' ') {
      reply.records = records.map((_, index) => given.map((one) => one.records[index]).join(''));
      reply.multifetch = (records.length > 0 ? records : ['']).map((_, index) =>
        encodeMultifetch(elements(index), architecture),
      );
    } else if (found.lowestIsn !== undefined) reply.isnLowerLimit = found.lowestIsn;
    reply.decompressedLength = (reply.records ?? []).reduce((sum, record) => sum + record.length, 0);
    return reply;
  }
}
