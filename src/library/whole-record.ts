import { BufferReader, type Conversion, conversionOf, isLong, isText } from '../adabas/buffers/conversion.js';
import { readUnsigned } from '../adabas/buffers/numbers.js';
import type { Bytes } from '../adabas/bytes.js';
import { NATIVE } from '../adabas/call.js';
import { MAX_LENGTH } from '../adabas/fdt.js';
import type { Occurrence, Slot } from '../adabas/image.js';
import { recordToJson } from '../adabas/json/record.js';
import type { Field, Layout, PeriodicGroup } from '../adabas/layout.js';
import type { StoredRecord } from './types.js';

/** A format buffer that gets all of a record without loss, and the way back from its record buffer. */
export interface WholeRecord {
  layout: Layout;
  format: Bytes;
  decode(isn: number, record: Bytes): StoredRecord;
}

interface Part<Content> {
  format: string;
  read(reader: BufferReader): Content;
}

const COUNT_BYTES = 2;
const COUNT = `${COUNT_BYTES},B`;
const NULL = '\xff\xff';
const BYTES_PER_CHARACTER = 4;

export function wholeRecord(layout: Layout): WholeRecord {
  const parts = layout.slots.map(slotPart);
  return {
    layout,
    format: `${parts.map(({ format }) => format).join()}.`,
    decode(isn, record) {
      const reader = new BufferReader(record, 53);
      const slots = parts.map((part) => part.read(reader));
      return recordToJson(layout, slots, { isn, longNames: true }) as StoredRecord;
    },
  };
}

function slotPart(element: Field | PeriodicGroup): Part<Slot> {
  if (element.kind === 'periodic') return groupPart(element);
  const { format, read } = valuePart(element, element.multiple ? '1-N' : '');
  if (element.multiple) {
    return {
      format: `${element.name}C,${COUNT},${format}`,
      read: (reader) => times(count(reader), () => read(reader)),
    };
  }
  if (!element.nullable) return { format, read };
  return {
    format: `${element.name}S,${format}`,
    read(reader) {
      const [indicator, value] = [reader.take(NULL.length), read(reader)];
      return indicator === NULL ? null : value;
    },
  };
}

function groupPart(group: PeriodicGroup): Part<Occurrence[]> {
  const members = group.fields.map((field) => {
    const { format, read } = valuePart(field, field.multiple ? '1-N(1-N)' : '1-N');
    return { field, read, format: field.multiple ? `${field.name}1-NC,${COUNT},${format}` : format };
  });
  return {
    format: [`${group.name}C,${COUNT}`, ...members.map(({ format }) => format)].join(),
    read(reader) {
      const occurrences = times(count(reader), (): Occurrence => []);
      for (const { field, read } of members) {
        const counts = field.multiple ? occurrences.map(() => count(reader)) : undefined;
        for (const [at, occurrence] of occurrences.entries()) {
          occurrence[field.slot] = counts === undefined ? read(reader) : times(counts[at] ?? 0, () => read(reader));
        }
      }
      return occurrences;
    },
  };
}

function valuePart(field: Field, index: string): Part<Bytes> {
  const length = lengthFor(field);
  const conversion: Conversion = conversionOf(field, { length }, NATIVE);
  return { format: `${field.name}${index},${length}`, read: (reader) => conversion.decode(reader.value(conversion)) };
}

/** A standard length counts characters, so text comes after its own length where one byte can always hold that. */
function lengthFor({ format, length, definition }: Field): number {
  if (!isText(format)) return length;
  const most = BYTES_PER_CHARACTER * length;
  return most <= MAX_LENGTH.A || isLong(definition) || definition.options.includes('NB') ? 0 : most;
}

function count(reader: BufferReader): number {
  return readUnsigned(reader.take(COUNT_BYTES), NATIVE.byteOrder);
}

function times<Item>(length: number, make: () => Item): Item[] {
  return Array.from({ length }, make);
}
