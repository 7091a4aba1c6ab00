import { describe, expect, test } from 'vitest';
import { codeOf, openDatabase, THREE, withPeople } from './database.js';

async function withRecords(fdt: string, format: string, records: string[]) {
  const database = await openDatabase({ 1: fdt });
  const ann = database.user();
  for (const record of records) await ann.ok('N1', { format, record });
  await ann.ok('ET');
  return { database, ann };
}

describe.each([
  ['descriptors', ',DE'],
  ['other fields', ''],
])("the manual's searches on %s", (_, option) => {
  test('comparators', async () => {
    const { ann } = await withRecords(`1,FN,8,A${option}`, 'FN,4.', ['ANNA', 'MIKE', 'ZOE ']);
    const found = {};
    for (const comparator of ['EQ', '=', 'NE', 'GE', 'GT', '>', 'LE', 'LT', '<']) {
      found[comparator] = (await ann.find(`FN,4,A,${comparator}.`, 'MIKE')).join('');
    }
    expect(found).toEqual({ EQ: '2', '=': '2', NE: '13', GE: '23', GT: '3', '>': '3', LE: '12', LT: '1', '<': '1' });
  });

  test('null indicators', async () => {
    const records = ['\x00\x1c\xff\xff ', '\x00\x1c\0\0 ', '\x00\x1c\0\0X', '\x00\x2c\xff\xff '];
    const { ann } = await withRecords(`1,FN,2,P${option}\n1,AA,1,A,NC${option}`, 'FN,AAS,AA.', records);
    expect([await ann.find('AAS.', '\xff\xff'), await ann.find('AAS.', '\0\0')]).toEqual([
      [1, 4],
      [2, 3],
    ]);
    expect(await ann.find('FN , 2 , P , D , AAS.', '\x00\x1f\xff\xff')).toEqual([1]);
    expect(await ann.find('FN , 2 , P , D , AAS.', '\x00\x1f\0\0')).toEqual([2, 3]);
    expect((await ann.call('S1', { search: 'AAS.', value: '\x01\0' })).response).toBe(52);
    expect((await ann.call('S1', { search: 'AAS,GT.', value: '\0\0' })).response).toBe(61);
  });

  test('connectors, in their order', async () => {
    const records = Array.from(
      { length: 80 },
      (_, at) =>
        `${at % 10}${Math.floor(at / 10)
          .toString(2)
          .padStart(3, '0')}`,
    );
    const fdt = ['AA', 'AB', 'AC', 'AD'].map((name) => `1,${name},1,A${option}`).join('\n');
    const { ann } = await withRecords(fdt, 'AA-AD.', records);
    const examples: [string, string, (a: number, b: number, c: number, d: number) => boolean][] = [
      ['AA,D,AB.', '31', (a, b) => a === 3 && b === 1],
      ['AA,O,AA.', '35', (a) => a === 3 || a === 5],
      ['AA,5,A,R,AB,LT.', '3    1', (a, b) => a === 3 || b < 1],
      ['AA,S,AA.', '35', (a) => a >= 3 && a <= 5],
      ['AA,S,AA,N,AA.', '354', (a) => a === 3 || a === 5],
      ['AA,S,AA,N,AA,S,AA.', '1836', (a) => [1, 2, 7, 8].includes(a)],
      [
        'AA,S,AA,O,AA,D,AB,R,AC,D,AD.',
        '127110',
        (a, b, c, d) => ([1, 2, 7].includes(a) && b === 1) || (c === 1 && d === 0),
      ],
      ['AA,D,AB,Y,AA,O,AA,Y,AA,S,AA,N,AA,S,AA.', '21251846', (a, b) => a === 2 && b === 1],
      ['AA,R,AB,Y,AC.', '211', (a, b, c) => (a === 2 || b === 1) && c === 1],
    ];
    for (const [search, value, meets] of examples) {
      const expected = records.flatMap((record, at) => (meets(...[...record].map(Number)) ? [at + 1] : []));
      expect([search, await ann.find(search, value)]).toEqual([search, expected]);
    }
    for (const search of ['AA,O,AB.', 'AA,S,AB.', 'AA,S,AA,N,AB.', 'AA,S,AA,N,AA,S,AB.', 'AA,S,AA,N,AA,N,AB.']) {
      expect([search, (await ann.call('S1', { search, value: '1823' })).response]).toEqual([search, 61]);
    }
  });

  test('signs', async () => {
    const records = ['\x05\x00\x00\x00123\x12\x3c', '\xfb\xff\xff\xff12s\x12\x3d'];
    const { ann } = await withRecords(`1,AF,4,F${option}\n1,AU,3,U${option}\n1,AP,2,P${option}`, 'AF-AP.', records);
    const architecture = { byteOrder: 'big', charset: 'ebcdic' } as const;
    const find = (name: string, hex: string) =>
      ann.find(`\xc1${{ F: '\xc6', U: '\xe4', P: '\xd7' }[name]}\x4b`, Buffer.from(hex, 'hex').toString('latin1'), {
        architecture,
      });
    expect([
      await find('F', '00000005'),
      await find('U', 'F1F2F3'),
      await find('P', '123F'),
      await find('P', '123C'),
    ]).toEqual([[1], [1], [1], [1]]);
    expect([await find('F', 'FFFFFFFB'), await find('U', 'F1F2D3'), await find('P', '123D')]).toEqual([[2], [2], [2]]);
  });
});

describe('coupled files', () => {
  async function withOwners() {
    const { database, ann } = await withRecords('1,AA,2,A,DE\n1,AB,2,P,DE', 'AA,AB,2,U.', [
      'K120',
      'K220',
      'K330',
      'K420',
    ]);
    await database.define(2, '1,RA,4,A,MU\n1,RB,10,A,DE\n1,RC,1,A,DE');
    await database.define(3, '1,TA,1,A\n1,TB,1,A');
    for (const record of ['K1  ABCDEx', 'K2  OTHERx', 'K3K4ABCDEy'])
      await ann.ok('N1', { fnr: 2, format: 'RA1-2,2,RB,5,RC.', record });
    for (const record of ['x1', 'y2']) await ann.ok('N1', { fnr: 3, format: 'TA,TB.', record });
    return ann;
  }

  test("the manual's example finds the coupled records, given the coupling", async () => {
    const ann = await withOwners();
    const search = '/1/AB,3,U,D,/2/RB.';
    expect(await ann.find(`(1,AA,2,RA)${search}`, '020ABCDE     ')).toEqual([1, 4]);
    const reply = await ann.call('S1', { search, value: '020ABCDE     ' });
    expect([codeOf(reply), reply.reason.code]).toEqual(['61', 'ETP0360']);
  });

  test('couplings can be chained, and the files in between need no criteria', async () => {
    const ann = await withOwners();
    expect(await ann.find('(1,AA,2,RA;2,RC,3,TA)/3/TB.', '1')).toEqual([1, 2]);
    expect(await ann.find('(1,AA,2,RA;2,RC,3,TA)/3/TB,D,/2/RB,5.', '1OTHER')).toEqual([2]);
  });
});

describe('searches', () => {
  test('sub-, super- and phonetic descriptors are kept up and found', async () => {
    const fdt = '1,AA,8,A,NU\n1,AB,3,U\nSB=AA(1,2)\nSP=AB(1,3),AA(1,3)\nPH=PHON(AA)';
    const { ann } = await withRecords(fdt, 'AA,AB.', ['MEYER   001', 'MEIER   002', 'SMITH   001', '        001']);
    const all = async () => [
      await ann.find('SB.', 'ME'),
      await ann.find('SP,S,SP.', '001A  001ZZZ'),
      await ann.find('PH,5.', 'MAYER'),
    ];
    expect(await all()).toEqual([
      [1, 2],
      [1, 3],
      [1, 2],
    ]);
    await ann.ok('A4', { isn: 1, format: 'AA.', record: '        ' });
    await ann.ok('ET');
    expect(await all()).toEqual([[2], [3], [2]]);
  });

  test('a suppressed null is found only where the field is no descriptor', async () => {
    const { ann } = await withRecords('1,AA,1,A,DE,NU\n1,AB,1,A,NU\n1,AC,1,A,DE', 'AA-AC.', ['   ', 'XXX']);
    expect([await ann.find('AA.', ' '), await ann.find('AB.', ' '), await ann.find('AC.', ' ')]).toEqual([
      [],
      [1],
      [1],
    ]);
  });

  test('no match is response 0, and a bad buffer names its place', async () => {
    const { ann } = await withPeople(...THREE);
    expect(await ann.call('S1', { search: 'AB.', value: 'NOBODY', format: 'AA.' })).toEqual({
      response: 0,
      isn: 0,
      isnQuantity: 0,
      isns: [],
    });
    expect(await ann.call('S1', { search: 'AA,D,ZZ.', value: 'K001' })).toMatchObject({
      response: 61,
      offset: 5,
      field: 'ZZ',
    });
    expect(await ann.call('S1', { search: 'AA', value: 'K001' })).toMatchObject({ response: 60, buffer: 'S' });
    expect(await ann.call('S1', { search: 'AA.', value: 'K' })).toMatchObject({ response: 62, buffer: 'V' });
  });

  test('a search sees one moment, though a commit lands between its pages', async () => {
    const { database, ann, bob } = await withPeople(
      ...Array.from({ length: 40 }, (_, at) => `K${100 + at}N${100 + at}  000`),
    );
    database.disk.afterRead = async () => {
      database.disk.afterRead = undefined;
      await bob.ok('A4', { isn: 40, format: 'AB.', record: 'A     ' });
      await bob.ok('ET');
    };
    expect((await ann.find('AB,GE.', 'A     ')).length).toBe(40);
    expect(await ann.find('AB.', 'A     ')).toEqual([40]);
  });

  test('with a narrow descriptor among its operands, a search reads little of a large file', async () => {
    const records = Array.from({ length: 3000 }, (_, at) => `${1000 + at}${at === 77 ? 'RARE' : 'MANY'}  000`);
    const { database, ann } = await withPeople(...records);
    for (const [search, value] of [
      ['AA.', '1077'],
      ['AB.', 'RARE  '],
      ['AC,D,AB.', '000RARE  '],
      ['AA,GE,D,AB.', '0000RARE  '],
    ]) {
      database.disk.entries = 0;
      expect(await ann.find(search, value)).toEqual([78]);
      expect([search, database.disk.entries < 200]).toEqual([search, true]);
    }
    expect((await ann.find('AA,GE,D,AB.', '2000MANY  ')).length).toBe(2000);
  });
});
