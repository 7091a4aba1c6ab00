import {
  compileDescriptorFormat,
  type DescriptorFormat,
  readDescriptorValue,
} from '../../adabas/buffers/descriptor-format.js';
import { inPair } from '../../adabas/buffers/fault.js';
import type { Bytes } from '../../adabas/bytes.js';
import { type Reply, ResponseError } from '../../adabas/call.js';
import { type Derived, type Field, layoutOf } from '../../adabas/layout.js';
import { NUMBER_BYTES } from '../../store/keys.js';
import { withFormatTexts } from '../call-formats.js';
import type { DataFile } from '../catalog.js';
import type { Sequence } from '../command-ids.js';
import type { Cursor } from '../cursor.js';
import { isByOccurrence } from '../descriptors.js';
import { storedValue } from '../ordered-value.js';
import { isBlank, type Request } from '../request.js';
import { occurrenceAt } from '../search/spans.js';
import { deliver, type Found, type Source } from './deliver.js';
import { descriptorNamed, newSequence, readRangeOf, turn } from './read-logical.js';
import { runningSequence, sequenceKeeping } from './sequences.js';
import { cursorFor } from './sources.js';

/** L9: each value of a descriptor with the number of its records, from the index alone. */
export function readValues(request: Request): Reply | Promise<Reply> {
  const { call, caller } = request;
  const file = request.file('read');
  const running = runningSequence(request, 'values', Boolean(call.isnQuantity));
  const formats = withFormatTexts(request, file, (texts) =>
    texts.map((text, index) => inPair(index, () => compileDescriptorFormat(layoutOf(file.fdt), text, caller))),
  );
  const sequence = running ?? begin(request, file, formats[0]);
  const descriptor = descriptorNamed(file, sequence.descriptor);
  if (descriptor === undefined) throw new ResponseError(57);
  const other = formats.find((format) => format !== undefined && format.descriptor !== descriptor);
  if (other !== undefined) throw new ResponseError(43, { buffer: 'F', field: other.descriptor.name });
  turn(request, sequence);
  const { spans, reverse, position } = sequence;
  const cursor = cursorFor(request, sequence, { file, descriptor, spans, reverse, position });
  return deliver(request, {
    ...valuesAlong(request, cursor, sequence, descriptor),
    render: ({ content }, rooms) =>
      formats.map((format, index) =>
        format ? inPair(index, () => readDescriptorValue(format, content, rooms?.[index])) : '',
      ),
  });
}

/** The descriptor is the search buffer's, else that in Additions 1, else the format buffer's. */
function begin(request: Request, file: DataFile, format: DescriptorFormat | undefined): Sequence {
  const { additions1 } = request.call;
  const range = readRangeOf(request, file);
  const name = range?.element.name ?? (isBlank(additions1) ? format?.descriptor.name : additions1?.slice(0, 2));
  const descriptor = descriptorNamed(file, name);
  if (descriptor === undefined) throw new ResponseError(57, name === undefined ? {} : { field: name });
  const occurrence = range?.occurrence ?? format?.occurrence;
  return newSequence(request, 'values', descriptor, {
    kind: 'values',
    element: descriptor,
    range: {},
    except: [],
    ...range,
    occurrence,
  });
}

function valuesAlong(
  request: Request,
  cursor: Cursor,
  sequence: Sequence,
  descriptor: Field | Derived,
): Omit<Source, 'render'> {
  const { moveTo, end } = sequenceKeeping(request, sequence);
  const byOccurrence = isByOccurrence(descriptor);
  /** The value that is being counted. */
  let group: { key: Bytes; position: Bytes; found: Required<Found> } | undefined;
  return {
    peek(wanted) {
      for (;;) {
        const place = cursor.peek(wanted);
        if (place instanceof Promise) return place;
        const key = place?.position.slice(0, -NUMBER_BYTES);
        if (place === undefined || key === undefined || (group !== undefined && key !== group.key)) return group?.found;
        cursor.pass(place);
        const occurrence = byOccurrence ? occurrenceAt(place.position) : 0;
        if (key === sequence.lastKey || occurrence !== (sequence.occurrence ?? occurrence)) continue;
        if (group === undefined) {
          const content = storedValue(
            descriptor,
            key.slice(descriptor.name.length, byOccurrence ? -NUMBER_BYTES : undefined),
          );
          group = {
            key,
            position: place.position,
            found: { isn: occurrence, content, quantity: 0, lowestIsn: place.isn },
          };
        }
        group.position = place.position;
        group.found.quantity++;
        group.found.lowestIsn = Math.min(group.found.lowestIsn, place.isn);
      }
    },
    pass() {
      if (group === undefined) return;
      moveTo(group.position);
      sequence.lastKey = group.key;
      group = undefined;
    },
    end,
  };
}
