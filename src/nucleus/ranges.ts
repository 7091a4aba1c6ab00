import type { Bytes } from '../adabas/bytes.js';
import type { Range } from '../store/store.js';

/** The parts of the ranges from `bound` on. */
export function rangesFrom(ranges: Range[], bound: Bytes): Range[] {
  return ranges.filter(({ lt }) => lt > bound).map((range) => (range.gte < bound ? { ...range, gte: bound } : range));
}

/** The parts of the ranges below `bound`. */
export function rangesBelow(ranges: Range[], bound: Bytes): Range[] {
  return ranges.filter(({ gte }) => gte < bound).map((range) => (range.lt > bound ? { ...range, lt: bound } : range));
}

/** The index of the first item that is not below `bound`. */
export function lowerBound<Item extends Bytes | number>(sorted: ArrayLike<Item>, bound: Item): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? bound) < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}
