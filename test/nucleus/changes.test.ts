import { describe, expect, test } from 'vitest';
import { EtpError } from '../../src/messages/message.js';
import { FileLoad } from '../../src/nucleus/load.js';
import { codeOf, isPending, lowerLimit, openDatabase, PEOPLE, THREE, withPeople } from './database.js';

describe('storing, updating and deleting', () => {
  test('others see changes only after ET, and they outlast a restart', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    await ann.ok('A1', { isn: 1, options: 'H', format: 'AC.', record: '011' });
    await ann.ok('E1', { isn: 2 });
    await ann.store('K004ZOE   040');
    const changed = ['K001ADAM  011', '113', 'K003ADAM  030', 'K004ZOE   040'];
    const all = async (user) => [await user.read(1), await user.read(2), await user.read(3), await user.read(4)];
    expect(await all(ann)).toEqual(changed);
    expect(await all(bob)).toEqual([...THREE, '113']);
    const { stamp } = await ann.ok('ET');
    expect(stamp).toBe(database.committed.at(-1).stamp);
    expect(await all(bob)).toEqual(changed);
    await database.restart();
    expect(await all(database.user())).toEqual(changed);
    expect(database.nucleus.catalog.countsOf(1)).toEqual({ records: 3, topIsn: 4 });
  });

  test('BT undoes everything, and CL commits', async () => {
    const { ann, bob } = await withPeople(...THREE);
    await ann.ok('E1', { isn: 1 });
    await ann.store('K004ZOE   040');
    await ann.ok('BT');
    expect([await ann.read(1), await ann.read(4)]).toEqual([THREE[0], '113']);
    await ann.ok('E4', { isn: 1 });
    await ann.ok('CL');
    expect(await bob.read(1)).toBe('113');
  });

  test('N1 takes the lowest ISN above the top that no open transaction has', async () => {
    const { ann, bob } = await withPeople(...THREE);
    await ann.ok('N2', { isn: 5, format: 'AA.', record: 'K005' });
    expect(await bob.store('B001      000', 'B002      000')).toEqual([4, 6]);
    await bob.ok('BT');
    expect((await ann.ok('L1', { options: ' F' })).isn).toBe(4);
    expect(await ann.store('A001      000')).toEqual([4]);
    await ann.ok('E1', { isn: 5 });
    await ann.ok('ET');
    expect(await bob.store('B003      000')).toEqual([6]);
  });

  test('a change that names a wrong ISN or file is refused', async () => {
    const { ann } = await withPeople(...THREE);
    const buffers = { format: 'AA.', record: 'NEW ' };
    expect([
      await ann.code('N2', { isn: 1, ...buffers }),
      await ann.code('N2', { isn: 0, ...buffers }),
      await ann.code('N2', { isn: 2 ** 32, ...buffers }),
      await ann.code('A1', { isn: 9, options: 'H', ...buffers }),
      await ann.code('A1', { isn: 1, ...buffers }),
      await ann.code('E1', { isn: 9 }),
      await ann.code('E1', { isn: 1, fnr: 0 }),
      await ann.code('N1', { fnr: 2, ...buffers }),
      await ann.code('L1', { fnr: 0, isn: 1 }),
      await ann.code('XX'),
    ]).toEqual(['113', '113', '113', '113', '144', '113', '17/6', '17/5', '17/4', '22/1']);
  });

  test('the last ISN can be used, and then N1 has none left', async () => {
    const { ann } = await withPeople();
    await ann.ok('N2', { isn: 0xffff_fffe, format: 'AA.', record: 'LAST' });
    await ann.ok('ET');
    expect(await ann.find('AA,GE.', 'A   ')).toEqual([0xffff_fffe]);
    expect(await ann.code('N1', { format: 'AA.', record: 'MORE' })).toBe('113');
  });

  test('a change that fails leaves no trace, not even its hold, and the transaction open', async () => {
    const { ann, bob } = await withPeople(...THREE);
    await ann.store('K004ZOE   040');
    const reply = await ann.call('A1', { isn: 1, options: 'H', format: 'AB,AC.', record: 'OTHER x!y' });
    expect(reply).toMatchObject({ response: 52, field: 'AC', buffer: 'R', offset: 6, bufferNumber: 1 });
    expect(await bob.code('HI', { isn: 1, options: 'R' })).toBe('0');
    await ann.ok('ET');
    expect([await bob.read(1), await bob.read(4)]).toEqual([THREE[0], 'K004ZOE   040']);
  });

  test('option X replaces the whole record, and one call takes several buffer pairs', async () => {
    const { ann } = await withPeople(...THREE);
    const buffers = [
      { format: 'AC.', record: '077' },
      { format: 'AA.', record: 'K009' },
    ];
    expect((await ann.ok('A1', { isn: 1, options: 'XH', buffers })).decompressedLength).toBe(7);
    const read = await ann.ok('L1', { isn: 1, buffers: [{ format: 'AA,AB.' }, { format: 'AC.' }] });
    expect(read.records).toEqual(['K009      ', '077']);
    const short = await ann.call('L1', { isn: 1, buffers: [{ format: 'AA.' }, { format: 'AC.', recordSize: 2 }] });
    expect(short).toMatchObject({ response: 53, bufferNumber: 2 });
  });

  test('a field with NN needs a value', async () => {
    const ann = (await openDatabase({ 1: '1,AA,2,A\n1,AB,2,A,NC,NN' })).user();
    expect(await ann.call('N1', { format: 'AA.', record: 'XX' })).toMatchObject({ response: 52, field: 'AB' });
    await ann.ok('N1', { format: 'AB.', record: '  ' });
  });

  test('a replicate can be read and not changed', async () => {
    const { database, ann } = await withPeople(...THREE);
    const { catalog, queue } = database.nucleus;
    await queue.commit((writer) => catalog.files.set(writer, 1, { ...catalog.dataFile(1), roles: ['replicate'] }));
    for (const command of ['N1', 'N2', 'A4', 'E1']) {
      expect(await ann.code(command, { isn: 1, format: 'AA.', record: 'NEW ' })).toBe('17/17');
    }
    expect(await ann.read(1)).toBe(THREE[0]);
  });

  test('a transaction that outgrows its memory is backed out, and a record that is too long is refused', async () => {
    const ann = (await openDatabase({ 1: '1,AA,0,A,LB,NB,NU,NV\n1,AB,0,A,LB,NB,NU,NV' })).user();
    lowerLimit('transactionBytes', 100_000);
    const store = (format: string, bytes: number) => ann.code('N1', { format, record: 'x'.repeat(bytes) });
    expect([
      await store('AA,9000000,AB,9000000.', 18e6),
      await store('AA,30000.', 3e4),
      await store('AA,30000.', 3e4),
    ]).toEqual(['49', '0', '9/15']);
    expect(await ann.read(1, 'AAL.')).toBe('113');
  });

  test('option L writes and reads a large object in segments', async () => {
    const ann = (await openDatabase({ 1: '1,AA,0,A,LB,NB,NU' })).user();
    await ann.ok('N1', { format: 'AA,4.', record: 'abcd' });
    const segment = { isn: 1, options: ' L', format: 'AA(*,4).' };
    expect((await ann.ok('A1', { ...segment, isnLowerLimit: 4, record: 'efgh' })).isnLowerLimit).toBe(8);
    expect(await ann.ok('L1', { ...segment, isnLowerLimit: 2 })).toMatchObject({ records: ['cdef'], isnLowerLimit: 6 });
    expect(await ann.ok('L1', { ...segment, isnLowerLimit: 6 })).toMatchObject({ records: ['gh  '], isnLowerLimit: 8 });
    expect(await ann.code('L1', { ...segment, isnLowerLimit: 8 })).toBe('3');
  });
});

describe('unique descriptors', () => {
  const key = (record: string) => ({ format: 'AA.', record });

  test('a duplicate names the field and the record that has the value', async () => {
    const { ann } = await withPeople(...THREE);
    const reply = await ann.call('N1', key('K002'));
    expect([codeOf(reply), reply.field, reply.reason.text]).toEqual(['198/1', 'AA', expect.stringContaining('ISN 2')]);
    expect(await ann.store('K004      000')).toEqual([4]);
    expect(await ann.code('A1', { isn: 1, options: 'H', ...key('K004') })).toBe('198/1');
  });

  test("another's open transaction ties up both the values that it takes and those that it frees", async () => {
    const { ann, bob } = await withPeople(...THREE);
    await ann.ok('A1', { isn: 1, options: 'H', ...key('NEW ') });
    expect([await bob.code('N1', key('NEW ')), await bob.code('N1', key('K001'))]).toEqual(['198/2', '198/1']);
    await ann.ok('BT');
    expect([await bob.code('N1', key('NEW ')), await bob.code('N1', key('K001'))]).toEqual(['0', '198/1']);
  });

  test('two records can exchange their values in one transaction', async () => {
    const { ann, bob } = await withPeople(...THREE);
    await ann.ok('A4', { isn: 1, ...key('TEMP') });
    await ann.ok('A4', { isn: 2, ...key('K001') });
    await ann.ok('A4', { isn: 1, ...key('K002') });
    await ann.ok('ET');
    expect([await bob.find('AA.', 'K001'), await bob.find('AA.', 'K002'), await bob.find('AA.', 'TEMP')]).toEqual([
      [2],
      [1],
      [],
    ]);
  });

  test('a value stays taken while its commit is on its way to the disk', async () => {
    const { database, ann, bob } = await withPeople();
    await ann.ok('N1', key('K001'));
    const write = database.stallWrite();
    const ending = ann.ok('ET');
    await write.reached;
    expect(await bob.code('N1', key('K001'))).toBe('198/2');
    expect(await bob.store('K002      000')).toEqual([2]);
    write.resume();
    await ending;
  });
});

describe('the commit hook', () => {
  test('it says whether a change is logged, and its response 9 backs the transaction out', async () => {
    const refusal = { code: 'NAT3601', severity: 'error', text: 'No.', response: 9 } as const;
    const database = await openDatabase(
      { 1: PEOPLE, 2: PEOPLE },
      {
        admit({ fnr, after }) {
          if (after === undefined) throw new EtpError(refusal);
          return fnr === 2;
        },
      },
    );
    const ann = database.user();
    const store = async (fnr: number) => (await ann.ok('N1', { fnr, format: 'AA.', record: 'K001' })).logged;
    expect([await store(1), await store(2)]).toEqual([false, true]);
    expect(await ann.call('E1', { isn: 1 })).toEqual({ response: 9, subcode: 3601, reason: refusal });
    await ann.ok('ET');
    expect(database.committed).toEqual([]);
  });

  test('a fault of ours rejects the call, and nothing of the transaction can commit', async () => {
    const admit = ({ isn }) => {
      if (isn === 2) throw new TypeError('broken');
      return false;
    };
    const database = await openDatabase(undefined, { admit });
    const ann = database.user();
    await ann.store(THREE[0]);
    await expect(ann.store(THREE[1])).rejects.toThrow('broken');
    expect(await ann.read(1)).toBe('113');
  });

  test('after a failed write every call gets response 148', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    await ann.ok('E1', { isn: 1 });
    database.disk.beforeWrite = () => Promise.reject(new Error('disk full'));
    expect(await ann.call('ET')).toMatchObject({
      response: 148,
      reason: { text: expect.stringContaining('disk full') },
    });
    expect(await bob.read(2)).toBe('148');
  });
});

describe('refresh', () => {
  test('E1 with ISN 0 and a blank command ID empties the file and starts its ISNs again', async () => {
    const { ann } = await withPeople(...THREE);
    await ann.ok('E1', { commandId: '    ' });
    expect(await ann.find('AB.', 'ADAM  ')).toEqual([]);
    expect(await ann.store(THREE[2])).toEqual([1]);
  });

  test('it is refused without the blanks, in a transaction, and while another user has the file', async () => {
    const { ann, bob } = await withPeople(...THREE);
    expect([await ann.code('E1'), await ann.code('E1', { commandId: '\0\0\0\0' })]).toEqual(['114/1', '114/1']);
    await ann.ok('HI', { isn: 1 });
    expect([await ann.code('E1', { commandId: '    ' }), await bob.code('E1', { commandId: '    ' })]).toEqual([
      '114/2',
      '114/3',
    ]);
    expect(await ann.read(1)).toBe(THREE[0]);
  });
});

test('a store waits for a load, and then finds the file as the load left it', async () => {
  const { database, ann } = await withPeople();
  const load = await FileLoad.begin(database.nucleus, 1, '');
  await load.add([{ isn: 7, image: '\x04K007' }]);
  expect(await ann.code('N1', { options: 'R', format: 'AA.', record: 'K001' })).toBe('145/2');
  const storing = ann.store(THREE[0]);
  expect(await isPending(storing)).toBe(true);
  await load.commit();
  expect(await storing).toEqual([8]);
  expect(await ann.code('N1', { format: 'AA.', record: 'K007' })).toBe('198/1');
});

test('the nucleus fills system fields, whatever the caller gives', async () => {
  const fdt = [
    '1,AA,2,A',
    '1,CT,14,U,DT=E(DATETIME),SY=TIME,CR',
    '1,UT,14,U,DT=E(DATETIME),SY=TIME',
    '1,OU,8,A,MU,NU,SY=OPUSER',
    '1,SU,8,A,SY=SESSIONUSER',
    '1,JN,8,A,SY=JOBNAME,CR',
  ];
  const database = await openDatabase({ 1: fdt.join('\n') });
  const ann = database.user({ origin: { user: 'ann', job: 'PAYROLL' } });
  await ann.ok('OP', { additions1: 'FIRST' });
  await ann.ok('N1', { format: 'AA,UT.', record: 'XX19990101000000' });
  await ann.ok('CL');
  database.time.advance(61_000);
  const bob = database.user({ origin: { user: 'bob', job: 'OTHER' } });
  await bob.ok('OP', { additions1: 'SECOND', record: "TZ='Europe/Berlin'." });
  await bob.ok('A4', { isn: 1, format: 'AA,CT.', record: 'YY19990101000000' });
  expect(await bob.read(1, "CT,' ',UT,' ',OU1-2,SU,JN.")).toBe(
    '20240517103015 20240517103116 SECOND  FIRST   bob     PAYROLL ',
  );
});
