import type { Bytes } from './bytes.js';
import type { Derived, Field } from './layout.js';

const bytewise = (a: Bytes, b: Bytes): number => (a < b ? -1 : a > b ? 1 : 0);

/** As if padded with blanks, so that a text which goes on with X'00' stands before the text alone. */
function compareText(a: Bytes, b: Bytes): number {
  return bytewise(a.padEnd(b.length), b.padEnd(a.length)) || a.length - b.length;
}

/** Orders two stored values as the index does. */
export function compareValues(element: Field | Derived, a: Bytes, b: Bytes): number {
  if (a === b) return 0;
  if (element.kind === 'derived' && element.definition.kind !== 'sub') return compareText(a, b);
  switch (element.format) {
    case 'A':
    case 'W':
      return compareText(a, b);
    case 'B':
      return a.length - b.length || bytewise(a, b);
    case 'G':
      return a === 'NaN' ? 1 : b === 'NaN' ? -1 : Math.sign(Number(a) - Number(b));
    default:
      return BigInt(a) < BigInt(b) ? -1 : 1;
  }
}
