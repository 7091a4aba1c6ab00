import { type Bytes, unpackItems } from '../adabas/bytes.js';
import { decodeSlot, type Image, type Slot } from '../adabas/image.js';
import type { Derived, Field, Layout } from '../adabas/layout.js';
import { valuesOf } from '../nucleus/descriptors.js';

/** The element behind a distribution key that has been checked. */
export function keyElement(layout: Layout, name: string): Field | Derived {
  const element = layout.elements.get(name);
  if (element?.kind !== 'field' && element?.kind !== 'derived') throw new Error(`${name} is no distribution key`);
  return element;
}

/** Undefined for a null, which has no index entry. For key ranges that counts as blank or zero. */
export function keyValue(layout: Layout, key: Field | Derived, image: Image): Bytes | undefined {
  const items = unpackItems(image);
  const slotAt = (slot: number): Slot => {
    const element = layout.slots[slot];
    return element === undefined ? '' : decodeSlot(element, items[slot]);
  };
  return valuesOf(key, slotAt)[0]?.value;
}
