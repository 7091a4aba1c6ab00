import { lowerBound } from '../ranges.js';

/** ISNs in ascending order, each once. */
export type IsnSet = Uint32Array;

/** Gathers ISNs in any order, at four bytes each. */
export class IsnCollector {
  count = 0;
  private isns = new Uint32Array(16);

  add(isn: number): void {
    if (this.count === this.isns.length) {
      const larger = new Uint32Array(this.count * 2);
      larger.set(this.isns);
      this.isns = larger;
    }
    this.isns[this.count++] = isn;
  }

  toSet(): IsnSet {
    return toSet(this.isns.subarray(0, this.count));
  }
}

export function toSet(isns: Uint32Array): IsnSet {
  const sorted = isns.toSorted();
  let count = 0;
  for (const isn of sorted) if (count === 0 || isn !== sorted[count - 1]) sorted[count++] = isn;
  return count === sorted.length ? sorted : sorted.slice(0, count);
}

export function includes(set: IsnSet, isn: number): boolean {
  return set[lowerBound(set, isn)] === isn;
}

export function above(set: IsnSet, isn: number): IsnSet {
  return isn === 0 ? set : set.slice(lowerBound(set, isn + 1));
}

export function union(a: IsnSet, b: IsnSet): IsnSet {
  const both = new Uint32Array(a.length + b.length);
  both.set(a);
  both.set(b, a.length);
  return toSet(both);
}

export function intersection(a: IsnSet, b: IsnSet): IsnSet {
  return a.length > b.length ? intersection(b, a) : kept(a, (isn) => includes(b, isn));
}

export function difference(a: IsnSet, b: IsnSet): IsnSet {
  return kept(a, (isn) => !includes(b, isn));
}

/** A typed array's own `filter` gathers its result in a plain array first, at several times the memory. */
function kept(set: IsnSet, keep: (isn: number) => boolean): IsnSet {
  const result = new Uint32Array(set.length);
  let count = 0;
  for (const isn of set) if (keep(isn)) result[count++] = isn;
  return result.slice(0, count);
}
