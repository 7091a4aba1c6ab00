import { describe, expect, test } from 'vitest';
import { fromAscii } from '../../src/adabas/buffers/caller.js';
import { NATIVE, type Reply } from '../../src/adabas/call.js';
import { decodeMultifetch } from '../../src/adabas/control/lists.js';
import { isPending, lowerLimit, openDatabase, THREE, withPeople } from './database.js';

const FIVE = [...THREE, 'K004      040', 'K005BEN   050'];
const groupOf = ({ multifetch, records }: Reply, pair = 0) =>
  decodeMultifetch(multifetch[pair], records[pair], NATIVE).map(({ response, isn, record }) =>
    response ? `${isn}: ${response}` : `${isn} ${record}`,
  );

describe('multifetch', () => {
  const read = { commandId: 'READ', options: 'M', format: 'AA.' };

  test.each([
    [{ isnLowerLimit: 2 }, 2],
    [{ recordSize: 15 }, 3],
    [{ multifetchSize: 4 + 16 * 4 + 15 }, 4],
    [{ isnRoom: 5 }, 1],
  ])('%j limits a group to %i records, and the next call goes on', async (limit, count) => {
    const { ann } = await withPeople(...FIVE);
    const all = ['1 K001', '2 K002', '3 K003', '4 K004', '5 K005'];
    expect(groupOf(await ann.ok('L2', { ...read, ...limit }))).toEqual(all.slice(0, count));
    expect(groupOf(await ann.ok('L2', read))).toEqual([...all.slice(count), '0: 3']);
  });

  test('after an end within a group, a caller that reads on gets 3, and one that starts again starts', async () => {
    const { ann } = await withPeople(...THREE);
    const start = { ...read, options: 'MA', additions1: 'AB      ' };
    for (const _ of [1, 2]) expect(groupOf(await ann.ok('L3', start))).toEqual(['1 K001', '3 K003', '2 K002', '0: 3']);
    expect((await ann.readAll('L3', start)).length).toBe(1);
    const { isn } = await ann.ok('L2', read);
    expect([isn, await ann.code('L2', { ...read, isn })]).toEqual([3, '3']);
  });

  test('L1 needs option I or N, and each buffer pair has its own elements', async () => {
    const { ann } = await withPeople(...FIVE);
    expect(await ann.code('L1', { ...read, isn: 1 })).toBe('22/15');
    expect(await ann.code('L1', { ...read, options: 'MI', multifetchSize: 19 })).toBe('53/2');
    const reply = await ann.ok('L1', {
      options: 'MI',
      isn: 2,
      isnLowerLimit: 2,
      buffers: [{ format: 'AA.' }, { format: 'AC,2.' }],
    });
    expect([groupOf(reply, 0), groupOf(reply, 1)]).toEqual([
      ['2 K002', '3 K003'],
      ['2 20', '3 30'],
    ]);
    await ann.ok('S1', { commandId: 'READ', search: 'AB.', value: 'ADAM  ' });
    expect(groupOf(await ann.ok('L1', { ...read, options: 'MN' }))).toEqual(['1 K001', '3 K003', '0: 3']);
  });

  test('L9 has the counts in its elements', async () => {
    const { ann } = await withPeople(...FIVE);
    const { multifetch, records } = await ann.ok('L9', { ...read, format: 'AB,4.', isnLowerLimit: 2 });
    expect(decodeMultifetch(multifetch[0], records[0], NATIVE)).toMatchObject([
      { record: 'ADAM', quantity: 2 },
      { record: 'BEN ', quantity: 1 },
    ]);
  });

  test('a fault in a later record stands in its element, and in the first in the control block', async () => {
    const { ann } = await withPeople('K001      001', 'K002      500', 'K003      003');
    const narrow = { ...read, format: 'AC,1.' };
    expect(groupOf(await ann.ok('L2', narrow))).toEqual(['1 1', '2: 55']);
    expect((await ann.call('L2', narrow)).response).toBe(55);
  });

  test('a group ends before a held record: option O reports it, and M waits for it at the next call', async () => {
    const { ann, bob } = await withPeople(...THREE);
    await bob.ok('HI', { isn: 3 });
    expect(groupOf(await ann.ok('L5', { ...read, commandId: 'ONE ', options: 'O' }))).toEqual([
      '1 K001',
      '2 K002',
      '3: 145',
    ]);
    expect(await bob.code('HI', { isn: 2, options: 'R' })).toBe('145/2');
    expect(groupOf(await ann.ok('L5', read))).toEqual(['1 K001', '2 K002']);
    const waiting = ann.ok('L5', read);
    expect(await isPending(waiting)).toBe(true);
    await bob.ok('ET');
    expect(groupOf(await waiting)).toEqual(['3 K003', '0: 3']);
  });

  test.each([
    'AA,AB,AC,AD.',
    'AC,2,P,AD,3,U,AC,5,P.',
    'AC,1,P,AA.',
    'AD,2,U.',
    'AD,9,U,AA,2,AB.',
    'AB,AA,8,W,AC,4.',
    'AA,AE,200.',
    "AA,'-',AB.",
  ])('a group read with %s has what single reads give, or their fault', async (format) => {
    const ann = (await openDatabase({ 1: '1,AA,4,A\n1,AB,6,W\n1,AC,3,U\n1,AD,2,P\n1,AE,200,A' })).user();
    const records = [
      'A   B     001\0\x1c',
      '          000\0\x0c',
      '\xc3\xa9  \xc3\xa4b   12s\x12\x3d',
      'A\0\x01DWIDEST999\x99\x9c',
      '\xe9         000\0\x0c',
    ];
    for (const [at, record] of records.entries())
      await ann.ok('N1', { format: 'AA-AE.', record: record + 'x'.repeat(at * 42).padEnd(200) });
    const ebcdic = fromAscii(format, { charset: 'ebcdic', byteOrder: 'big' });
    for (const call of [{ format }, { format: ebcdic, architecture: { charset: 'ebcdic', byteOrder: 'little' } }]) {
      const expected = [];
      for (let isn = 1; !expected.at(-1)?.match(/^\d+:/); isn++) {
        const { response, records } = await ann.call('L1', { ...call, isn });
        expected.push(response === 113 ? '0: 3' : response ? `${isn}: ${response}` : `${isn} ${records[0]}`);
      }
      expect(groupOf(await ann.ok('L1', { ...call, options: 'MI' }))).toEqual(expected);
    }
  });

  test('a long read gives every record once, and sees a commit behind the pages that it has read ahead', async () => {
    const { ann, bob } = await withPeople(...Array.from({ length: 4500 }, (_, at) => `${1000 + at}NAME  000`));
    const keys = [];
    for (let count = 0; count < 7; count++) {
      keys.push(...(await ann.ok('L2', { ...read, isnLowerLimit: 700 })).records[0].match(/..../g));
      if (count !== 3) continue;
      await bob.ok('E1', { isn: 3900 });
      await bob.ok('ET');
    }
    expect(keys.map(Number)).toEqual(Array.from({ length: 4500 }, (_, at) => 1000 + at).filter((key) => key !== 4899));
  });

  test('a group and a record have a greatest size, whatever room the caller gives', async () => {
    const { ann } = await withPeople(...FIVE);
    lowerLimit('groupBytes', 30);
    lowerLimit('recordBufferBytes', 7);
    expect(groupOf(await ann.ok('L2', read))).toEqual(['1 K001', '2 K002']);
    expect(await ann.code('L1', { isn: 1, buffers: [{ format: 'AA.' }, { format: 'AA.' }] })).toBe('53');
    expect(await ann.code('S1', { search: `${'AA,O,'.repeat(14_000)}AA.` })).toBe('146/3');
  });

  test('prefetch gives the first record as usual, and the rest with their headers', async () => {
    const { ann } = await withPeople(...FIVE);
    const header = (length: number, response: number, isn: number) =>
      Buffer.from(Uint16Array.of(length, response, 0, 0, isn, 0, 0, 0).buffer).toString('latin1');
    const next = () => ann.ok('L2', { ...read, options: 'P', recordSize: 4, multifetchSize: 2 * (4 + 16) + 2 });
    expect(await next()).toMatchObject({
      isn: 1,
      records: ['K001'],
      multifetch: [`${header(20, 0, 2)}K002${header(20, 0, 3)}K003\0\0`],
    });
    expect(await next()).toMatchObject({
      isn: 4,
      records: ['K004'],
      multifetch: [`${header(20, 0, 5)}K005${header(16, 3, 0)}\0\0`],
    });
  });
});
