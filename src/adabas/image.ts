import { type Bytes, packItem, packItems, unpackItems } from './bytes.js';
import type { Field, Layout, PeriodicGroup } from './layout.js';

/**
 * One value in its only stored form, so that equal values are equal strings. Blank and zero are `''`.
 *
 * | Format  | Form |
 * |---------|------|
 * | A, W    | UTF-8 without trailing blanks, unless the field has NB |
 * | B       | high-order byte first, without leading zero bytes |
 * | F, P, U | decimal digits without leading zeros or point, after `-` if negative |
 * | G       | the number as JavaScript prints it |
 *
 * `null` is the SQL null, and occurs only in fields with NC.
 */
export type Value = Bytes | null;

/** A field's value, or the values of an MU field. */
export type FieldSlot = Value | Bytes[];
export type Occurrence = FieldSlot[];
export type Slot = FieldSlot | Occurrence[];

/** A record, with one slot for each of its layout's. */
export type Slots = Slot[];

/** Some of a record's slots. Each that is given replaces the old one whole. */
export type Patch = (Slot | undefined)[];

/** A record as it is stored and logged: its slots as packed items, without the empty ones at the end. */
export type Image = Bytes;

export const MAX_OCCURRENCES = 65_534;
export const MAX_IMAGE_BYTES = 16 * 1024 * 1024;

/** Tells a blank or zero in an NC field from its null. */
const SIGNIFICANT = '=';

export function emptySlot(element: Field | PeriodicGroup): Slot {
  if (element.kind === 'periodic' || element.multiple) return [];
  return element.nullable ? null : '';
}

export function emptyOccurrence(group: PeriodicGroup): Occurrence {
  return group.fields.map((field) => (field.multiple ? [] : ''));
}

export function emptyRecord(layout: Layout): Slots {
  return layout.slots.map(emptySlot);
}

/** Drops empty values of an MU field with NU, and empty occurrences at the end of a periodic group. */
export function encodeImage(layout: Layout, record: Patch): Image {
  return encodeSlots(layout.slots, record);
}

export function decodeImage(layout: Layout, image: Image): Slots {
  return decodeSlots(layout.slots, image);
}

/** Decodes one item of `unpackItems(image)`, for callers that need only a few fields. */
export function decodeSlot(element: Field | PeriodicGroup, item: Bytes = ''): Slot {
  if (element.kind === 'periodic')
    return unpackItems(item).map((one) => decodeSlots(element.fields, one) as Occurrence);
  if (element.multiple) return unpackItems(item);
  if (!element.nullable) return item;
  return item === '' ? null : item.slice(SIGNIFICANT.length);
}

function decodeSlots(elements: readonly (Field | PeriodicGroup)[], packed: Bytes): Slots {
  const items = unpackItems(packed);
  return elements.map((element, slot) => decodeSlot(element, items[slot]));
}

function encodeSlots(elements: readonly (Field | PeriodicGroup)[], slots: Patch): Bytes {
  return packUpToLastFilled(elements.map((element, slot) => encodeSlot(element, slots[slot])));
}

function encodeSlot(element: Field | PeriodicGroup, slot: Slot | undefined): Bytes {
  if (slot === undefined || slot === null) return '';
  if (element.kind === 'periodic') {
    return packUpToLastFilled((slot as Occurrence[]).map((one) => encodeSlots(element.fields, one)));
  }
  if (!element.multiple) return element.nullable ? SIGNIFICANT + slot : (slot as Bytes);
  const values = slot as Bytes[];
  return packItems(element.nullSuppressed ? values.filter((value) => value !== '') : values);
}

function packUpToLastFilled(items: Bytes[]): Bytes {
  let packed = '';
  let empties = '';
  for (const item of items) {
    if (item === '') empties += '\0';
    else {
      packed += empties + packItem(item);
      empties = '';
    }
  }
  return packed;
}
