import { type Reply, ResponseError } from '../../adabas/call.js';
import { MAX_ISN } from '../../adabas/file-id.js';
import { decodeImage, type Image } from '../../adabas/image.js';
import { encodeNumber } from '../../store/keys.js';
import { keyAfter } from '../../store/store.js';
import { formatsOf } from '../call-formats.js';
import type { DataFile } from '../catalog.js';
import { WHOLE_FILE } from '../cursor.js';
import type { Request } from '../request.js';
import { existingImage, nextUnusedIsn } from './change.js';
import { deliver, isMultifetch, replyFor } from './deliver.js';
import { holdForRead, isnOf } from './hold.js';
import { cursorFor, cursorRecords, fileToRead, isHolding, recordBuffers, recordOutput } from './sources.js';

/** L1 and L4 */
export function readByIsn(request: Request): Reply | Promise<Reply> {
  const file = fileToRead(request);
  const option = request.option(2);
  if (option === 'N') return readNextOfList(request, file);
  if ('IJK'.includes(option)) return readInIsnOrder(request, file, option);
  if (option === 'F') return { response: 0, isn: nextUnusedIsn(request, file) };
  if (isMultifetch(request)) throw new ResponseError(22, { subcode: 15 });
  const isn = isnOf(request);
  const image = existingImage(request, file, isn);
  return option === 'L' ? readSegment(request, file, isn, image) : readOne(request, file, isn, image);
}

/** Reads, and for a command that holds also holds, one record that exists. */
export function readOne(request: Request, file: DataFile, isn: number, image: Image, lobOffset?: number): Reply {
  const { formats } = formatsOf(request, file);
  if (isHolding(request)) holdForRead(request, file.fnr, isn, { wait: true });
  const rooms = request.call.buffers?.map((pair) => pair.recordSize);
  return replyFor({ isn, content: image }, recordBuffers(formats, image, rooms, lobOffset));
}

/** Option I reads this ISN or the next higher, K the same up to the ISN quantity, and J this or the next lower. */
function readInIsnOrder(request: Request, file: DataFile, option: string): Reply | Promise<Reply> {
  const { nucleus, user, call } = request;
  const reverse = option === 'J';
  const highest = Math.min(MAX_ISN, (option === 'K' && call.isnQuantity) || MAX_ISN);
  const isn = reverse ? Math.min(call.isn ?? 0, highest) : Math.max(call.isn ?? 0, 1);
  if (isn < 1 || isn > highest) return { response: 3 };
  const image = isMultifetch(request) ? undefined : nucleus.imageFor(user, file, isn);
  if (image !== undefined) return readOne(request, file, isn, image);
  const spans = option === 'K' ? [{ gte: '', lt: keyAfter(encodeNumber(highest)) }] : WHOLE_FILE;
  const output = recordOutput(request, file);
  const cursor = cursorFor(request, file.fnr, {
    file,
    spans,
    reverse,
    position: encodeNumber(reverse ? isn + 1 : isn - 1),
  });
  return deliver(request, { ...output, ...cursorRecords(request, cursor), end: () => undefined });
}

/** GET NEXT. It passes over records that have been deleted since the search. */
function readNextOfList(request: Request, file: DataFile): Reply | Promise<Reply> {
  const { nucleus, user, session } = request;
  const id = request.requireCommandId();
  const list = session.commandIds.lists.get(id);
  if (list === undefined) throw new ResponseError(21, { subcode: session.commandIds.sequences.has(id) ? 3 : 1 });
  if (list.fnr !== file.fnr) throw new ResponseError(21, { subcode: 7 });
  return deliver(request, {
    ...recordOutput(request, file),
    peek() {
      for (let isn = list.isns[list.next]; isn !== undefined; isn = list.isns[++list.next]) {
        const content = nucleus.imageFor(user, file, isn);
        if (content !== undefined) return { isn, content };
      }
      return undefined;
    },
    pass: () => void list.next++,
    end(final) {
      if (final && !list.saved) session.commandIds.release(id);
    },
  });
}

/** Option L reads the LOB segment at the offset in the ISN lower limit, and moves that on. */
function readSegment(request: Request, file: DataFile, isn: number, image: Image): Reply {
  const offset = request.call.isnLowerLimit ?? 0;
  const [format] = formatsOf(request, file).formats;
  const step = format?.choices[0]?.steps.find((one) => one.kind === 'value' && one.segment !== undefined);
  if (format === undefined || step?.kind !== 'value' || step.segment === undefined || step.element.kind !== 'field') {
    throw new ResponseError(44, { subcode: 1, buffer: 'F' });
  }
  const slot = decodeImage(format.layout, image)[step.element.slot];
  const value = Array.isArray(slot) ? slot[(step.values?.from ?? 1) - 1] : slot;
  const length = typeof value === 'string' ? step.conversion.encode(value).length : 0;
  if (offset >= length) return { response: 3 };
  return {
    ...readOne(request, file, isn, image, offset),
    isnLowerLimit: Math.min(length, offset + step.segment.length),
  };
}
