import type { Bytes } from '../../adabas/bytes.js';
import { type Reply, ResponseError } from '../../adabas/call.js';
import { MAX_ISN } from '../../adabas/file-id.js';
import { type Derived, type Field, layoutOf } from '../../adabas/layout.js';
import { parseReadRange } from '../../adabas/search/parse.js';
import type { ValueSearch } from '../../adabas/search/tree.js';
import { encodeNumber, NUMBER_BYTES } from '../../store/keys.js';
import { BEYOND } from '../../store/store.js';
import type { DataFile } from '../catalog.js';
import type { Sequence } from '../command-ids.js';
import { isByOccurrence, isPhonetic } from '../descriptors.js';
import type { Request } from '../request.js';
import { spanOf, valueKey } from '../search/spans.js';
import { readSequence, runningSequence } from './sequences.js';
import { fileToRead, searchBuffersOf } from './sources.js';

/** Goes behind the name in Additions 1. A caller that blanks it asks for a new start. */
const MARKER = '>>>>>>';

/** L3 and L6 */
export function readLogical(request: Request): Reply | Promise<Reply> {
  const { additions1 } = request.call;
  const file = fileToRead(request);
  const option = request.option(2);
  const goesOn = additions1 === undefined || /[^ \0]/.test(additions1.slice(2));
  const running = runningSequence(request, 'logical', goesOn);
  const continued = goesOn ? running : undefined;
  const descriptor = descriptorNamed(file, continued?.descriptor ?? additions1?.slice(0, 2));
  if (descriptor === undefined) throw new ResponseError(28);
  const fromValue = 'AVD'.includes(option);
  if (running !== undefined && !goesOn && !fromValue) throw new ResponseError(29);
  if (continued !== undefined) turn(request, continued);
  const sequence =
    continued ??
    newSequence(request, 'logical', descriptor, fromValue ? rangeOn(request, file, descriptor) : undefined);
  const mark = (reply: Reply): Reply => {
    if (reply.response === 0) reply.additions1 = descriptor.name + MARKER;
    return reply;
  };
  const reply = readSequence(request, file, sequence, descriptor);
  return reply instanceof Promise ? reply.then(mark) : mark(reply);
}

function rangeOn(request: Request, file: DataFile, descriptor: Field | Derived): ValueSearch | undefined {
  let range: ValueSearch | undefined;
  try {
    range = readRangeOf(request, file);
  } catch (error) {
    // Response 57 is L9's alone.
    if (error instanceof ResponseError && error.reply.response === 57) error.reply.response = 61;
    throw error;
  }
  if (range === undefined || range.element === descriptor) return range;
  throw new ResponseError(61, { buffer: 'S', field: range.element.name });
}

/** One that has an order to read in. */
export function descriptorNamed(file: DataFile, name: string | undefined): Field | Derived | undefined {
  return layoutOf(file.fdt).descriptors.find((descriptor) => descriptor.name === name && !isPhonetic(descriptor));
}

export function readRangeOf(request: Request, file: DataFile): ValueSearch | undefined {
  return parseReadRange(layoutOf(file.fdt), searchBuffersOf(request), request.option(2) === 'D');
}

/** Options A and D may change the direction at any call. */
export function turn(request: Request, sequence: Sequence): void {
  const option = request.option(2);
  if (!'AD'.includes(option) || sequence.reverse === (option === 'D')) return;
  if (request.option(1) === 'P') throw new ResponseError(21, { subcode: 9 });
  sequence.reverse = option === 'D';
}

/** A start value alone is a place to begin at and no bound, so a read that turns round can go past it. */
export function newSequence(
  request: Request,
  kind: Sequence['kind'],
  descriptor: Field | Derived,
  search?: ValueSearch,
): Sequence {
  const { fnr = 0, isn = 0 } = request.call;
  const reverse = request.option(2) === 'D';
  const { range = {}, occurrence } = search ?? {};
  const byOccurrence = isByOccurrence(descriptor);
  if (occurrence !== undefined && !byOccurrence) throw new ResponseError(61, { buffer: 'S', field: descriptor.name });
  const [start, end] = reverse ? [range.high, range.low] : [range.low, range.high];
  const spans = [spanOf(descriptor, end === undefined ? {} : range)];
  const sequence: Sequence = { kind, fnr, descriptor: descriptor.name, occurrence, spans, reverse };
  if (start === undefined) return sequence;
  const edge = (start.inclusive === reverse ? BEYOND : '\0').repeat(byOccurrence ? 2 * NUMBER_BYTES : NUMBER_BYTES);
  const fromIsn = kind === 'logical' && start.inclusive && isn !== 0 && !byOccurrence;
  const rest: Bytes = fromIsn ? encodeNumber(Math.min(isn, MAX_ISN + 1)) : edge;
  return { ...sequence, position: valueKey(descriptor, start.value) + rest };
}
