import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { count, dbid, dbidPattern, interval, stampPattern, text, yesNo } from '../../src/dialog/model/fields.js';
import { Form } from '../../src/dialog/model/form.js';
import { map, menuMap, windowMap } from '../../src/dialog/model/map.js';
import { wrap } from '../../src/dialog/model/wrap.js';

const about = { label: 'Label', help: 'Help.' };
const drawing = (layout, fields = {}, top = 5) => ({ title: 'Test', help: [], top, layout, fields });

describe('a map fails when it is loaded if', () => {
  test.each([
    ['it has more runs than fields', drawing('\n A __ __', { a: text(about) }), 'without a field'],
    ['it has more fields than runs', drawing('\n A __', { a: text(about), b: text(about) }), 'b has no run'],
    ['text touches an input field', drawing('\n A__', { a: text(about) }), 'a overlaps'],
    ['an input field starts in column 1', drawing('\n__', { a: text(about) }), 'a overlaps'],
    ['a row is too long', drawing(`\n${'x'.repeat(81)}`), 'row 5 is too long'],
    ['it reaches the message line', drawing('\n A\n B', {}, 20), 'row 21 is outside'],
    ['it covers the title', drawing('\n A', {}, 2), 'row 2 is outside'],
    ['an initial value does not fit', drawing('\n __', { a: count(about, { least: 0, initial: 100 }) }), 'too short'],
  ])('%s', (_, faulty, fault) => {
    expect(() => map(faulty)).toThrow(fault);
  });

  test('a window is wider than the screen', () => {
    expect(() => windowMap(drawing(`\n${'x'.repeat(77)}`))).toThrow('outside the body');
  });

  test('a menu has a code twice', () => {
    const item = { code: 'A', text: 'Add', command: 'ADD MASTER' };
    expect(() => menuMap({ title: 'Test', help: [], top: 5, column: 16, items: [item, item] })).toThrow('same code');
  });
});

function formOf(field, width, before = undefined) {
  return new Form(map(drawing(`\n ${'_'.repeat(width)}`, { a: field })), { a: before });
}

test.each([
  [dbid(about), '', '10____', '10'],
  [dbid(about), '254', '10_254', '10'],
  [dbid(about), '254', '___354', '354'],
  [dbid(about), '254', '1_2___', '1_2'],
  [dbidPattern(about), '65535', '*65535', '*'],
  [dbidPattern(about), '65535', '20>535', '20>'],
  [stampPattern(''), '0000000000000000>', '*000000000000000>', '*'],
  [text(about), 'A*BC', 'x*BC__', 'X*BC'],
  [text(about, { verbatim: true }), '', ' a_b__', ' a_b'],
])('overtyping %#: %s', (field, before, typed, text) => {
  const form = formOf(field, typed.length, before);
  form.accept({ a: typed });
  expect(form.text('a')).toBe(text);
});

test.each([
  [dbid(about), ['1', '254', '65535'], ['', '0', '255', '65536', '1.5', '-1', '*', '1E3']],
  [dbidPattern(about), ['', '*', '7', '7>', '7<', '0>'], ['0', '>7', '7>>', '65536<', '**']],
  [interval(about), ['', '00:00:01', '0:30:00', '24:00:00'], ['00:00:00', '24:00:01', '00:60:00', '30', '1:2:3']],
  [yesNo(about), ['Y', 'N'], ['', 'J', 'YES']],
])('a field takes its values and no others %#', (field, good, bad) => {
  expect(good.filter((typed) => field.parse(typed) === undefined)).toEqual([]);
  expect(bad.filter((typed) => field.parse(typed) !== undefined)).toEqual([]);
});

test('wrapping keeps every character but blanks, within the width', () => {
  const line = fc.string({
    unit: fc.constantFrom(' ', '     ', 'a', 'word', '..', 'ETP0001 '),
    maxLength: 80,
    size: 'max',
  });
  fc.assert(
    fc.property(line, fc.integer({ min: 20, max: 79 }), (text, width) => {
      const lines = wrap(text, width);
      expect(lines.join('').replaceAll(' ', '')).toBe(text.replaceAll(' ', ''));
      expect(Math.max(...lines.map((one) => one.length))).toBeLessThanOrEqual(width);
    }),
    { seed: 1, numRuns: 300 },
  );
});
