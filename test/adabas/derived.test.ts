import { expect, test } from 'vitest';
import { fromHex, textToBytes } from '../../src/adabas/bytes.js';
import { derivedValues } from '../../src/adabas/derived.js';
import { phoneticKey } from '../../src/adabas/phonetic.js';
import { define, recordOf } from './buffers/fixture.js';

const FIELDS = `1,AA,6,A 1,AN,6,A,NU 1,AC,2,A,NC 1,PP,4,P 1,UU,4,U,NU 1,BB,4,B 1,FF,4,F 1,MF,3,A,MU
  1,GB,PE 2,BA,3,A,NU 2,BM,1,U,MU,NU`;

function entries(definition, values) {
  const layout = define(`${FIELDS} SX=${definition}`);
  const slots = recordOf(layout, values);
  return derivedValues(layout.elements.get('SX'), (slot) => slots[slot]);
}

test.each([
  ['AA(2,4)', { AA: 'ABC' }, ['BC']],
  ['AA(5,6)', { AA: 'ABC' }, ['']],
  ['AN(5,6)', { AN: 'ABC' }, []],
  ['AC(1,1)', {}, []],
  ['AC(1,1)', { AC: '' }, ['']],
  ['AA(1,3)', { AA: textToBytes('MÜLLER') }, [textToBytes('MÜL')]],
  ['PP(1,2)', { PP: '1234567' }, ['567']],
  ['PP(3,4)', { PP: '1234567' }, ['1234']],
  ['PP(3,4)', { PP: '-1234567' }, ['-1234']],
  ['PP(3,4)', { PP: '-7' }, ['']],
  ['UU(1,2)', { UU: '-1234' }, ['-34']],
  ['UU(3,4)', { UU: '1234' }, ['12']],
  ['UU(1,2)', { UU: '1200' }, []],
  ['BB(2,3)', { BB: '\x01\x02' }, ['\x01']],
  ['FF(1,2)', { FF: '-2' }, ['-2']],
  ['MF(1,1)', { MF: ['ab', '', 'cd'] }, ['a', '', 'c']],
  ['AA(1,3),AN(1,2)', { AN: 'X' }, ['   X ']],
  ['AA(1,3),AN(1,2)', { AA: 'X' }, []],
  ['AA(1,3),AN(5,6)', { AN: 'X' }, ['     ']],
  ['AA(1,1),AC(1,2)', { AA: 'X' }, []],
  ['AA(1,1),PP(1,5),UU(1,3)', { AA: 'X', PP: '12', UU: '7' }, [`X${fromHex('000000012F')}007`]],
  ['AA(1,1),MF(1,2)', { AA: 'X', MF: ['a', 'b'] }, ['Xa ', 'Xb ']],
  ['AA(1,1),MF(1,2)', { AA: 'X' }, []],
  ['PHON(AA)', { AA: 'MEYER' }, ['67']],
  ['PHON(AA)', { AA: '123' }, []],
])('%s of %j', (definition, values, expected) => {
  expect(entries(definition, values)).toEqual(expected.map((value) => ({ value, occurrence: 0 })));
});

test('parents in a periodic group combine within one occurrence', () => {
  const GB = [{ BA: 'EUR', BM: ['1', '2'] }, { BM: ['3'] }, { BA: 'USD', BM: ['4'] }];
  expect(entries('AA(1,1),BA(1,3),BM(1,1)', { AA: 'X', GB })).toEqual([
    { value: 'XEUR1', occurrence: 1 },
    { value: 'XEUR2', occurrence: 1 },
    { value: 'XUSD4', occurrence: 3 },
  ]);
});

test.each([
  ['67', ['MEYER', 'Maier', 'mayr']],
  ['862', ['SMITH', 'Smyth', 'SCHMIDT']],
  ['65752682', ['Müller-Lüdenscheidt']],
  ['3412', ['Wikipedia']],
  ['012345614782348', ['ABDEFGILJMBOKRSTUVAX', 'ABDEFGILJMBOKRSTUVAXEL']],
  ['17863', ['Breschnew']],
])('the phonetic key %s', (key, names) => {
  for (const name of names) expect(phoneticKey(textToBytes(name))).toBe(key);
});
