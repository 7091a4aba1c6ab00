import type { Bytes } from '../../adabas/bytes.js';
import { NATIVE, type Reply, ResponseError } from '../../adabas/call.js';
import { encodeMultifetch, encodePrefetch, type Fetched } from '../../adabas/control/lists.js';
import type { Copier } from '../copier.js';
import { GroupBuffer } from '../group-buffer.js';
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
  /** Does the work of `render` faster, for a call with one pair. */
  copy?: Copier;
  /** The file whose records are to be held. */
  holdIn?: number;
}

export function isMultifetch(request: Request): boolean {
  return 'MOP'.includes(request.option(1));
}

/** Reads the next record or, under options M, O and P, as many as the caller has room for. */
export function deliver(request: Request, source: Source): Reply | Promise<Reply> {
  endBriefHolds(request);
  return isMultifetch(request) ? new Group(request, source).run() : deliverOne(request, source);
}

function roomsOf({ call }: Request): (number | undefined)[] | undefined {
  return call.buffers?.map((pair) => pair.recordSize);
}

function deliverOne(request: Request, source: Source): Reply | Promise<Reply> {
  const found = source.peek(1);
  if (found instanceof Promise) return found.then(() => deliverOne(request, source));
  if (found === undefined) {
    source.end(true);
    return { response: 3 };
  }
  const reply = replyFor(found, takeFirst(request, source, found));
  if (found.lowestIsn !== undefined) reply.isnLowerLimit = found.lowestIsn;
  return reply;
}

/** The first record's faults are the call's own, and only for it does the call wait. */
function takeFirst(request: Request, source: Source, found: Found): Bytes[] {
  if (source.holdIn !== undefined) holdForRead(request, source.holdIn, found.isn, { wait: true });
  const records = source.render(found, roomsOf(request));
  source.pass();
  return records;
}

export function replyFor({ isn, content, quantity }: Found, records: Bytes[]): Reply {
  let decompressedLength = 0;
  for (const record of records) decompressedLength += record.length;
  if (quantity !== undefined) return { response: 0, isn, records, isnQuantity: quantity, decompressedLength };
  return { response: 0, isn, records, compressedLength: content.length, decompressedLength };
}

/** The records of one multifetch or prefetch. */
class Group {
  private readonly prefetch: boolean;
  private readonly most: number;
  /** For a prefetch, the size of the ISN buffer. */
  private readonly size: number | undefined;
  private readonly rooms: (number | undefined)[];
  private readonly given: Found[] = [];
  /** One for each pair. */
  private buffers: GroupBuffer[] = [];
  /** What ended the group early. */
  private last: Fetched | undefined;

  constructor(
    private readonly request: Request,
    private readonly source: Source,
  ) {
    const { buffers = [], isnRoom, isnLowerLimit } = request.call;
    this.prefetch = request.option(1) === 'P';
    this.size = buffers[0]?.multifetchSize ?? (isnRoom === undefined ? undefined : isnRoom * 4);
    this.rooms = roomsOf(request) ?? [];
    if (this.prefetch) {
      if (buffers.length > 1) throw new ResponseError(22, { subcode: 51 });
      this.most = 1 + Math.floor((this.size ?? 0) / ELEMENT_BYTES);
    } else {
      const sizes = [this.size, ...buffers.map((pair) => pair.multifetchSize)].filter((one) => one !== undefined);
      const room = Math.floor((Math.min(...sizes) - COUNT_BYTES) / ELEMENT_BYTES);
      if (room < 1) throw new ResponseError(53, { subcode: 2, buffer: 'M' });
      this.most = Math.min(room, isnLowerLimit || (sizes.length > 0 ? room : DEFAULT_GROUP));
    }
  }

  run(): Reply | Promise<Reply> {
    const { request, source, given } = this;
    while (given.length < this.most && this.bytes() < LIMITS.groupBytes) {
      const found = source.peek(this.most - given.length);
      if (found instanceof Promise) return found.then(() => this.run());
      if (found === undefined) {
        source.end(given.length === 0);
        this.endWith({ response: 3, isn: 0, record: '' });
        break;
      }
      if (given.length === 0) this.buffers = takeFirst(request, source, found).map((record) => new GroupBuffer(record));
      else if (this.addFurther(found)) source.pass();
      else break;
      given.push(found);
    }
    return this.reply();
  }

  /** False where the group ends before this record, which the next call then starts with. */
  private addFurther(found: Found): boolean {
    const { request, source, buffers } = this;
    try {
      const only = buffers[0];
      if (this.prefetch || only === undefined || !source.copy?.(found.content, only)) {
        const records = source.render(found, this.prefetch ? this.rooms : undefined);
        for (const [index, buffer] of buffers.entries()) buffer.add(records[index] ?? '');
      }
      if (!this.fits()) return false;
      if (source.holdIn === undefined || holdForRead(request, source.holdIn, found.isn, { wait: false })) return true;
      if (request.returnsIfHeld()) throw new ResponseError(145, { subcode: 2 });
    } catch (error) {
      if (!(error instanceof ResponseError)) throw error;
      this.endWith({ response: error.reply.response, subcode: error.reply.subcode, isn: found.isn, record: '' });
    }
    return false;
  }

  private bytes(): number {
    let bytes = this.given.length * ELEMENT_BYTES;
    for (const buffer of this.buffers) bytes += buffer.length;
    return bytes;
  }

  /** Whether there is room for the record that was added last. */
  private fits(): boolean {
    const { buffers, rooms } = this;
    if (this.prefetch) return this.prefetchFits(this.given.length + 1);
    for (let index = 0; index < buffers.length; index++) {
      if ((buffers[index]?.length ?? 0) > (rooms[index] ?? Number.POSITIVE_INFINITY)) return false;
    }
    return true;
  }

  /** Whether the ISN buffer holds so many records but the first, and a header for each but the first. */
  private prefetchFits(records: number, headers = records): boolean {
    const [buffer] = this.buffers;
    const bytes = buffer === undefined ? 0 : buffer.lengthOf(records) - buffer.lengthOf(1);
    return bytes + (headers - 1) * ELEMENT_BYTES + PREFETCH_END_BYTES <= (this.size ?? 0);
  }

  private endWith(element: Fetched): void {
    if (!this.prefetch || this.prefetchFits(this.given.length, this.given.length + 1)) this.last = element;
  }

  private reply(): Reply {
    const { given, last, buffers } = this;
    const { architecture = NATIVE } = this.request.call;
    const main = this.prefetch ? given[0] : given.at(-1);
    if (main === undefined) return { response: 3 };
    const records = buffers.map((buffer) => buffer.finish(given.length));
    if (this.prefetch) {
      const [[buffer], [bytes = '']] = [buffers, records];
      const [first, ...rest] = given.map(({ isn, quantity }, index): Fetched => {
        return {
          response: 0,
          isn,
          quantity,
          record: bytes.slice(buffer?.lengthOf(index), buffer?.lengthOf(index + 1)),
        };
      });
      const multifetch = [encodePrefetch(last === undefined ? rest : [...rest, last], architecture)];
      return { ...replyFor(main, [first?.record ?? '']), multifetch };
    }
    const multifetch = Array.from({ length: Math.max(1, buffers.length) }, (_, pair) => {
      const buffer = buffers[pair];
      const lengthAt = (index: number): number => (buffer ? buffer.lengthOf(index + 1) - buffer.lengthOf(index) : 0);
      return encodeMultifetch(given, lengthAt, last, architecture);
    });
    return Object.assign(replyFor(main, records), { multifetch });
  }
}
