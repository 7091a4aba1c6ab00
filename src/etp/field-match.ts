import type { Fdt, Format } from '../adabas/fdt.js';
import { capacityOf, fits } from '../adabas/fit.js';
import {
  decodeImage,
  emptyOccurrence,
  emptyRecord,
  encodeImage,
  type FieldSlot,
  type Image,
  type Occurrence,
} from '../adabas/image.js';
import { type Field, type Layout, layoutOf } from '../adabas/layout.js';

/** A value that a replicate with other fields than its master cannot take. */
interface Misfit {
  field: string;
  reason: 'missing' | 'tooLarge';
}

const KINDS: Record<Format, string> = {
  A: 'text',
  W: 'text',
  B: 'binary',
  G: 'float',
  F: 'integer',
  P: 'integer',
  U: 'integer',
};

function shapeOf(field: Field | undefined): string {
  if (field === undefined) return '';
  const { name, format, multiple, nullable, nullSuppressed, periodic } = field;
  return [name, format, capacityOf(field), multiple, multiple && nullSuppressed, nullable, periodic?.name].join();
}

/** The first field that makes the two files' images differ. Descriptors and long names do not count. */
export function firstDifference(one: Fdt, other: Fdt): string | undefined {
  const [ours, theirs] = [layoutOf(one).fields, layoutOf(other).fields];
  for (let index = 0; index < Math.max(ours.length, theirs.length); index++) {
    if (shapeOf(ours[index]) !== shapeOf(theirs[index])) return (theirs[index] ?? ours[index])?.name;
  }
  return undefined;
}

/** Moves a record's values to the fields of the same name. No value is left out or cut. */
export function translateImage(from: Layout, to: Layout, image: Image): Image | Misfit {
  const source = decodeImage(from, image);
  const record = emptyRecord(to);
  for (const field of from.fields) {
    const holders = field.periodic === undefined ? [source] : (source[field.periodic.slot] as Occurrence[]);
    for (const [occurrence, holder] of holders.entries()) {
      const slot = holder[field.slot] as FieldSlot;
      if (slot === null || (slot.length === 0 && !field.nullable)) continue;
      const twin = to.elements.get(field.name);
      if (twin?.kind !== 'field' || !isAlike(field, twin)) return { field: field.name, reason: 'missing' };
      if (![slot].flat().every((value) => fits(twin, value))) return { field: field.name, reason: 'tooLarge' };
      if (twin.periodic === undefined) record[twin.slot] = slot;
      else {
        const occurrences = record[twin.periodic.slot] as Occurrence[];
        while (occurrences.length <= occurrence) occurrences.push(emptyOccurrence(twin.periodic));
        (occurrences[occurrence] as Occurrence)[twin.slot] = slot;
      }
    }
  }
  return encodeImage(to, record);
}

function isAlike(a: Field, b: Field): boolean {
  return KINDS[a.format] === KINDS[b.format] && a.multiple === b.multiple && !a.periodic === !b.periodic;
}
