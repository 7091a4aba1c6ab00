import { type Field, mark, output, text } from '../src/dialog/model/fields.js';
import { commonKeys } from '../src/dialog/model/functions.js';
import { map, windowMap } from '../src/dialog/model/map.js';

const RANGES = 14;
const VALUE_WIDTH = 32;
const PIECES = 4;
const PIECE_WIDTH = 64;

const valueHelp =
  'A record is replicated if its key lies between a start value and its end value, both included. A single value ' +
  'is copied to the other column. Text keeps its letter case, and a binary key is typed in hexadecimal.';
const startValue = text({ label: 'Start value', help: valueHelp }, { verbatim: true });
const endValue = text({ label: 'End value', help: valueHelp }, { verbatim: true });
const extend = mark({ label: 'Extended editing', help: 'Mark a line to edit its two values at their full length.' });

function numbered(count: number, fields: Record<string, Field>): Record<string, Field> {
  const lines = Array.from({ length: count }, (_, index) =>
    Object.entries(fields).map(([name, field]) => [`${name}${index}`, field] as const),
  );
  return Object.fromEntries(lines.flat());
}

/** The second page of Add and Modify Replicate, for a key whose values have up to `length` characters. */
export function keyRanges(title: string, length: number) {
  const extended = length > VALUE_WIDTH;
  const value = '_'.repeat(Math.min(length, VALUE_WIDTH)).padEnd(VALUE_WIDTH);
  const line = `\n ${value}   ${value}   ${extended ? '_' : ''}`;
  const fields: Record<string, Field> = {
    format: output(),
    ...numbered(RANGES, { start: startValue, end: endValue, ...(extended && { extend }) }),
  };
  return map({
    title,
    help: ['Up to 14 ranges select the records of a partial replicate. With none, it holds all the records.'],
    keys: [...commonKeys, 'SAVE'],
    top: 4,
    layout: `
 Distribution key format ____

 Start value                        End value                         ${extended ? 'Ext' : ''}${line.repeat(RANGES)}`,
    fields,
  });
}

/** Each value wraps around over as many lines as its length needs. */
export function extendedEditing(length: number) {
  const widths = Array.from({ length: PIECES }, (_, index) => Math.min(PIECE_WIDTH, length - index * PIECE_WIDTH));
  const lines = widths.filter((width) => width > 0).map((width) => `\n${'_'.repeat(width)}`);
  return windowMap({
    title: 'Extended editing',
    help: ['Enter or EXIT takes the two values over to the page of key ranges. CANCEL leaves them as they were.'],
    top: 6,
    layout: `
Start value${lines.join('')}

End value${lines.join('')}`,
    fields: { ...numbered(lines.length, { start: startValue }), ...numbered(lines.length, { end: endValue }) },
  });
}
