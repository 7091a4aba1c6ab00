import fc from 'fast-check';
import { expect, test } from 'vitest';
import { answerOf, edit, startEditing } from '../../src/frontends/terminal/editing.js';
import { KeyDecoder } from '../../src/frontends/terminal/keys.js';

const [UP, DOWN, RIGHT, LEFT, HOME, END, BACK_TAB] = [...'ABCDHFZ'].map((letter) => `\x1b[${letter}`);
const [INSERT, DELETE, BACKSPACE, ERASE_TO_END, ERASE_FIELD] = ['\x1b[2~', '\x1b[3~', '\x7f', '\x0b', '\x15'];

const frame = {
  fields: [
    { row: 1, column: 2, text: 'Label' },
    { row: 1, column: 10, text: 'ABC__', input: { name: 'first', filler: '_' } },
    { row: 1, column: 16, text: 'N', input: { name: 'flag', filler: '_' } },
    { row: 24, column: 78, text: '   ', input: { name: 'last', filler: ' ' } },
  ],
  cursor: { row: 1, column: 10 },
};

const after = (keys, from = frame) => new KeyDecoder('xterm').read(Buffer.from(keys)).reduce(edit, startEditing(from));

test.each([
  ['typing overtypes', 'x', { first: 'xBC__' }, [1, 11]],
  ['typing the same text still marks the field', 'A', { first: 'ABC__' }, [1, 11]],
  ['a full field skips to the next', '12345Y', { first: '12345', flag: 'Y' }, [24, 78]],
  ['Tab after a skip moves on, as on a 3270', '12345\t', { first: '12345' }, [24, 78]],
  ['the last field skips to the first', '\t\txyz', { last: 'xyz' }, [1, 10]],
  ['Insert pushes fillers off the end', `${RIGHT}${INSERT}xy`, { first: 'AxyBC' }, [1, 13]],
  ['Insert twice overtypes again', `${INSERT}${INSERT}x`, { first: 'xBC__' }, [1, 11]],
  ['Delete closes the gap', DELETE, { first: 'BC___' }, [1, 10]],
  ['Backspace deletes to the left', `${RIGHT}${RIGHT}${BACKSPACE}`, { first: 'AC___' }, [1, 11]],
  ['Backspace stops at the start of a field', BACKSPACE, {}, [1, 10]],
  ['erase to end leaves fillers', `${RIGHT}${ERASE_TO_END}`, { first: 'A____' }, [1, 11]],
  ['erasing a field goes to its start', `${RIGHT}${ERASE_FIELD}`, { first: '_____' }, [1, 10]],
  ['End goes behind the text', END, {}, [1, 13]],
  ['End stays within a full field', `\t${END}`, {}, [1, 16]],
  ['Home goes to the first field', `${DOWN}${DOWN}${HOME}`, {}, [1, 10]],
  ['Tab wraps', '\t\t\t', {}, [1, 10]],
  ['back-tab goes to the start of its field', `${RIGHT}${BACK_TAB}`, {}, [1, 10]],
  ['back-tab from a start goes to the field before', BACK_TAB, {}, [24, 78]],
  ['arrows wrap from top to bottom', UP, {}, [24, 10]],
  ['arrows wrap from the first cell to the last', LEFT.repeat(10), {}, [24, 80]],
])('%s', (_, keys, changes, [row, column]) => {
  const state = after(keys);
  expect(answerOf(state, 'ENTER')).toEqual({ key: 'ENTER', cursor: { row, column }, changes });
  expect(state.refusal).toBeUndefined();
});

test.each([
  ['protectedPosition', LEFT, 'x'],
  ['protectedPosition', RIGHT.repeat(5), DELETE],
  ['fieldFull', `${INSERT}12`, '3'],
  ['unfitCharacter', '', '漢'],
  ['unfitCharacter', '', '😀'],
])('%s: the key changes nothing, and the next needs no Reset', (refusal, keys, refused) => {
  expect(after(keys + refused)).toEqual({ ...after(keys), refusal });
  expect(after(`${keys}${refused}${HOME}${DELETE}`)).toEqual(after(`${keys}${HOME}${DELETE}`));
});

test.each(['CLEAR', 'PA1', 'PA3'])('%s sends no fields', (key) => {
  expect(answerOf(after('x'), key).changes).toEqual({});
});

test('without input fields, Tab goes to the first cell', () => {
  expect(after('\t', { fields: [], cursor: { row: 5, column: 5 } }).cursor).toBe(0);
});

test('no keys change protected text or the length of a field, or change a field unreported', () => {
  const key = fc.constantFrom(...'xé \t', UP, DOWN, RIGHT, LEFT, HOME, END, INSERT, DELETE, BACKSPACE, ERASE_TO_END);
  fc.assert(
    fc.property(fc.array(key, { maxLength: 60, size: 'max' }), (keys) => {
      const state = after(keys.join(''));
      const { changes } = answerOf(state, 'PF1');
      expect(state.fields).toEqual(
        frame.fields.map((field) => ({ ...field, text: changes[field.input?.name] ?? field.text })),
      );
      expect(state.fields.map(({ text }) => text.length)).toEqual([5, 5, 1, 3]);
    }),
    { seed: 3270, numRuns: 300 },
  );
});
