import type { Bytes } from '../bytes.js';
import { compareValues } from '../compare.js';
import type { Slots, Value } from '../image.js';
import type { Field, Layout } from '../layout.js';
import type { Caller } from './caller.js';
import { conversionOf, isLong, isText } from './conversion.js';
import { Refusal } from './fault.js';
import type { Comparator, Criterion } from './format-syntax.js';
import { integerToBinary } from './numbers.js';

const HOLDS: Record<Comparator, (order: number) => boolean> = {
  EQ: (order) => order === 0,
  NE: (order) => order !== 0,
  LT: (order) => order < 0,
  LE: (order) => order <= 0,
  GT: (order) => order > 0,
  GE: (order) => order >= 0,
};

/** The test that chooses a record format in a conditional format buffer. */
export function compileCriterion(layout: Layout, criterion: Criterion, caller: Caller): (slots: Slots) => boolean {
  const field = layout.elements.get(criterion.name);
  if (field?.kind !== 'field' || field.multiple || field.periodic || isLong(field.definition)) {
    throw new Refusal(41, 4, 'a criterion needs an elementary field without MU, PE, LA or LB');
  }
  const values = criterion.values.map((value) => storedForm(field, value, caller));
  const holds = HOLDS[criterion.comparator];
  return (slots) => {
    const value = slots[field.slot] as Value;
    if (value === null || (value === '' && field.nullSuppressed)) return false;
    return values.some((other) => holds(compareValues(field, value, other)));
  };
}

function storedForm(field: Field, value: Criterion['values'][number], caller: Caller): Bytes {
  if ('text' in value) return conversionOf(field, { format: 'A' }, caller).decode(value.text);
  if (isText(field.format)) throw new Refusal(41, 3, 'a value for this field stands in apostrophes');
  return field.format === 'B' ? integerToBinary(value.integer) : value.integer;
}
