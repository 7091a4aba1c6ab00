import type { Bytes } from '../bytes.js';
import { compareValues } from '../compare.js';
import type { Derived, Field } from '../layout.js';

/** `value` is in stored form, and may be more than the field could hold. A phonetic descriptor's is its key. */
export interface Bound {
  value: Bytes;
  inclusive: boolean;
}

/** An end that is left out is open. A single value has the same bound at both ends. */
export interface Range {
  low?: Bound;
  high?: Bound;
}

/** Records with a value in `range` and in none of `except`. Suppressed and SQL nulls are no values. */
export interface ValueSearch {
  kind: 'values';
  /** A descriptor or, where it lacks DE, a field that must be read. */
  element: Field | Derived;
  /** Limits the search to one occurrence of a periodic group. */
  occurrence?: number;
  range: Range;
  except: Range[];
}

/** A search of one file. */
export type Search =
  | ValueSearch
  | { kind: 'null'; field: Field; isNull: boolean }
  /** `offset` is its place in the search buffer, for response 63. */
  | { kind: 'list'; commandId: Bytes; offset: number }
  | { kind: 'and' | 'or'; operands: Search[] };

/** A soft coupling: a record of `searchFnr` selects those of `mainFnr` whose `mainField` has a value of its `searchField`. */
export interface Coupling {
  mainFnr: number;
  mainField: Field | Derived;
  searchFnr: number;
  searchField: Field | Derived;
}

/** A whole search buffer. A record must meet the criteria of all the files. */
export interface Query {
  /** A plain search has one entry, for the call's own file. */
  files: { fnr: number; search: Search }[];
  /** They form a tree from the call's file. Without any, other files in `files` must be physically coupled. */
  couplings: Coupling[];
}

function inRange(element: Field | Derived, { low, high }: Range, value: Bytes): boolean {
  const within = (order: number, bound: Bound): boolean => order > 0 || (order === 0 && bound.inclusive);
  return (
    (low === undefined || within(compareValues(element, value, low.value), low)) &&
    (high === undefined || within(compareValues(element, high.value, value), high))
  );
}

export function matchesValue({ element, range, except }: ValueSearch, value: Bytes): boolean {
  return inRange(element, range, value) && !except.some((one) => inRange(element, one, value));
}
