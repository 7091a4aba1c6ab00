import { type Bytes, unpackItems } from '../../adabas/bytes.js';
import type { Image, Slot } from '../../adabas/image.js';
import type { Derived, Field, Layout } from '../../adabas/layout.js';
import type { Search } from '../../adabas/search/tree.js';
import { isDescriptor, slotsOf, valuesOf } from '../descriptors.js';
import { type IsnSet, includes } from './isn-sets.js';
import { spansOf, valueKey } from './spans.js';

export type ListLookup = (operand: Search & { kind: 'list' }) => IsnSet;
type Test = (isn: number, slotAt: (slot: number) => Slot) => boolean;

/** Tells from a record itself what the index would tell. */
export function recordTest(layout: Layout, search: Search, listOf: ListLookup): (isn: number, image: Image) => boolean {
  const test = testOf(search, listOf);
  return (isn, image) => test(isn, slotsOf(layout, unpackItems(image)));
}

/** Only an index suppresses nulls, so a field that is no descriptor has its blank or zero as a value. */
export function searchedValues(
  element: Field | Derived,
  slotAt: (slot: number) => Slot,
): { value: Bytes; occurrence: number }[] {
  const keepsNulls = element.kind === 'field' && element.nullSuppressed && !isDescriptor(element);
  return valuesOf(keepsNulls ? { ...element, nullSuppressed: false } : element, slotAt);
}

function testOf(search: Search, listOf: ListLookup): Test {
  switch (search.kind) {
    case 'values': {
      const { element, occurrence } = search;
      const spans = spansOf(search);
      return (_, slotAt) =>
        searchedValues(element, slotAt).some((one) => {
          if (occurrence !== undefined && one.occurrence !== occurrence) return false;
          const key = valueKey(element, one.value);
          return spans.some(({ gte, lt }) => key >= gte && key < lt);
        });
    }
    case 'null':
      return (_, slotAt) => (slotAt(search.field.slot) === null) === search.isNull;
    case 'list': {
      const isns = listOf(search);
      return (isn) => includes(isns, isn);
    }
    default: {
      const tests = search.operands.map((operand) => testOf(operand, listOf));
      if (search.kind === 'and') return (isn, slotAt) => tests.every((test) => test(isn, slotAt));
      return (isn, slotAt) => tests.some((test) => test(isn, slotAt));
    }
  }
}
