import { describe, expect, test } from 'vitest';
import { binary, isPending, openDatabase, PEOPLE, THREE, withPeople } from './database.js';

const change = { isn: 1, format: 'AC.', record: '999' };

describe('OP', () => {
  test('it reports an open-systems nucleus in the byte order of the caller', async () => {
    const { ann } = await withPeople();
    expect(await ann.ok('OP', { record: 'UPD=1.' })).toMatchObject({
      isnLowerLimit: 0x2102_0000,
      isnQuantity: 0x0700_0000,
    });
    const big = await ann.ok('OP', { architecture: { byteOrder: 'big', charset: 'ascii' } });
    expect(big.isnLowerLimit).toBe(0x2002_0000);
  });

  test('it refuses a bad buffer, a missing file, an ID in use, and ET data without an ID', async () => {
    const { ann, bob } = await withPeople();
    await ann.ok('OP', { additions1: 'ANN     ' });
    const code = (call) => bob.code('OP', call);
    expect([
      await code({ record: 'UPD=1' }),
      await code({ record: 'UPD=7.' }),
      await code({ additions1: 'ANN' }),
      await code({ options: ' E' }),
    ]).toEqual([expect.stringMatching(/^50/), '17/5', '48/8', '9/62']);
    await ann.ok('OP', { additions1: 'OTHER' });
    await bob.ok('OP', { additions1: 'ANN' });
  });

  test('in a transaction it backs that out', async () => {
    const { ann } = await withPeople(...THREE);
    await ann.ok('E1', { isn: 1 });
    expect([await ann.code('OP'), await ann.code('OP'), await ann.read(1)]).toEqual(['9/63', '0', THREE[0]]);
  });

  test('an access-only user can only read', async () => {
    const { ann } = await withPeople(...THREE);
    await ann.ok('OP', { record: 'ACC=1.' });
    const codes = [];
    for (const command of ['L1', 'A4', 'E1', 'L4', 'HI', 'ET', 'BT', 'CL', 'A4'])
      codes.push(await ann.code(command, change));
    expect(codes).toEqual(['0', '19', '19', '22/2', '22/2', '22/2', '22/2', '0', '0']);
  });

  test('option R keeps a user to its file list', async () => {
    const ann = (await openDatabase({ 1: PEOPLE, 2: PEOPLE, 3: PEOPLE })).user();
    const stores = async () => {
      const codes = [];
      for (const fnr of [1, 2, 3]) codes.push(await ann.code('N1', { ...change, fnr }));
      await ann.ok('BT');
      return codes;
    };
    await ann.ok('OP', { record: 'UPD=1,ACC=2.' });
    expect(await stores()).toEqual(['0', '0', '0']);
    await ann.ok('OP', { record: 'UPD=1,ACC=2.', options: 'R' });
    expect(await stores()).toEqual(['0', '19', '17/8']);
  });

  test.each([
    ['ACC', ['0', '0', '0', '48/1']],
    ['UPD', ['0', '0', '48/1', '48/1']],
    ['EXU', ['0', '48/1', '48/1', '48/1']],
    ['EXF', ['48/1', '48/1', '48/1', '48/1']],
  ])('beside a user with %s, ACC, UPD, EXU and EXF get %j', async (usage, expected) => {
    const { ann, bob } = await withPeople();
    await ann.ok('OP', { record: `${usage}=1.` });
    const codes = [];
    for (const other of ['ACC', 'UPD', 'EXU', 'EXF']) codes.push(await bob.code('OP', { record: `${other}=1.` }));
    expect(codes).toEqual(expected);
  });

  test('exclusive use also binds users without a file list, until CL', async () => {
    const { ann, bob } = await withPeople(...THREE);
    await bob.ok('HI', { isn: 1 });
    expect(await ann.code('OP', { record: 'EXU=1.' })).toBe('48/1');
    await bob.ok('ET');
    await ann.ok('OP', { record: 'EXU=1.' });
    expect([await bob.read(1), await bob.code('A4', change)]).toEqual([THREE[0], '17/10']);
    await ann.ok('OP', { record: 'EXF=1.' });
    expect(await bob.read(1)).toBe('17/10');
    await ann.ok('CL');
    await bob.ok('A4', change);
  });

  test("an exclusive user's changes need no hold and commit at once, until its first ET", async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    await ann.ok('OP', { record: 'EXU=1.', additions1: 'ANN' });
    await ann.ok('A1', change);
    expect([await bob.read(1, 'AC.'), await ann.code('BT')]).toEqual(['999', '22/21']);
    await ann.ok('C3', { options: ' E', record: 'at 1' });
    expect(database.nucleus.userData('ANN').data).toBe('at 1');
    await ann.ok('ET');
    await ann.ok('E1', { isn: 2 });
    expect([await bob.read(2), await ann.code('C3'), await ann.code('BT')]).toEqual([THREE[1], '22/11', '0']);
  });
});

describe('ET data and restart', () => {
  test('a program that did not close finds its last number and data, also after a restart', async () => {
    const { database, ann } = await withPeople(...THREE);
    await ann.ok('OP', { additions1: 'ANN' });
    await ann.ok('E1', { isn: 1 });
    expect((await ann.ok('ET', { options: ' E', record: 'step 1' })).commandId).toBe(binary(1));
    await ann.ok('E1', { isn: 2 });
    expect((await ann.ok('ET')).commandId).toBe(binary(2));
    expect((await ann.ok('ET')).commandId).toBe(binary(2));
    expect(database.committed.slice(1).map(({ user, etData }) => [user, etData])).toEqual([
      ['ANN', 'step 1'],
      ['ANN', undefined],
    ]);
    await ann.ok('E1', { isn: 3 });
    await database.restart();
    const again = database.user();
    const open = () => again.ok('OP', { additions1: 'ANN', options: ' E' });
    expect(await open()).toMatchObject({ commandId: binary(2), records: ['step 1'] });
    expect(await again.read(3)).toBe(THREE[2]);
    expect((await again.ok('CL')).commandId).toBe(binary(2));
    expect(await open()).toMatchObject({ commandId: binary(0), records: ['step 1'] });
  });

  test('a second OP closes the first session normally', async () => {
    const { database, ann } = await withPeople();
    await ann.ok('OP', { additions1: 'ANN' });
    await ann.ok('ET', { options: ' E', record: 'data' });
    await ann.ok('OP', { additions1: 'NEXT' });
    expect(database.nucleus.userData('ANN')).toEqual({ sequence: 0, data: 'data' });
  });

  test('data that is too long gives 54, and the transaction stays open', async () => {
    const { ann, bob } = await withPeople(...THREE);
    await ann.ok('E1', { isn: 1 });
    expect(await ann.code('ET', { options: ' E', record: 'x'.repeat(2001) })).toBe('54');
    expect([await ann.read(1), await bob.read(1)]).toEqual(['113', THREE[0]]);
    await ann.ok('ET', { options: ' E', record: 'x'.repeat(2000) });
  });

  test("RE reads one's own data, a named user's, or everyone's", async () => {
    const { database, ann } = await withPeople();
    for (const [id, command] of [
      ['ZOE', 'ET'],
      ['MAX', 'CL'],
    ]) {
      const user = database.user();
      await user.ok('OP', { additions1: id });
      await user.ok(command, { options: ' E', record: `of ${id}` });
    }
    await ann.ok('ET', { options: ' E', record: 'no ID' });
    expect((await ann.ok('RE')).records).toEqual(['no ID']);
    const cut = await ann.call('RE', { options: 'I', additions1: 'ZOE     ', recordSize: 4 });
    expect(cut).toMatchObject({ response: 2, records: ['of Z'], commandId: binary(1) });
    expect(await ann.readAll('RE', { options: 'A' })).toMatchObject([
      { additions1: 'MAX     ', records: ['of MAX'], commandId: binary(0) },
      { additions1: 'ZOE     ', records: ['of ZOE'], commandId: binary(1) },
    ]);
  });
});

describe('backing out a part', () => {
  test('BT with option F commits what was done to one file', async () => {
    const database = await openDatabase({ 1: PEOPLE, 2: PEOPLE });
    const [ann, bob] = [database.user(), database.user()];
    for (const fnr of [1, 2]) await ann.ok('N1', { fnr, format: 'AA.', record: 'K001' });
    await ann.ok('BT', { options: ' F', fnr: 2 });
    expect([await bob.read(1, 'AA.', 1), await bob.read(1, 'AA.', 2)]).toEqual(['113', 'K001']);
    await bob.ok('N1', { format: 'AA.', record: 'K001' });
  });

  test('BT with option S returns to a savepoint, with its unique values', async () => {
    const { ann, bob } = await withPeople(...THREE);
    expect(await ann.code('ET', { options: 'S' })).toBe('22/19');
    await ann.ok('OP', { options: 'S' });
    const rename = (user, isn, record) => user.code('A4', { isn, format: 'AA.', record });
    await rename(ann, 1, 'ONE ');
    const { commandId } = await ann.ok('ET', { options: 'S' });
    await rename(ann, 1, 'TWO ');
    await ann.ok('E1', { isn: 2 });
    expect(await ann.code('BT', { options: 'S', commandId: binary(2) })).toBe('21/1');
    await ann.ok('BT', { options: 'S', commandId });
    expect([await rename(bob, 3, 'ONE '), await rename(bob, 3, 'TWO '), await bob.read(1)]).toEqual([
      '198/2',
      '0',
      THREE[0],
    ]);
    await ann.ok('ET');
    expect([await bob.find('AA.', 'ONE '), await bob.read(2)]).toEqual([[1], THREE[1]]);
  });
});

describe('checkpoints', () => {
  test('C1 returns once the commits before it are durable', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    expect(await bob.code('C1')).toBe('20');
    await ann.ok('E1', { isn: 1 });
    const write = database.stallWrite();
    const ending = ann.ok('ET');
    await write.reached;
    const checkpoint = bob.ok('C1', { commandId: 'CHK1', options: 'F' });
    expect(await isPending(checkpoint)).toBe(true);
    write.resume();
    expect((await checkpoint).stamp).toBe((await ending).stamp);
  });

  test('C5 checks its data', async () => {
    const { ann } = await withPeople();
    const codes = [];
    for (const call of [{ record: 'note' }, {}, { record: 'x'.repeat(2001) }, { record: 'note', options: 'R' }]) {
      codes.push(await ann.code('C5', call));
    }
    expect(codes).toEqual(['0', '34/9', '54', '34/2']);
  });
});

describe('receipts', () => {
  test('a receipt has the number and stamp of the last ET that committed, across a restart', async () => {
    const { database } = await withPeople(...THREE);
    const user = database.user({ receipt: 'one' });
    await user.ok('ET');
    expect(await database.nucleus.receipt('one')).toBeUndefined();
    await user.ok('E1', { isn: 1 });
    const { stamp } = await user.ok('ET');
    await user.ok('ET');
    await database.restart();
    expect(await database.nucleus.receipt('one')).toEqual({ number: 2, stamp });
  });

  test('it is read only when the commit has landed, and stays if the connection closed during the ET', async () => {
    const { database } = await withPeople(...THREE);
    const user = database.user({ receipt: 'one' });
    await user.ok('E1', { isn: 1 });
    const write = database.stallWrite();
    const ending = user.ok('ET');
    await write.reached;
    const closing = user.close();
    const receipt = database.nucleus.receipt('one');
    expect(await isPending(receipt)).toBe(true);
    write.resume();
    const expected = { number: 1, stamp: (await ending).stamp };
    await closing;
    expect([await receipt, await database.nucleus.receipt('one')]).toEqual([expected, expected]);
  });

  test('a clean close removes it, and one that is left goes after a week', async () => {
    const { database } = await withPeople(...THREE);
    const leave = async (receipt: string, keepReceipt: boolean) => {
      const user = database.user({ receipt });
      await user.ok('A4', change);
      await user.ok('ET');
      await user.close({ keepReceipt });
    };
    const kept = () =>
      Promise.all(['clean', 'old', 'new'].map(async (name) => Boolean(await database.nucleus.receipt(name))));
    await leave('clean', false);
    await leave('old', true);
    database.time.advance(6 * 86_400_000);
    await leave('new', true);
    expect(await kept()).toEqual([false, true, true]);
    database.time.advance(2 * 86_400_000);
    database.user({ receipt: 'later' });
    await database.restart();
    expect(await kept()).toEqual([false, false, true]);
  });
});

describe.each(['big', 'little'] as const)('an EBCDIC caller with %s-endian numbers', (byteOrder) => {
  const architecture = { byteOrder, charset: 'ebcdic' } as const;
  const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex').toString('latin1');
  const number = (digits: string) => (byteOrder === 'big' ? hex(digits) : [...hex(digits)].reverse().join(''));

  test('it shares records with an ASCII caller', async () => {
    const database = await openDatabase({ 1: '1,AA,3,A,DE\n1,AB,2,F\n1,AC,2,U' });
    const [host, unix] = [database.user(), database.user()];
    const format = hex('C1C1 60 C1C3 4B');
    const record = hex('C8C940') + number('0102') + hex('F4F2');
    await host.ok('OP', { architecture, record: hex('E4D7C4 7E F1 4B') });
    await host.ok('N1', { architecture, format, record, commandId: '@@@@' });
    expect((await host.ok('ET', { architecture })).commandId).toBe(number('00000001'));
    expect(await unix.read(1, 'AA-AC.')).toBe('HI \x02\x0142');
    const found = await host.ok('S1', { architecture, search: hex('C1C14B'), value: hex('C8C940'), format });
    expect(found).toMatchObject({ isn: 1, records: [record] });
    const group = await host.ok('L2', {
      architecture,
      commandId: '\xff\xff\xff\xff',
      options: 'M',
      format,
      multifetchSize: 20,
    });
    expect(group.commandId).toBe(number('00000001'));
    expect(group.multifetch).toEqual([
      ['00000001', '00000007', '00000000', '00000001', '00000000'].map(number).join(''),
    ]);
  });
});
