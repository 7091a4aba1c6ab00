import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromHex, textToBytes } from '../../../src/adabas/bytes.js';
import { NATIVE, ResponseError } from '../../../src/adabas/call.js';
import { derivedValues } from '../../../src/adabas/derived.js';
import { parseReadRange, parseSearch } from '../../../src/adabas/search/parse.js';
import { matchesValue } from '../../../src/adabas/search/tree.js';
import {
  ARCHITECTURES,
  codeOf,
  define,
  ebcdic,
  everything,
  faultOf,
  MAINFRAME,
  read,
  recordOf,
  spell,
  storedOf,
} from '../buffers/fixture.js';

const letters = define('1,AA,1,A,DE 1,AB,1,A,DE 1,AC,1,A 1,AD,1,A 1,FN,8,A');

function showRange({ low, high }) {
  if (low !== undefined && low === high) return `=${low.value}`;
  return `${low?.inclusive ? '[' : '<'}${low?.value ?? ''}..${high?.value ?? ''}${high?.inclusive ? ']' : '>'}`;
}

function show(search) {
  if (search.kind === 'list') return `list ${search.commandId}`;
  if (search.kind === 'null') return `${search.field.name} is ${search.isNull ? '' : 'not '}null`;
  if (search.kind !== 'values') return `(${search.operands.map(show).join(` ${search.kind} `)})`;
  return (
    search.element.name + (search.occurrence ?? '') + [search.range, ...search.except].map(showRange).join(' but ')
  );
}

const query = (layouts, search, value, caller = NATIVE) =>
  parseSearch(1, (fnr) => layouts[fnr - 1], { search: spell(search, caller), value, caller });
const parsed = (layout, search, value, caller = NATIVE) => show(query([layout], search, value, caller).files[0].search);

describe("the manual's examples", () => {
  test.each([
    ['AA.', 'AA=1'],
    ['AA,LT.', 'AA<..1>'],
    ['AA,GE.', 'AA[1..>'],
    ['AA,>.', 'AA<1..>'],
    ['AA,D,AB.', '(AA=1 and AB=2)'],
    ['AA,O,AA.', '(AA=1 or AA=2)'],
    ['AA,5,A,R,AB,LT.', '(AA=12345 or AB<..6>)'],
    ['AA,S,AA.', 'AA[1..2]'],
    ['AA,S,AA,N,AA.', 'AA[1..2] but =3'],
    ['AA,S,AA,N,AA,S,AA.', 'AA[1..2] but [3..4]'],
    ['AA,S,AA,O,AA,D,AB,R,AC,D,AD.', '(((AA[1..2] or AA=3) and AB=4) or (AC=5 and AD=6))'],
    ['AA,D,AB,Y,AA,O,AA,Y,AA,S,AA,N,AA,S,AA.', '((AA=1 and AB=2) and (AA=3 or AA=4) and AA[5..6] but [7..8])'],
  ])('%s', (search, expected) => expect(parsed(letters, search, '123456789')).toBe(expected));

  test.each(['AA,O,AB.', 'AA,S,AB.', 'AA,S,AA,N,AB.', 'AA,S,AA,N,AA,S,AB.', 'AA,S,AA,N,AA,N,AB.'])(
    '%s is invalid',
    (search) => {
      const reply = faultOf(() => parsed(letters, search, '123456789'));
      expect(reply).toMatchObject({ response: 61, buffer: 'S', field: 'AB', offset: search.indexOf('AB') });
    },
  );

  test('FN,4,A,NE excludes MIKE', () => {
    expect(parsed(letters, 'FN,4,A,NE.', 'MIKE')).toBe('FN<..> but =MIKE');
    expect(parsed(letters, 'FN,4,A,EQ.', 'MIKE')).toBe('FN=MIKE');
  });

  test('the null indicator selects null or not null', () => {
    const layout = define('1,FN,4,P,DE 1,AA,2,A,NC');
    const search = (text, hex) => parsed(layout, text, fromHex(hex), MAINFRAME);
    expect(search('AAS.', 'FFFF')).toBe('AA is null');
    expect(search('FN , 2 , P , D , AAS.', '001FFFFF')).toBe('(FN=1 and AA is null)');
    expect(search('FN , 2 , P , D , AAS.', '001F0000')).toBe('(FN=1 and AA is not null)');
    expect(faultOf(() => search('AAS.', '0001')).response).toBe(52);
    expect(faultOf(() => search('AAS,GT.', '0000')).response).toBe(61);
  });

  test('a daylight saving indicator comes before its field', () => {
    const layout = define('1,AA,14,U,DE,DT=E(DATETIME),TZ');
    const search = (daylight) =>
      parsed(layout, 'AAD, AA, 14, U, E(DATETIME), GE.', `${daylight}20231029023000`, {
        ...NATIVE,
        timeZone: 'Europe/Berlin',
      });
    expect([search('\x10\x0e'), search('\0\0')]).toEqual(['AA[20231029003000..>', 'AA[20231029013000..>']);
  });

  test('coupled files each have their criteria', () => {
    const layouts = [define('1,AB,2,P,DE'), define('1,RB,10,A,DE')];
    const { files } = query(layouts, '/1/AB,3,U,D,/2/RB.', fromHex('F0F2F0C1C2C3C4C54040404040'), MAINFRAME);
    expect(files.map(({ fnr, search }) => [fnr, show(search)])).toEqual([
      [1, 'AB=20'],
      [2, 'RB=ABCDE'],
    ]);
  });
});

test.each([
  ['AA,1,R,AA,1,Y,AB,1.', 'abc', '((AA=a or AA=b) and AB=c)'],
  ['AA,1,GT,S,AA,1,LT.', 'ab', 'AA<a..b>'],
  ['(A)B.),D,(X),R,AA,1.', 'a', '((list A)B. and list X   ) or AA=a)'],
  ['PA00002,D,PM1,1,U.', 'EUR5', '(PA2=EUR and PM1=5)'],
  ['PH,5.', 'MAIER', 'PH=67'],
  ['AD,7,U,LT.', '9999999', 'AD<..9999999>'],
  ['VA,D,AA,0.', '\x02a\x03bc', '(VA=a and AA=bc)'],
  ['S2,2,GE.', 'XY', `S2[XY${' '.repeat(12)}..>`],
  ['AA,3,S,AA,3.', 'A\0\0A\xff\xff', 'AA[A\0\0..A\xff\xff]'],
  ['AA,1,S,AA,1.', '\0 ', 'AA[\0..]'],
])('%s', (search, value, expected) => expect(parsed(everything, search, value)).toBe(expected));

test("X'FF' of an EBCDIC caller is above every character", () => {
  const { search } = query([everything], 'AA,2,S,AA,2.', `${ebcdic('M M')}\xff`, MAINFRAME).files[0];
  expect(['L', 'M', 'MÜ', 'N'].map((name) => matchesValue(search, textToBytes(name)))).toEqual([
    false,
    true,
    true,
    false,
  ]);
});

test.each([
  ['', '', '60/1', 'S', 0],
  ['AA', '', '60/1', 'S', 2],
  ['AA,AB.', '', '60/8', 'S', 3],
  ['AA AB.', '', '60/5', 'S', 3],
  ['(LONGER).', '', '60/6', 'S', 1],
  ['AA,R,/2/AA.', '', '60/8', 'S', 5],
  ['ZZ.', '', '61/0', 'S', 0],
  ['GR.', '', '61/0', 'S', 0],
  ['L1,1.', 'a', '61/0', 'S', 0],
  ['MF1.', 'abc', '61/0', 'S', 0],
  ['PH,1,GT.', 'a', '61/0', 'S', 0],
  ['AA,1,N,AA,1.', 'ab', '61/0', 'S', 7],
  ['AA,1,S,AA,1.', 'ba', '61/8', 'S', 7],
  ['AA,1,LT,S,AA,1.', 'ab', '61/2', 'S', 0],
  ['/1/AA,1,D,/1/AA,1.', 'ab', '61/0', 'S', 10],
  ['AA,1,P.', 'a', '55/1', 'S', 0],
  ['AA,1,D,AB.', 'ab', '62/0', 'V', 1],
  ['AA,1,D,AD.', 'abcd', '52/0', 'V', 1],
])('"%s" is refused', (search, value, code, buffer, offset) => {
  const reply = faultOf(() => parsed(everything, search, value));
  expect([`${reply.response}/${reply.subcode}`, reply.buffer, reply.offset]).toEqual([code, buffer, offset]);
});

test("soft couplings form a tree from the call's file", () => {
  const layouts = [letters, letters, letters, everything];
  const { couplings, files } = query(layouts, '(1,AA,2,AC; 2,AB,3,AD)/1/AA,D,/3/AB,O,AB.', 'xyz');
  expect(couplings.map((one) => [one.mainFnr, one.mainField.name, one.searchFnr, one.searchField.name])).toEqual([
    [1, 'AA', 2, 'AC'],
    [2, 'AB', 3, 'AD'],
  ]);
  expect(files.map(({ search }) => show(search))).toEqual(['AA=x', '(AB=y or AB=z)']);
  for (const link of ['2,AA,3,AA', '1,AC,2,AA', '1,AA,4,AD', '1,AA,4,PA', '1,AA,3,AA']) {
    expect(codeOf(() => query(layouts, `(${link})/2/AA.`, 'x'))).toBe('61/0');
  }
});

test('a sequential read starts at a value in its direction, or keeps to a range', () => {
  const range = (search, descending = false) =>
    parseReadRange(letters, { search, value: 'ab', caller: NATIVE }, descending);
  expect([range('AA.'), range('AA.', true), range('AA,GT.', true), range('AA,S,AA.', true)].map(show)).toEqual([
    'AA[a..>',
    'AA<..a]',
    'AA<a..>',
    'AA[a..b]',
  ]);
  expect([range(''), range('.')]).toEqual([undefined, undefined]);
  expect(['AC.', 'AA,NE.', 'AA,O,AA.'].map((text) => codeOf(() => range(text)))).toEqual(['57/0', '61/0', '61/0']);
});

test('a superdescriptor that a caller reads finds the value in the index', () => {
  const integer = fc.bigInt(-99_999n, 99_999n).map(storedOf);
  const anyValues = fc.record({
    AA: fc.stringMatching(/^[A-Z]{0,4}$/),
    AD: integer,
    AU: integer,
    BB: fc.constantFrom('', '\x01', '\xfe\x40\x20'),
    AB: fc.stringMatching(/^[a-zé]{1,8}$/).map(textToBytes),
  });
  fc.assert(
    fc.property(anyValues, fc.constantFrom(...ARCHITECTURES), (values, caller) => {
      const slots = recordOf(everything, values);
      const [{ value }] = derivedValues(everything.elements.get('S2'), (slot) => slots[slot]);
      expect(parsed(everything, 'S2,20.', read(everything, 'S2,20.', values, caller), caller)).toBe(`S2=${value}`);
    }),
    { seed: 4, numRuns: 500 },
  );
});

test('any search and value buffer give a tree or a response', () => {
  const anyTerm = fc
    .tuple(
      fc.constantFrom(',D,', ',O,', ',R,', ',S,', ',N,', ',Y,', ',D,/2/', ',', ''),
      fc.constantFrom(
        ...everything.elements.keys(),
        ...Array(20).fill('AB'),
        'ACS',
        'DTD,DT',
        'PA2',
        '(ABCD)',
        '(1,AA,2,AB)/2/AA',
      ),
      fc.constantFrom('', '', ',0', ',1', ',4', ',2,P', ',4,F', ',3,A', ',2,W', ',*', ',E1', ',8,U,E(DATE)'),
      fc.constantFrom('', '', '', ',GT', ',LE', ',NE', ',='),
    )
    .map((parts) => parts.join(''));
  const anySearch = fc
    .array(anyTerm, { minLength: 1, maxLength: 3 })
    .map((terms) => `${terms.join('').replace(/^,.?,/, '')}.`);
  const anyValue = fc.string({ unit: fc.constantFrom(...'\0\x02\x1c\xff\xf1 111'), maxLength: 80, size: 'max' });
  let trees = 0;
  fc.assert(
    fc.property(
      anySearch,
      anyValue,
      fc.constantFrom(...ARCHITECTURES),
      fc.boolean(),
      (text, value, caller, sequential) => {
        try {
          if (sequential) parseReadRange(everything, { search: spell(text, caller), value, caller }, false);
          else query([everything, everything], text, value, caller);
          trees++;
        } catch (error) {
          if (!(error instanceof ResponseError)) throw error;
          expect(error.reply.offset).toBeLessThanOrEqual((error.reply.buffer === 'S' ? text : value).length);
        }
      },
    ),
    { seed: 4, numRuns: 15_000 },
  );
  expect(trees).toBeGreaterThan(500);
});
