import { type Bytes, bytesToText } from './bytes.js';
import { MAX_LA_LENGTH, MAX_LENGTH } from './fdt.js';
import type { Field } from './layout.js';

/** The standard length in bytes, or for a variable-length field the most that its format allows. */
export function capacityOf(field: Field): number {
  const { options } = field.definition;
  if (options.includes('LB')) return Number.POSITIVE_INFINITY;
  if (options.includes('LA')) return MAX_LA_LENGTH;
  return field.length || MAX_LENGTH[field.format];
}

/**
 * Whether a field can hold a stored value. Every way in asks this, so that whatever is stored can be unloaded
 * and loaded again. Text is measured as its owner counts it: an A20 field takes 20 characters, accents or not.
 */
export function fits(field: Field, value: Bytes): boolean {
  const capacity = capacityOf(field);
  switch (field.format) {
    case 'A':
      return value.length <= capacity || (field.length > 0 && [...bytesToText(value)].length <= capacity);
    case 'W':
      return value.length <= capacity || (field.length > 0 && bytesToText(value).length * 2 <= capacity);
    case 'B':
      return value.length <= capacity;
    case 'F':
      return value === '' || BigInt.asIntN(capacity * 8, BigInt(value)) === BigInt(value);
    case 'G':
      return true;
    case 'P':
    case 'U':
      return value.length - (value.startsWith('-') ? 1 : 0) <= (field.format === 'P' ? capacity * 2 - 1 : capacity);
  }
}
