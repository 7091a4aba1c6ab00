import type { Bytes } from '../adabas/bytes.js';
import type { Image } from '../adabas/image.js';
import type { Derived, Field } from '../adabas/layout.js';
import { decodeNumber, indexPrefix, NUMBER_BYTES, recordPrefix } from '../store/keys.js';
import { BEYOND, type Entry, keyAfter, type Range, type Reader } from '../store/store.js';
import type { DataFile } from './catalog.js';
import { isUnique } from './descriptors.js';
import type { Nucleus } from './nucleus.js';
import { ownPositions } from './own-positions.js';
import { lowerBound, rangesBelow, rangesFrom } from './ranges.js';
import type { Transaction } from './transaction.js';
import type { User } from './user.js';

const FIRST_PAGE = 8;
const LONG_WALK_PAGE = 1000;
const LARGEST_PAGE = 4000;

export const WHOLE_FILE: Range[] = [{ gte: '', lt: BEYOND }];

/** A record's place in the order that is read: its index key, if that is a descriptor's, and then its ISN. */
export interface Place {
  position: Bytes;
  isn: number;
  /** In ISN order the record comes with it. */
  image: Image | undefined;
}

export interface Walk {
  file: DataFile;
  /** Without one, the records are walked in ISN order. */
  descriptor?: Field | Derived;
  /** Of positions: ascending, and apart from each other. */
  spans: Range[];
  reverse: boolean;
  /** The walk starts beyond it. */
  position?: Bytes;
}

/** Walks a file or an index as one user sees it: what is committed, under that user's open transaction. */
export class Cursor {
  position: Bytes | undefined;
  private readonly prefix: Bytes;
  private readonly unique: boolean;
  private page: Place[] = [];
  private at = 0;
  private pageSize = FIRST_PAGE;
  /** The last stored position that has been read into a page. */
  private readThrough: Bytes | undefined;
  private nextPage: Promise<Place[]> | undefined;
  private exhausted = false;
  private version: number;
  private transaction: Transaction;

  constructor(
    private readonly nucleus: Nucleus,
    private readonly user: User,
    readonly walk: Walk,
    private readonly reader: Reader = nucleus.store,
  ) {
    const { file, descriptor, position } = walk;
    this.prefix = descriptor === undefined ? recordPrefix(file.area) : indexPrefix(file.area);
    this.unique = descriptor !== undefined && isUnique(descriptor);
    this.position = position;
    this.readThrough = position;
    this.version = nucleus.queue.version();
    this.transaction = user.transaction;
  }

  /** Nothing has been committed since it began to read. */
  isCurrent(): boolean {
    return this.version === this.nucleus.queue.version() && this.transaction === this.user.transaction;
  }

  /** The next place, or undefined at the end. Where it gives a promise, ask again when that has resolved. */
  peek(wanted = 1): Place | undefined | Promise<void> {
    const { file, reverse } = this.walk;
    const own = this.transaction.files.get(file.fnr);
    let stored = this.page[this.at];
    if (own !== undefined) while (stored !== undefined && own.has(stored.isn)) stored = this.page[++this.at];
    if (stored === undefined && !this.exhausted) return this.turnPage(wanted);
    const position = own && this.nextOwn();
    if (position === undefined) return stored;
    if (stored !== undefined && stored.position < position !== reverse) return stored;
    const isn = decodeNumber(position);
    return { position, isn, image: own?.get(isn)?.after };
  }

  /** Moves on from the place that `peek` gave. */
  pass(place: Place): void {
    this.position = place.position;
    if (place === this.page[this.at]) this.at++;
  }

  private nextOwn(): Bytes | undefined {
    const { file, descriptor, reverse } = this.walk;
    const positions = ownPositions(this.transaction, file, descriptor);
    for (const { gte, lt } of this.spansBeyond(this.position)) {
      const position = positions[reverse ? lowerBound(positions, lt) - 1 : lowerBound(positions, gte)];
      if (position !== undefined && position >= gte && position < lt) return position;
    }
    return undefined;
  }

  private spansBeyond(position: Bytes | undefined): Range[] {
    const { spans, reverse } = this.walk;
    if (position === undefined) return reverse ? spans.toReversed() : spans;
    return reverse ? rangesBelow(spans, position).reverse() : rangesFrom(spans, keyAfter(position));
  }

  private async turnPage(wanted: number): Promise<void> {
    const limit = Math.min(Math.max(this.pageSize, wanted), LARGEST_PAGE);
    const longWalk = this.pageSize >= LONG_WALK_PAGE;
    this.pageSize = limit * 2;
    this.page = await (this.nextPage ?? this.readPage(limit));
    this.at = 0;
    this.exhausted = this.page.length === 0;
    this.readThrough = this.page.at(-1)?.position;
    // LevelDB reads the next page on its own thread while this one is in use. It may never be asked for.
    this.nextPage = longWalk && !this.exhausted ? this.readPage(limit) : undefined;
    this.nextPage?.catch(() => undefined);
  }

  /** Empty only at the end. */
  private async readPage(limit: number): Promise<Place[]> {
    const { prefix, readThrough, unique } = this;
    const { reverse } = this.walk;
    for (const { gte, lt } of this.spansBeyond(readThrough)) {
      // A unique entry's key ends before the ISN, so it lies below its own position.
      const seeksKey = unique && readThrough !== undefined && gte === keyAfter(readThrough);
      const from = seeksKey ? readThrough.slice(0, -NUMBER_BYTES) : gte;
      const entries = await this.reader.read({ gte: prefix + from, lt: prefix + lt, limit, reverse });
      const places = entries.map((entry) => this.placeOf(entry));
      const page = unique ? places.filter(({ position }) => position >= gte && position < lt) : places;
      if (page.length > 0) return page;
    }
    return [];
  }

  private placeOf([key, value]: Entry): Place {
    const rest = key.slice(this.prefix.length);
    if (this.unique) return { position: rest + value, isn: decodeNumber(value), image: undefined };
    return { position: rest, isn: decodeNumber(key), image: this.walk.descriptor === undefined ? value : undefined };
  }
}
