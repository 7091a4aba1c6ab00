import { inPair } from '../../adabas/buffers/fault.js';
import type { CompiledFormat } from '../../adabas/buffers/format.js';
import { readImage } from '../../adabas/buffers/read-image.js';
import type { Bytes } from '../../adabas/bytes.js';
import { ResponseError } from '../../adabas/call.js';
import type { Image } from '../../adabas/image.js';
import { layoutOf } from '../../adabas/layout.js';
import type { SearchBuffers } from '../../adabas/search/parse.js';
import { NUMBER_BYTES } from '../../store/keys.js';
import { formatsOf } from '../call-formats.js';
import type { DataFile } from '../catalog.js';
import type { Sequence } from '../command-ids.js';
import { copierOf } from '../copier.js';
import { Cursor, type Place, type Walk } from '../cursor.js';
import { indexKeys } from '../descriptors.js';
import { LIMITS } from '../limits.js';
import type { Request } from '../request.js';
import { occurrenceAt } from '../search/spans.js';
import { isMultifetch, type Source } from './deliver.js';

const HOLDING = new Set(['L4', 'L5', 'L6', 'S4']);

export function isHolding({ call }: Request): boolean {
  return HOLDING.has(call.command);
}

/** The file of a read or a search. */
export function fileToRead(request: Request): DataFile {
  return request.file(isHolding(request) ? 'hold' : 'read');
}

export function searchBuffersOf({ call, caller }: Request): SearchBuffers {
  const { search = '', value = '' } = call;
  if (search.length > LIMITS.searchBufferBytes) throw new ResponseError(146, { subcode: 3, buffer: 'S' });
  return { search, value, caller };
}

/** What the formats give for a record. `rooms` has the size of each buffer, where that is limited. */
export function recordBuffers(
  formats: CompiledFormat[],
  image: Image,
  rooms?: (number | undefined)[],
  lobOffset?: number,
): Bytes[] {
  let left: number = LIMITS.recordBufferBytes;
  return formats.map((format, index) => {
    const record = inPair(index, () => readImage(format, image, Math.min(rooms?.[index] ?? left, left), lobOffset));
    left -= record.length;
    return record;
  });
}

/** The part of a source that gives records through the call's format buffers. */
export function recordOutput(request: Request, file: DataFile): Pick<Source, 'render' | 'copy' | 'holdIn'> {
  const { formats } = formatsOf(request, file);
  return {
    render: (found, rooms) => recordBuffers(formats, found.content, rooms),
    copy: isMultifetch(request) && formats.length === 1 ? copierOf(formats[0] as CompiledFormat) : undefined,
    holdIn: isHolding(request) ? file.fnr : undefined,
  };
}

/** Goes on with the page that the last call under `key` has read ahead, if that is still true. */
export function cursorFor(request: Request, key: Sequence | number, walk: Walk): Cursor {
  const { nucleus, user, session } = request;
  const kept = session.readAheads.get(key);
  if (kept?.isCurrent() && kept.position === walk.position) {
    const { file, reverse, spans } = kept.walk;
    if (file.area === walk.file.area && reverse === walk.reverse && spans[0]?.lt === walk.spans[0]?.lt) return kept;
  }
  const cursor = new Cursor(nucleus, user, walk);
  session.readAheads.set(key, cursor);
  return cursor;
}

/** The records along a cursor. `onPass` hears of each position that has been given out. */
export function cursorRecords(
  request: Request,
  cursor: Cursor,
  { occurrence, onPass }: { occurrence?: number; onPass?(position: Bytes): void } = {},
): Pick<Source, 'peek' | 'pass'> {
  const { nucleus, user } = request;
  const { file, descriptor } = cursor.walk;
  const holding = isHolding(request);
  let current: Place | undefined;
  // A record that is to be held must be its newest, and an index entry may be older than the record that is read now.
  const imageAt = ({ isn, image, position }: Place): Bytes | undefined => {
    if (occurrence !== undefined && occurrenceAt(position) !== occurrence) return undefined;
    if (image !== undefined && (!holding || cursor.isCurrent())) return image;
    const fresh = nucleus.imageFor(user, file, isn);
    if (fresh === undefined || descriptor === undefined || cursor.isCurrent()) return fresh;
    return indexKeys(layoutOf(file.fdt), descriptor, fresh).includes(position.slice(0, -NUMBER_BYTES))
      ? fresh
      : undefined;
  };
  return {
    peek(wanted) {
      for (;;) {
        const place = cursor.peek(wanted);
        if (place instanceof Promise) return holding ? place.then(() => checkSameFile(request, file)) : place;
        if (place === undefined) return undefined;
        const content = imageAt(place);
        current = place;
        if (content !== undefined) return { isn: place.isn, content };
        cursor.pass(place);
      }
    },
    pass() {
      if (current === undefined) return;
      cursor.pass(current);
      onPass?.(current.position);
    },
  };
}

/** A file may be refreshed, or taken for exclusive use, while a call that is to hold its records reads the disk. */
export function checkSameFile(request: Request, file: DataFile): void {
  if (fileToRead(request).area !== file.area) throw new ResponseError(17, { subcode: 5 });
}
