import { trimEnd } from '../buffers/caller.js';
import { isText } from '../buffers/conversion.js';
import { fromInstant } from '../buffers/date-time.js';
import { integerToBinary, trimStart } from '../buffers/numbers.js';
import type { Bytes } from '../bytes.js';
import { sliceText } from '../derived.js';
import type { SystemFieldType } from '../fdt.js';
import { capacityOf } from '../fit.js';
import type { Slots } from '../image.js';
import type { Field, Layout } from '../layout.js';

/** How many changes a system field with MU remembers. */
const MAX_HISTORY = 191;

/** What the nucleus knows of a change. Names are in stored form. */
export type SystemValues = { timeMs: number } & Record<Exclude<SystemFieldType, 'TIME'>, Bytes>;

/** The stored value of a system field. A time is in UTC, and a name is cut to the field. */
function systemValue(field: Field, values: SystemValues): Bytes {
  const { system = 'TIME', dateTime = 'DATETIME' } = field.definition;
  if (system === 'TIME') {
    const integer = fromInstant(dateTime, BigInt(Math.floor(values.timeMs * 1000)));
    return field.format === 'B' ? integerToBinary(integer) : integer;
  }
  const room = Math.min(capacityOf(field), values[system].length);
  if (isText(field.format)) return trimEnd(sliceText(field, values[system], 0, room));
  return field.format === 'B' ? trimStart(values[system].slice(0, room), '\0') : '';
}

/**
 * Gives a changed record its system fields, whatever the caller wrote into them. `old` is left out for a store.
 * One with CR keeps its first value, and one with MU has the newest first.
 */
export function withSystemFields(layout: Layout, slots: Slots, old: Slots | undefined, values: SystemValues): Slots {
  let filled = slots;
  for (const field of layout.fields) {
    if (field.definition.system === undefined || field.periodic) continue;
    if (filled === slots) filled = slots.slice();
    const before = old?.[field.slot];
    if (before !== undefined && field.definition.options.includes('CR')) filled[field.slot] = before;
    else if (!field.multiple) filled[field.slot] = systemValue(field, values);
    else filled[field.slot] = [systemValue(field, values), ...((before ?? []) as Bytes[])].slice(0, MAX_HISTORY);
  }
  return filled;
}
