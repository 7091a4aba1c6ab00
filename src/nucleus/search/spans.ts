import type { Bytes } from '../../adabas/bytes.js';
import type { Derived, Field } from '../../adabas/layout.js';
import type { Range as ValueRange, ValueSearch } from '../../adabas/search/tree.js';
import { NUMBER_BYTES, numberAt } from '../../store/keys.js';
import { BEYOND, type Range } from '../../store/store.js';
import { orderedValue } from '../ordered-value.js';
import { rangesBelow, rangesFrom } from '../ranges.js';

/** What all index positions of a value begin with. */
export function valueKey(element: Field | Derived, value: Bytes): Bytes {
  return element.name + orderedValue(element, value);
}

/** Of a position in an index that goes by occurrence. */
export function occurrenceAt(position: Bytes): number {
  return numberAt(position, position.length - 2 * NUMBER_BYTES);
}

export function spanOf(element: Field | Derived, { low, high }: ValueRange): Range {
  return {
    gte: low === undefined ? element.name : valueKey(element, low.value) + (low.inclusive ? '' : BEYOND),
    lt: high === undefined ? element.name + BEYOND : valueKey(element, high.value) + (high.inclusive ? BEYOND : ''),
  };
}

/** The parts of the index that a search takes in, ascending. */
export function spansOf({ element, range, except }: ValueSearch): Range[] {
  let spans = [spanOf(element, range)];
  for (const hole of except.map((one) => spanOf(element, one))) {
    if (hole.gte < hole.lt) spans = [...rangesBelow(spans, hole.gte), ...rangesFrom(spans, hole.lt)];
  }
  return spans.filter(({ gte, lt }) => gte < lt);
}
