import { describe, expect, test } from 'vitest';
import { NATIVE, type Reply } from '../../src/adabas/call.js';
import { decodeFieldTable } from '../../src/adabas/control/field-table.js';
import { codeOf, openDatabase, THREE, withPeople } from './database.js';

const FIVE = [...THREE, 'K004      040', 'K005BEN   050'];
const isnsOf = (replies: Reply[]) => replies.map(({ isn }) => isn);

describe('L1', () => {
  test('options I, J and K read the nearest record', async () => {
    const { ann } = await withPeople(...FIVE);
    for (const isn of [1, 3]) await ann.ok('E1', { isn });
    const read = async (option: string, isn: number, isnQuantity = 0) => {
      const reply = await ann.call('L1', { options: ` ${option}`, isn, isnQuantity, format: 'AA.' });
      return reply.records?.[0] ?? codeOf(reply);
    };
    expect([await read('I', 0), await read('I', 2), await read('I', 3), await read('I', 6)]).toEqual([
      'K002',
      'K002',
      'K004',
      '3',
    ]);
    expect([await read('J', 2 ** 40), await read('J', 3), await read('J', 1)]).toEqual(['K005', 'K002', '3']);
    expect([await read('K', 3, 3), await read('K', 3, 4), await read('K', 5, 4)]).toEqual(['3', 'K004', '3']);
  });

  test('it takes zeros and stray letters for no option, and gives both lengths', async () => {
    const { ann } = await withPeople(...THREE);
    const reply = await ann.ok('L1', { isn: 1, options: 'F\0\0', format: 'AB.' });
    expect(reply).toMatchObject({ records: ['ADAM  '], compressedLength: 13, decompressedLength: 6 });
  });
});

describe('L2', () => {
  test('it starts behind a given record, which must exist, and starts anew after its end', async () => {
    const { ann } = await withPeople(...FIVE);
    expect(isnsOf(await ann.readAll('L2', { isn: 3 }))).toEqual([4, 5]);
    expect(await ann.code('L2', { commandId: 'READ', isn: 9 })).toBe('23');
    expect(isnsOf(await ann.readAll('L2', {}))).toEqual([1, 2, 3, 4, 5]);
  });

  test('what it has read ahead gives way to later commits, and to its own back-out', async () => {
    const { ann, bob } = await withPeople(...FIVE);
    const next = async () => (await ann.ok('L2', { commandId: 'READ', format: 'AA,AC.' })).records[0];
    expect(await next()).toBe('K001010');
    await bob.ok('E1', { isn: 2 });
    await bob.ok('A4', { isn: 3, format: 'AC.', record: '333' });
    await bob.ok('ET');
    await ann.ok('E1', { isn: 4 });
    expect(await next()).toBe('K003333');
    await ann.ok('BT');
    expect(await next()).toBe('K004040');
  });

  test('a read that fails does not move on', async () => {
    const { ann } = await withPeople(...THREE);
    const next = (recordSize: number) => ann.call('L2', { commandId: 'READ', format: 'AA.', recordSize });
    expect([(await next(4)).isn, (await next(3)).response, (await next(4)).isn]).toEqual([1, 53, 2]);
  });
});

describe('L3', () => {
  const byName = { additions1: 'AB      ', format: 'AA.' };

  test.each([
    [{}, [1, 3, 5, 2]],
    [{ search: 'AB.', value: 'EVE   ' }, [1, 3, 5, 2]],
    [{ options: ' D' }, [2, 5, 3, 1]],
    [{ options: ' V', search: 'AB,1.', value: 'B' }, [5, 2]],
    [{ options: ' A', search: 'AB.', value: 'ADAM\0\0' }, [1, 3, 5, 2]],
    [{ options: ' A', search: 'AB,GT.', value: 'ADAM  ' }, [5, 2]],
    [{ options: ' A', search: 'AB,LT.', value: 'BEN   ' }, [1, 3]],
    [{ options: ' A', search: 'AB.', value: 'ADAM  ', isn: 1 }, [3, 5, 2]],
    [{ options: ' A', search: 'AB.', value: 'ADA   ', isn: 1 }, [1, 3, 5, 2]],
    [{ options: ' D', search: 'AB.', value: 'BEN   ' }, [5, 3, 1]],
    [{ options: ' D', search: 'AB.', value: 'ADAM  ', isn: 3 }, [1]],
    [{ options: ' D', search: 'AB,1,S,AB,1.', value: 'AC' }, [5, 3, 1]],
  ])('%j reads %j', async (call, expected) => {
    const { ann } = await withPeople(...FIVE);
    expect(isnsOf(await ann.readAll('L3', { ...byName, ...call }))).toEqual(expected);
  });

  test('it can turn round, also past its start value, and be placed anew', async () => {
    const { ann } = await withPeople(...FIVE);
    const start = { ...byName, commandId: 'READ', options: ' A', search: 'AB.', value: 'BEN   ' };
    const { isn, additions1 } = await ann.ok('L3', start);
    const next = async (options: string) => (await ann.ok('L3', { ...start, additions1, options })).isn;
    expect([isn, await next(' A'), await next(' D'), await next(' D')]).toEqual([5, 2, 5, 3]);
    expect(await ann.code('L3', { ...start, additions1, options: 'PA' })).toBe('21/9');
    expect(await ann.code('L3', { ...start, options: '' })).toBe('29');
    expect((await ann.ok('L3', { ...start, value: 'C     ' })).isn).toBe(2);
  });

  test('a record whose key is raised comes round again', async () => {
    const { ann } = await withPeople(...THREE);
    const { additions1 } = await ann.ok('L6', { ...byName, commandId: 'READ' });
    await ann.ok('A1', { isn: 1, format: 'AB.', record: 'ZOE   ' });
    expect(isnsOf(await ann.readAll('L3', { ...byName, additions1 }))).toEqual([3, 2, 1]);
  });

  test('a record that another user changes during the call is not given under its old value', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    database.disk.afterRead = async () => {
      database.disk.afterRead = undefined;
      await bob.ok('A4', { isn: 1, format: 'AB.', record: 'ZOE   ' });
      await bob.ok('ET');
    };
    expect(isnsOf(await ann.readAll('L3', byName))).toEqual([3, 2, 1]);
  });

  test('it needs a descriptor, and the same one in the search buffer', async () => {
    const { ann } = await withPeople(...THREE);
    const code = (call) => ann.code('L3', { commandId: 'READ', options: ' A', ...call });
    expect([
      await code({}),
      await code({ additions1: 'AC' }),
      await code({ ...byName, search: 'AA.', value: 'K001' }),
    ]).toEqual(['28', '28', '61']);
  });
});

describe('L9', () => {
  const counts = (replies: Reply[]) => replies.map(({ records, isnQuantity }) => `${records[0].trim()} ${isnQuantity}`);

  test('it gives each value with its count and lowest ISN, and no suppressed null', async () => {
    const { ann } = await withPeople(...FIVE);
    const replies = await ann.readAll('L9', { additions1: 'AB', format: 'AB.' });
    expect(counts(replies)).toEqual(['ADAM 2', 'BEN 1', 'EVE 1']);
    expect(replies.map(({ isnLowerLimit }) => isnLowerLimit)).toEqual([1, 5, 2]);
    expect(counts(await ann.readAll('L9', { options: ' D', search: 'AB,1.', value: 'C', format: 'AB,4.' }))).toEqual([
      'BEN 1',
      'ADAM 2',
    ]);
  });

  test('it gives no value twice, though records are added to it or the read turns round', async () => {
    const { ann } = await withPeople(...FIVE);
    const next = async (options: string) =>
      counts([await ann.ok('L9', { commandId: 'READ', format: 'AB.', options })])[0];
    expect(await next(' A')).toBe('ADAM 2');
    await ann.store('K006ADAM  000', 'K007BEN   000');
    expect([await next(' A'), await next(' D')]).toEqual(['BEN 2', 'ADAM 3']);
  });

  test('in a periodic group each occurrence counts apart', async () => {
    const ann = (await openDatabase({ 1: '1,GR,PE\n2,AA,1,A,DE,NU' })).user();
    for (const record of ['XY', 'YY', 'XX']) await ann.ok('N1', { format: 'AA1-2.', record });
    const all = async (call) =>
      (await ann.readAll('L9', call)).map(({ records, isn, isnQuantity }) => `${records}${isn} ${isnQuantity}`);
    expect(await all({ format: 'AA.' })).toEqual(['X1 2', 'X2 1', 'Y1 1', 'Y2 2']);
    expect(await all({ format: 'AA.', search: 'AA2.', value: 'A' })).toEqual(['X2 1', 'Y2 2']);
    expect(isnsOf(await ann.readAll('L3', { additions1: 'AA', options: ' A', search: 'AA2.', value: 'A' }))).toEqual([
      3, 1, 2,
    ]);
  });

  test('its buffers must name one descriptor', async () => {
    const { ann } = await withPeople(...THREE);
    const codes = [];
    for (const call of [
      { format: 'AB,AA.' },
      { format: 'AC.' },
      { format: 'AA.', additions1: 'AB' },
      { search: 'AC.', value: '000' },
    ]) {
      codes.push(await ann.code('L9', { commandId: 'READ', ...call }));
    }
    expect(codes).toEqual(['44/5', '41/7', '43', '57']);
  });
});

test('LF gives the field table, or says that it does not fit', async () => {
  const { database, ann } = await withPeople();
  const { records } = await ann.ok('LF', { options: ' X' });
  expect(decodeFieldTable(records[0], NATIVE).fields).toEqual(database.nucleus.catalog.dataFile(1).fdt.fields);
  expect((await ann.ok('LF', { options: ' S' })).records[0].slice(0, 7)).toBe('\x1c\0\x03\0FAA');
  expect([await ann.code('LF', { options: ' S', recordSize: 27 }), await ann.code('LF', { options: ' I' })]).toEqual([
    '53',
    '34/1',
  ]);
});
