import { type Bytes, unpackItems } from '../adabas/bytes.js';
import type { Image } from '../adabas/image.js';
import type { Derived, Field, Layout } from '../adabas/layout.js';
import { slotsOf, valuesOf } from '../nucleus/descriptors.js';

/** The element behind a distribution key that has been checked. */
export function keyElement(layout: Layout, name: string): Field | Derived {
  const element = layout.elements.get(name);
  if (element?.kind !== 'field' && element?.kind !== 'derived') throw new Error(`${name} is no distribution key`);
  return element;
}

/** Undefined for a null, which has no index entry. For key ranges that counts as blank or zero. */
export function keyValue(layout: Layout, key: Field | Derived, image: Image): Bytes | undefined {
  return valuesOf(key, slotsOf(layout, unpackItems(image)))[0]?.value;
}
