import { type Bytes, unpackItems } from '../../adabas/bytes.js';
import { ResponseError } from '../../adabas/call.js';
import type { Slot } from '../../adabas/image.js';
import { type Derived, type Field, layoutOf } from '../../adabas/layout.js';
import { callMessages } from '../../messages/calls.js';
import { decodeNumber, encodeNumber } from '../../store/keys.js';
import type { DataFile } from '../catalog.js';
import { isPhonetic, slotsOf, valuesOf } from '../descriptors.js';
import { LIMITS, MEBIBYTE } from '../limits.js';
import { orderedValue } from '../ordered-value.js';
import type { IsnSet } from './isn-sets.js';
import type { View } from './view.js';

/** What a string in an array takes beside its text. */
const KEY_OVERHEAD_BYTES = 64;
const HIGHEST = 0xffff_ffff;

export interface SortOrder {
  /** None sorts by ISN. */
  descriptors: (Field | Derived)[];
  descending: boolean;
}

/** Additions 1 holds up to four descriptor names, or the word ISN. */
export function sortDescriptors(file: DataFile, additions1: Bytes = ''): (Field | Derived)[] {
  const text = additions1.replace(/[ \0]+$/, '');
  if (text === 'ISN') return [];
  if (!/^(?:..){1,4}$/.test(text)) throw new ResponseError(28);
  return (text.match(/../g) ?? []).map((name) => {
    const descriptor = layoutOf(file.fdt).descriptors.find((one) => one.name === name);
    if (descriptor === undefined || descriptor.periodic || isPhonetic(descriptor))
      throw new ResponseError(28, { field: name });
    return descriptor;
  });
}

/** Leaves out ISNs that have no record. Equal values stay in ascending ISN order in either direction. */
export async function sortIsns(
  view: View,
  file: DataFile,
  isns: IsnSet,
  { descriptors, descending }: SortOrder,
): Promise<Uint32Array> {
  if (descriptors.length === 0) return descending ? isns.toReversed() : isns;
  const layout = layoutOf(file.fdt);
  const keys: Bytes[] = [];
  let bytes = 0;
  await view.eachRecord(file, isns, (isn, image) => {
    if (image === undefined) return;
    const slotAt = slotsOf(layout, unpackItems(image));
    // A joined string is a copy, where a sum of slices would keep the whole record in memory.
    const key = [
      ...descriptors.map((one) => sortKey(one, slotAt)),
      encodeNumber(descending ? HIGHEST - isn : isn),
    ].join('');
    keys.push(key);
    bytes += key.length + KEY_OVERHEAD_BYTES;
    if (bytes > LIMITS.sortBytes) {
      throw new ResponseError(1, {
        subcode: 3,
        reason: callMessages.sortTooLarge({ max: LIMITS.sortBytes / MEBIBYTE }),
      });
    }
  });
  keys.sort();
  if (!descending) return Uint32Array.from(keys, decodeNumber);
  return Uint32Array.from(keys.reverse(), (key) => HIGHEST - decodeNumber(key));
}

/** The lowest value. A suppressed null sorts as blank or zero, and an SQL null before all values. */
function sortKey(descriptor: Field | Derived, slotAt: (slot: number) => Slot): Bytes {
  let lowest: Bytes | undefined;
  for (const { value } of valuesOf(descriptor, slotAt)) {
    const ordered = orderedValue(descriptor, value);
    if (lowest === undefined || ordered < lowest) lowest = ordered;
  }
  if (lowest === undefined && (descriptor.kind === 'derived' || descriptor.nullable)) return '0';
  return `1${lowest ?? orderedValue(descriptor, '')}`;
}
