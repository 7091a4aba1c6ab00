import type { Bytes } from '../bytes.js';
import type { Occurrence, Slots } from '../image.js';
import type { Field, PeriodicGroup } from '../layout.js';
import type { Caller } from './caller.js';
import { conversionOf, frame } from './conversion.js';
import { Refusal } from './fault.js';
import { unsigned } from './numbers.js';

const MAX_EMPTY_RUN = 63;
const MAX_COUNT = 191;
const MAX_LENGTH = 0x3fff;

/**
 * A record as the format buffer `C.` gives it: each value after its inclusive length, each MU field and periodic group
 * after its count, and X'C1' to X'FF' for a run of suppressed or SQL nulls.
 */
export function compressRecord(elements: (Field | PeriodicGroup)[], slots: Slots, caller: Caller): Bytes {
  let bytes = '';
  let empties = 0;
  for (const element of elements) {
    const slot = slots[element.slot];
    if (element.kind === 'field' && (slot === null || (slot === '' && element.nullSuppressed))) {
      empties = (empties % MAX_EMPTY_RUN) + 1;
      bytes = (empties > 1 ? bytes.slice(0, -1) : bytes) + String.fromCharCode(0xc0 + empties);
      continue;
    }
    empties = 0;
    if (element.kind === 'periodic') {
      bytes += counted((slot as Occurrence[]).map((one) => compressRecord(element.fields, one, caller)));
    } else if (element.multiple) bytes += counted((slot as Bytes[]).map((one) => compressValue(element, one, caller)));
    else bytes += compressValue(element, slot as Bytes, caller);
  }
  return bytes;
}

function counted(items: Bytes[]): Bytes {
  if (items.length > MAX_COUNT) throw new Refusal(55, 9, `a compressed record holds at most ${MAX_COUNT} occurrences`);
  return String.fromCharCode(items.length) + items.join('');
}

function compressValue(field: Field, value: Bytes, caller: Caller): Bytes {
  const stored: Caller = { charset: caller.charset, byteOrder: 'big', codePage: caller.codePage };
  if (field.definition.options.includes('FI')) return frame(conversionOf(field, {}, stored), value);
  const conversion = conversionOf(field, field.format === 'G' ? {} : { length: 0 }, stored);
  const bytes = conversion.encode(value) || conversion.blank;
  if (bytes.length < 0x7f) return String.fromCharCode(bytes.length + 1) + bytes;
  if (bytes.length + 2 > MAX_LENGTH) throw new Refusal(55, 255, `${field.name} is too long for a compressed record`);
  return unsigned(0x8000 + bytes.length + 2, 2, 'big') + bytes;
}
