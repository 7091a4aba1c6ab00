import type { Field } from '../layout.js';
import { type DateType, describeDate } from './dates.js';

/** What a field means to people, from its format and what its DDM adds. */
export type ValueType =
  | { kind: 'text' }
  | { kind: 'binary' }
  | { kind: 'float' }
  | { kind: 'logical' }
  | { kind: 'decimal'; decimals: number }
  | ({ kind: 'date' } & DateType);

const types = new WeakMap<Field, ValueType>();

export function valueTypeOf(field: Field): ValueType {
  let type = types.get(field);
  if (type === undefined) {
    type = classify(field);
    types.set(field, type);
  }
  return type;
}

function classify({ format, definition: { natural, dateTime, options } }: Field): ValueType {
  if (format === 'A' || format === 'W') return { kind: 'text' };
  if (format === 'G') return { kind: 'float' };
  const mask = dateTime ?? (natural?.letter === 'D' ? 'NATDATE' : natural?.letter === 'T' ? 'NATTIME' : undefined);
  if (mask !== undefined) {
    return { kind: 'date', mask, utc: mask === 'UNIXTIME' || mask === 'XTIMESTAMP' || options.includes('TZ') };
  }
  if (natural?.letter === 'L') return { kind: 'logical' };
  return format === 'B' ? { kind: 'binary' } : { kind: 'decimal', decimals: natural?.decimals ?? 0 };
}

/** Completes "The field takes ...". */
export function describeType(type: ValueType): string {
  switch (type.kind) {
    case 'text':
      return 'text';
    case 'binary':
      return 'a string of hexadecimal digits';
    case 'logical':
      return 'true or false';
    case 'date':
      return describeDate(type);
    default:
      return 'a number';
  }
}
