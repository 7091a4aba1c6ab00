import { describe, expect, test } from 'vitest';
import { binary, lowerLimit, PEOPLE, THREE, withPeople } from './database.js';

const HITS = [8, 12, 14, 15, 24, 31, 33];
const SEARCH = { search: 'AB.', value: 'HIT   ' };

/** The manual's file: of 35 records, seven are found. AA falls as the ISN rises. */
async function withHits() {
  const records = Array.from({ length: 35 }, (_, at) => `K${135 - at}${HITS.includes(at + 1) ? 'HIT ' : 'MISS'}  000`);
  return withPeople(...records);
}

describe("the manual's examples of command IDs", () => {
  test('1: find, then read by ISN under one format', async () => {
    const { ann } = await withPeople(...THREE);
    expect(await ann.find('AB.', 'ADAM  ', { commandId: 'EX1A' })).toEqual([1, 3]);
    expect((await ann.ok('L1', { commandId: 'EX1B', isn: 1, format: 'AA.' })).records).toEqual(['K001']);
    expect((await ann.ok('L1', { commandId: 'EX1B', isn: 3 })).records).toEqual(['K003']);
  });

  test('2: find, then GET NEXT', async () => {
    const { ann } = await withPeople(...THREE);
    await ann.ok('S1', { commandId: 'EX2A', search: 'AA,GE.', value: 'K001' });
    const replies = await ann.readAll('L1', { commandId: 'EX2A', options: ' N', format: 'AA.' });
    expect(replies.map(({ isn, records }) => `${isn} ${records}`)).toEqual(['1 K001', '2 K002', '3 K003']);
    expect(await ann.code('L1', { commandId: 'EX2A', options: ' N' })).toBe('21/1');
  });

  test('3: read and update in physical sequence under one format', async () => {
    const { ann } = await withPeople(...THREE);
    for (const expected of ['010', '020', '030']) {
      const { isn, records } = await ann.ok('L5', { commandId: 'EX3A', format: 'AC.' });
      expect(records).toEqual([expected]);
      await ann.ok('A4', { commandId: 'EX3A', isn, record: `1${expected.slice(1)}` });
    }
    expect(await ann.code('L5', { commandId: 'EX3A' })).toBe('3');
    expect((await ann.readAll('L2', { format: 'AC.' })).flatMap(({ records }) => records)).toEqual([
      '110',
      '120',
      '130',
    ]);
  });

  test('4: read in logical sequence, and find in a second file', async () => {
    const { database, ann } = await withPeople(...THREE);
    await database.define(2, '1,OW,4,A,DE\n1,MA,4,A');
    for (const record of ['K003FIAT', 'K001SAAB', 'K001AUDI']) await ann.ok('N1', { fnr: 2, format: 'OW,MA.', record });
    const cars = [];
    for (let additions1 = 'AA      '; cars.length < 3; ) {
      const owner = await ann.ok('L3', { commandId: 'EX4A', additions1, format: 'AA.' });
      additions1 = owner.additions1;
      await ann.ok('S1', { fnr: 2, commandId: 'EX4B', search: 'OW.', value: owner.records[0] });
      const replies = await ann.readAll('L1', { fnr: 2, commandId: 'EX4B', options: ' N', format: 'MA.' });
      cars.push(replies.flatMap(({ records }) => records));
    }
    expect(cars).toEqual([['SAAB', 'AUDI'], [], ['FIAT']]);
  });
});

describe("the manual's examples of ISN lists", () => {
  test.each([
    [0, [8, 12, 14]],
    [4, [12, 14, 15]],
    [12, [15, 24, 31]],
  ])('1: after an ISN buffer of %i bytes, GET NEXT reads %j', async (bytes, expected) => {
    const { ann } = await withHits();
    await ann.ok('S1', { ...SEARCH, commandId: 'SX00', isnRoom: bytes / 4 });
    for (const isn of expected)
      expect((await ann.ok('L4', { commandId: 'SX00', options: ' N', format: 'AA.' })).isn).toBe(isn);
  });

  test('2: a saved list is paged by the ISN lower limit', async () => {
    const { ann } = await withHits();
    const first = await ann.ok('S1', { ...SEARCH, commandId: 'SX01', options: 'H', isnRoom: 5 });
    expect(first).toMatchObject({ isnQuantity: 7, isns: [8, 12, 14, 15, 24] });
    const page = (isnLowerLimit: number) => ann.call('S1', { commandId: 'SX01', isnLowerLimit, isnRoom: 5 });
    expect(await page(24)).toMatchObject({ isnQuantity: 2, isns: [31, 33] });
    expect(await page(0)).toMatchObject({ isnQuantity: 7, isns: [8, 12, 14, 15, 24] });
    expect(await page(34)).toEqual({ response: 25 });
  });

  test('3: an overflow list is given out once, and then its command ID is free', async () => {
    const { ann } = await withHits();
    const call = () => ann.ok('S1', { ...SEARCH, commandId: 'SX02', isnRoom: 5 });
    expect(await call()).toMatchObject({ isnQuantity: 7, isns: [8, 12, 14, 15, 24] });
    expect(await call()).toMatchObject({ isnQuantity: 2, isns: [31, 33] });
    expect(await call()).toMatchObject({ isnQuantity: 7, isns: [8, 12, 14, 15, 24] });
    const limited = await ann.ok('S1', { commandId: 'SX02', isnRoom: 5, isnLowerLimit: 31 });
    expect(limited).toMatchObject({ isnQuantity: 1, isns: [33] });
  });

  test.each(['    ', '\0\0\0\0'])('4: with command ID %j the search is run again', async (commandId) => {
    const { ann } = await withHits();
    const call = (isnLowerLimit: number) => ann.ok('S1', { ...SEARCH, commandId, isnLowerLimit, isnRoom: 5 });
    for (const _ of [1, 2]) expect(await call(0)).toMatchObject({ isnQuantity: 7, isns: [8, 12, 14, 15, 24] });
    expect(await call(24)).toMatchObject({ isnQuantity: 2, isns: [31, 33] });
  });
});

describe('ISN lists', () => {
  test('GET NEXT goes on behind a record that the search has read, and passes over deleted ones', async () => {
    const { ann, bob } = await withHits();
    expect(await ann.ok('S1', { ...SEARCH, commandId: 'LIST', format: 'AA.' })).toMatchObject({
      isn: 8,
      records: ['K128'],
    });
    await bob.ok('E1', { isn: 14 });
    await bob.ok('ET');
    await ann.ok('ET');
    const rest = await ann.readAll('L1', { commandId: 'LIST', options: ' N' });
    expect(rest.map(({ isn }) => isn)).toEqual([12, 15, 24, 31, 33]);
  });

  test('a sorted list is paged only from an ISN that it has', async () => {
    const { ann } = await withHits();
    await ann.ok('S2', { ...SEARCH, commandId: 'SORT', options: 'H', additions1: 'AA      ' });
    const page = (isnLowerLimit: number) => ann.call('S2', { commandId: 'SORT', isnLowerLimit, isnRoom: 2 });
    expect([(await page(24)).isns, (await page(23)).response]).toEqual([[15, 14], 25]);
  });

  test('option I releases the list first, and H needs a command ID', async () => {
    const { ann } = await withPeople(...THREE);
    await ann.find('AB.', 'ADAM  ', { commandId: 'LIST', options: 'H' });
    expect(await ann.find('AB.', 'EVE   ', { commandId: 'LIST' })).toEqual([1, 3]);
    expect(await ann.find('AB.', 'EVE   ', { commandId: 'LIST', options: ' I' })).toEqual([2]);
    expect(await ann.code('S1', { ...SEARCH, options: 'H' })).toBe('20');
  });

  test('S8 combines two lists', async () => {
    const { ann } = await withHits();
    await ann.ok('S1', { ...SEARCH, commandId: 'HITS', options: 'H' });
    await ann.ok('S1', { search: 'AA,S,AA.', value: 'K121K124', commandId: 'SOME', options: 'H' });
    await ann.ok('S2', { ...SEARCH, commandId: 'SORT', options: 'H', additions1: 'AA' });
    const combine = (options: string, additions1 = 'HITSSOME') => ({ options, additions1, isnRoom: 99 });
    expect((await ann.ok('S8', combine(' D'))).isns).toEqual([12, 14, 15]);
    expect((await ann.ok('S8', combine(' O'))).isns).toEqual([8, 12, 13, 14, 15, 24, 31, 33]);
    expect((await ann.ok('S8', { ...combine('HN'), commandId: 'HITS' })).isns).toEqual([8, 24, 31, 33]);
    expect(await ann.find('(HITS),R,(SOME).', '')).toEqual([8, 12, 13, 14, 15, 24, 31, 33]);
    const refused = [combine(' X'), combine(' D', 'HITSNONE'), combine(' D', 'HITSSORT')];
    expect(await Promise.all(refused.map((call) => ann.code('S8', call)))).toEqual(['34/1', '21/6', '21/8']);
  });

  test('S8 releases an input that was not saved', async () => {
    const { ann } = await withHits();
    await ann.ok('S1', { ...SEARCH, commandId: 'ONCE' });
    await ann.ok('S1', { ...SEARCH, commandId: 'KEPT', options: 'H' });
    const call = { options: ' D', additions1: 'ONCEKEPT' };
    expect([(await ann.ok('S8', call)).isnQuantity, await ann.code('S8', call)]).toEqual([7, '21/6']);
  });

  test('S9 sorts a list or the ISN buffer', async () => {
    const { ann } = await withPeople(...THREE);
    const sort = (call) => ann.call('S9', { isnRoom: 9, isns: [1, 2, 3], isnQuantity: 3, additions1: 'AB', ...call });
    expect((await sort({ commandId: 'SORT', options: 'H' })).isns).toEqual([1, 3, 2]);
    expect((await sort({ additions1: 'ABAA', options: ' D' })).isns).toEqual([2, 3, 1]);
    expect((await sort({ additions1: 'ISN', additions4: 'SORT    ', isns: [] })).isns).toEqual([1, 2, 3]);
    const responses = [];
    for (const call of [{ isns: [1, 2, 9] }, { isnQuantity: 4 }, { additions1: 'AC' }, { additions4: 'NONE' }]) {
      responses.push((await sort(call)).response);
    }
    expect(responses).toEqual([24, 26, 28, 21]);
  });
});

describe('command IDs and format IDs', () => {
  test("X'FFFFFFFF' has them generated from 1", async () => {
    const { ann } = await withPeople(...THREE);
    const start = () => ann.ok('L2', { commandId: '\xff\xff\xff\xff', format: 'AA.' });
    expect([(await start()).commandId, (await start()).commandId]).toEqual([binary(1), binary(2)]);
    expect((await ann.ok('L2', { commandId: binary(1) })).records).toEqual(['K002']);
  });

  test.each(['f   FMT1', '\x80\0\0\0FMT1'])(
    "format ID %j is one user's, apart from the command ID",
    async (additions5) => {
      const { ann, bob } = await withPeople(...THREE);
      await ann.ok('L1', { isn: 1, commandId: 'ONE ', additions5, format: 'AA.' });
      const read = async (user, call) => (await user.ok('L1', { isn: 2, ...call })).records;
      expect(await read(ann, { commandId: 'TWO ', additions5 })).toEqual(['K002']);
      expect([await read(ann, { commandId: 'ONE ' }), await read(bob, { additions5 })]).toEqual([[], []]);
    },
  );

  test.each(['SHARED01', '\xe2SHARED1'])('global format ID %j serves all users until RC', async (additions5) => {
    const { ann, bob } = await withPeople(...THREE);
    await ann.ok('L1', { isn: 1, additions5, format: 'AA.' });
    await ann.ok('CL');
    expect((await bob.ok('L1', { isn: 2, additions5 })).records).toEqual(['K002']);
    await ann.ok('RC', { additions5 });
    expect((await bob.ok('L1', { isn: 2, additions5 })).records).toEqual([]);
  });

  test('a format buffer that is given replaces that of its ID', async () => {
    const { ann } = await withPeople(...THREE);
    await ann.ok('L1', { isn: 1, commandId: 'SAME', format: 'AA.' });
    expect((await ann.ok('L1', { isn: 1, commandId: 'SAME', format: 'AC.' })).records).toEqual(['010']);
  });

  test('the log gets the format buffer that a format ID stood for', async () => {
    const { database, ann } = await withPeople(...THREE);
    await ann.ok('L4', { isn: 1, commandId: 'SAME', format: 'AC.' });
    await ann.ok('A1', { isn: 1, commandId: 'SAME', record: '011' });
    await ann.ok('ET');
    expect(database.committed.at(-1).changes[0].call.buffers).toEqual([{ format: 'AC.', record: '011' }]);
  });

  test('an ID that is misused is refused', async () => {
    const { database, ann } = await withPeople(...THREE);
    await database.define(2, PEOPLE);
    await ann.ok('N1', { fnr: 2, format: 'AA.', record: 'K001' });
    await ann.ok('L1', { isn: 1, commandId: 'READ', format: 'AB.' });
    await ann.ok('L9', { commandId: 'VALS', format: 'AB.' });
    await ann.ok('L2', { commandId: 'PHYS', format: 'AB.' });
    expect([
      await ann.code('L2', { format: 'AB.' }),
      await ann.code('L9', { commandId: 'READ', format: 'AB.' }),
      await ann.code('L1', { commandId: 'VALS', isn: 1, format: 'AB.' }),
      await ann.code('L1', { commandId: 'READ', isn: 1, fnr: 2 }),
      await ann.code('L3', { commandId: 'PHYS', additions1: 'AB' }),
      await ann.code('L2', { commandId: 'PHYS', fnr: 2 }),
      await ann.code('S1', { search: '(NONE).' }),
    ]).toEqual(['20', '21/4', '21/5', '21/7', '21/3', '18', '63']);
  });

  test.each([
    [{ commandId: 'BOTH', options: 'F' }, [2, [], '0']],
    [{ commandId: 'BOTH', options: 'S' }, [1, ['K001'], '0']],
    [{ commandId: 'BOTH', options: 'IS' }, [1, ['K001'], '63']],
    [{ commandId: 'BOTH' }, [1, [], '63']],
    [{ commandId: 'ELSE' }, [2, ['K002'], '0']],
    [{}, [1, [], '63']],
  ])('RC with %j releases what it names', async (call, expected) => {
    const { ann } = await withPeople(...THREE);
    await ann.ok('S1', { ...SEARCH, commandId: 'BOTH', options: 'H' });
    await ann.ok('L2', { commandId: 'BOTH', format: 'AA.' });
    await ann.ok('RC', call);
    const { isn, records } = await ann.ok('L2', { commandId: 'BOTH' });
    expect([isn, records, await ann.code('S1', { search: '(BOTH).' })]).toEqual(expected);
  });

  test('a user has only so many, and those that are spent do not count', async () => {
    const { ann } = await withPeople(...THREE);
    lowerLimit('commandIds', 5);
    const commandId = '\xff\xff\xff\xff';
    for (let count = 0; count < 8; count++) await ann.find('AA.', 'K001', { commandId });
    for (let count = 0; count < 5; count++) await ann.ok('S1', { commandId, search: 'AA.', value: 'K001' });
    expect(await ann.code('L2', { commandId })).toBe('46');
    await ann.ok('RC');
    await ann.ok('L2', { commandId });
  });

  test('lists, searches and sorts hold only so many ISNs', async () => {
    const { ann } = await withHits();
    lowerLimit('isns', 20);
    lowerLimit('sortBytes', 300);
    const save = (commandId: string) => ann.code('S1', { ...SEARCH, commandId, options: 'H' });
    expect([await save('ONE '), await save('TWO '), await save('MORE')]).toEqual(['0', '0', '73']);
    expect(await ann.code('S1', { search: 'AB.', value: 'MISS  ' })).toBe('74');
    expect(await ann.code('S1', { search: 'AC.', value: '000' })).toBe('74');
    expect(await ann.find('AB,D,AA,GT.', 'MISS  K133')).toEqual([1, 2]);
    expect(await ann.code('S2', { ...SEARCH, additions1: 'AA' })).toBe('1/3');
  });

  test('the oldest format ID gives way to new ones', async () => {
    lowerLimit('formatIdBytes', 600);
    const { ann } = await withPeople(...THREE);
    for (const commandId of ['ONE ', 'TWO ', 'ONE ', 'MORE']) await ann.ok('L1', { isn: 1, commandId, format: 'AA.' });
    const read = async (commandId: string) => (await ann.ok('L1', { isn: 1, commandId })).records;
    expect([await read('ONE '), await read('TWO ')]).toEqual([['K001'], []]);
  });
});
