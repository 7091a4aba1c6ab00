import type { Bytes } from './bytes.js';
import type { Derived, Field } from './layout.js';

const bytewise = (a: Bytes, b: Bytes): number => (a < b ? -1 : a > b ? 1 : 0);

/** Orders two stored values as the index does. */
export function compareValues(element: Field | Derived, a: Bytes, b: Bytes): number {
  if (a === b) return 0;
  if (element.kind === 'derived' && element.definition.kind !== 'sub') return bytewise(a, b);
  switch (element.format) {
    case 'A':
    case 'W':
      return bytewise(a, b);
    case 'B':
      return a.length - b.length || bytewise(a, b);
    case 'G':
      return a === 'NaN' ? 1 : b === 'NaN' ? -1 : Math.sign(Number(a) - Number(b));
    default:
      return BigInt(a) < BigInt(b) ? -1 : 1;
  }
}
