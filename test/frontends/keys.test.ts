import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KeyDecoder } from '../../src/frontends/terminal/keys.js';

const name = (key) => key.character ?? key.key ?? key.motion ?? key.erasure ?? key.kind;
const decode = (text, term = 'xterm') => new KeyDecoder(term).read(Buffer.from(text)).map(name);
const escaped = (spellings) => spellings.replace(/ ?(\S+)/g, '\x1b$1');
const pfKeys = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => `PF${first + index}`);

const F5_TO_F12 = '[15~ [17~ [18~ [19~ [20~ [21~ [23~ [24~';
const SHIFTED_F5_TO_F12 = '[15;2~ [17;2~ [18;2~ [19;2~ [20;2~ [21;2~ [23;2~ [24;2~';
const VT220_F13_TO_F20 = '[25~ [26~ [28~ [29~ [31~ [32~ [33~ [34~';

test.each([
  ['xterm', `OP OQ OR OS ${F5_TO_F12} [1;2P [1;2Q [1;2R [1;2S ${SHIFTED_F5_TO_F12}`, 24],
  ['screen', `OP OQ OR OS ${F5_TO_F12} O2P O2Q O1;2R O1;2S ${SHIFTED_F5_TO_F12}`, 24],
  ['rxvt-unicode', `[11~ [12~ [13~ [14~ ${F5_TO_F12} [11^ [12^ ${VT220_F13_TO_F20} [23$ [24$`, 24],
  ['linux', `[[A [[B [[C [[D [[E [17~ [18~ [19~ [20~ [21~ [23~ [24~ ${VT220_F13_TO_F20}`, 20],
])('the function keys of %s are the PF keys in order', (term, spellings, last) => {
  expect(decode(escaped(spellings), term)).toEqual(pfKeys(1, last));
});

test.each([
  [escaped('[A OB [C OD [Z [H [1~ OF [4~'), 'up down right left backTab home home end end'],
  [`${escaped('[2~ [3~ [1;5F')}\x0b\x15\x7f\b`, 'insert delete eraseToEnd eraseToEnd eraseField backspace backspace'],
  [escaped('c 1 2 3 [5~ [6~'), 'CLEAR PA1 PA2 PA3 PF7 PF8'],
  [escaped('Oq Op Ok OM'), '1 0 + ENTER'],
  ['a\rb\nc\r\nd\r\r\n\n', 'a ENTER b ENTER c ENTER d ENTER ENTER ENTER'],
  ['ä€e\u0301', 'ä € é'],
  [`a${escaped('[200~ [?1;2c [1;7A')}\x00\x1fb`, 'a b'],
  ['\x1bx\x1b\x1bOP', 'reset x reset PF1'],
])('%j is read as %s', (text, keys) => {
  expect(decode(text)).toEqual(keys.split(' '));
});

test('an Escape that nothing follows is Reset, and does not join the next key', () => {
  const decoder = new KeyDecoder('xterm');
  const keys = [...decoder.read(Buffer.from('\x1b')), ...decoder.expire(), ...decoder.read(Buffer.from('c'))];
  expect(keys.map(name)).toEqual(['reset', 'c']);
});

test('any input gives the same keys whole and byte by byte', () => {
  const piece = fc.constantFrom(...'\x1b\x1b\x1b[[O1;2P~$\r\n\tcé€😀', '\x1b[15;2~', '\x1b[[A', '9'.repeat(40));
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 40, size: 'max' }), (pieces) => {
      const decoder = new KeyDecoder('xterm');
      const singly = [...Buffer.from(pieces.join(''))].flatMap((byte) => decoder.read(Buffer.of(byte)));
      expect(singly.map(name)).toEqual(decode(pieces.join('')));
    }),
    { seed: 3270, numRuns: 500 },
  );
});
