import { describe, expect, test } from 'vitest';
import { EtpError, open } from '../../src/library/index.js';
import { openRelay, serve } from '../net/serving.js';
import { BY_COUNTRY, load, loggedIn, makeMaster, makeReplicate, recordsOf, replicate } from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { all, openClient, PLACES, raw, serveCalls } from './places.js';

const keysIn = async (site, file = '10/11') => (await recordsOf(site, file)).map(({ AA }) => AA);
const outcomes = async (promises) => (await Promise.allSettled(promises)).map(({ reason }) => reason?.response ?? 'ok');

async function openMaster() {
  const site = await openTestSite();
  await makeMaster(site, '10/11', BY_COUNTRY);
  return site;
}

describe.each(Object.entries(PLACES))('on %s', (_, placeOf) => {
  test('calls that are not awaited run in order, with their arguments as they were', async () => {
    const site = await openMaster();
    const db = await open(await placeOf(site));
    const record = { AA: '', AZ: [''] };
    const store = (key) => {
      [record.AA, record.AZ[0]] = [key, key];
      return db.store('10/11', record);
    };
    await Promise.all([
      store('1'),
      store('2'),
      db.commit(),
      store('3'),
      db.backOut(),
      store('4'),
      db.commit(),
      store('5'),
      db.close(),
    ]);
    expect(await recordsOf(site, '10/11')).toMatchObject(['1', '2', '4'].map((key) => ({ AA: key, AZ: [key] })));
    expect(await loggedIn(site)).toBe(2);
    await expect(db.read('10/11', 1)).rejects.toMatchObject({ code: 'ETP1301' });
    await db.close();
  });

  test.each([
    ['a duplicate', 198, (db) => db.store('10/11', { AA: '1' })],
    ['a value that does not fit', 55, (db) => db.store('10/11', { AA: '123456789' })],
    ['a changed distribution key', 9, (db) => db.update('10/11', 1, { AL: 'F' })],
  ])('after %s no part of that transaction is committed, and all of the next', async (_, response, fail) => {
    const site = await openMaster();
    const db = await openClient(await placeOf(site));
    const store = (AA) => db.store('10/11', { AA, AL: 'D' });
    const calls = [store('1'), fail(db), store('2'), db.commit(), store('3'), db.commit()];
    expect(await outcomes(calls)).toEqual(['ok', response, 9, 9, 'ok', 'ok']);
    await expect(calls[3]).rejects.toMatchObject({ code: 'ETP1302' });
    expect(await keysIn(site)).toEqual(['3']);
  });

  test('an error has its code, response and subcode', async () => {
    const site = await openMaster();
    await load(site, '10/11', [{ AL: 'D' }]);
    const error = await (await openClient(await placeOf(site))).update('10/11', 1, { AL: 'F' }).catch((one) => one);
    expect(error).toBeInstanceOf(EtpError);
    expect(error).toMatchObject({ code: expect.stringMatching(/^(NAT3601|ETP0300)$/), response: 9, subcode: 3601 });
  });

  test('clients that hold what they read lose no update', async () => {
    const site = await openMaster();
    await load(site, '10/11', [{ AM: 1 }]);
    const place = await placeOf(site);
    const add = async () => {
      const db = await openClient(place);
      for (let round = 0; round < 10; round++) {
        await db.update('10/11', 1, { AM: (await db.read('10/11', 1, { hold: true })).AM + 1 });
        await db.commit();
      }
    };
    await Promise.all([add(), add(), add()]);
    expect(await recordsOf(site, '10/11')).toEqual([{ isn: 1, AM: 31 }]);
  });

  test('raw calls fill their buffers, share the transaction, and are replicated', async () => {
    const site = await openMaster();
    await makeReplicate(site, '20/11');
    const db = await openClient(await placeOf(site), { user: 'PAYROLL' });
    expect(await raw(db, 'N1', { format: 'AA,1,AL.', record: '1D  ' })).toMatchObject({ response: 0, isn: 1 });
    expect((await raw(db, 'N1', { format: 'AA,1.', record: '1' })).block.readUInt16LE(10)).toBe(198);
    await db.store('10/11', { AA: '2', AL: 'D' });
    const { isns } = await raw(db, 'S1', { search: 'AL.', value: 'D  ', isns: Buffer.alloc(12) });
    expect([0, 4, 8].map((at) => isns.readUInt32LE(at))).toEqual([1, 2, 0]);
    expect((await raw(db, 'L1', { isn: 2, format: 'AA,2.', record: '....' })).record).toBe('2 ..');
    await db.commit('step 7');
    expect((await raw(db, 'RE', { record: '      ' })).record).toBe('step 7');
    await replicate(site);
    expect(await keysIn(site, '20/11')).toEqual(['1', '2']);
  });

  test('a raw ET behind a failed change that was not awaited commits nothing', async () => {
    const site = await openMaster();
    const db = await openClient(await placeOf(site));
    const store = (record) => raw(db, 'N1', { format: 'AA,1.', record });
    const calls = await Promise.all([store('1'), store('1'), store('2'), raw(db, 'ET'), store('3'), raw(db, 'ET')]);
    expect(calls.map(({ response }) => response)).toEqual([0, 198, 9, 9, 0, 0]);
    expect(await keysIn(site)).toEqual(['3']);
  });
});

test('a raw call never reaches past a buffer, and a raw OP cannot garble objects', async () => {
  const site = await openMaster();
  await load(site, '10/11', [{ AA: '1' }]);
  const db = await openClient(site.path);
  const { block } = await raw(db, 'L1', { isn: 1, format: 'AA.', record: ' '.repeat(8) });
  block.writeUInt16LE(10, 10);
  expect(await db.call(block, Buffer.from('AA.'), Buffer.alloc(7))).toBe(146);
  expect((await raw(db, 'L1', { dbid: 0, isn: 1 })).response).toBe(148);
  expect((await raw(db, 'OP', { record: 'UPD,ARC=2.' })).response).toBe(0);
  await expect(db.read('10/11', 1)).rejects.toMatchObject({ code: 'ETP1306' });
  await raw(db, 'CL');
  expect(await db.read('10/11', 1)).toEqual({ isn: 1, AA: '1' });
});

test('masters in two databases get NAT3603 in one transaction, and not after a raw ET', async () => {
  const site = await openMaster();
  await makeMaster(site, '12/11');
  const db = await openClient(site.path);
  await db.store('10/11', { AA: '1' });
  await expect(db.store('12/11', { AA: '1' })).rejects.toMatchObject({ code: 'NAT3603', response: 9 });
  await db.backOut();
  await db.store('10/11', { AA: '2' });
  await raw(db, 'ET');
  await db.store('12/11', { AA: '3' });
  await db.commit();
  expect([await keysIn(site), await keysIn(site, '12/11')]).toEqual([['2'], ['3']]);
});

test('a transaction that a read finds backed out cannot be committed in part', async () => {
  const site = await openMaster();
  const { url } = await serveCalls(site, async (call, send) =>
    call.command === 'L1' ? { ...(await send({ command: 'BT' })), response: 9, subcode: 2 } : send(call),
  );
  const db = await openClient(url);
  const calls = [db.store('10/11', { AA: '1' }), db.read('10/11', 1), db.store('10/11', { AA: '2' }), db.commit()];
  expect(await outcomes(calls)).toEqual(['ok', 9, 9, 9]);
  expect(await keysIn(site)).toEqual([]);
});

test('after a timeout the client opens under its user ID again', async () => {
  const site = await openMaster();
  const database = site.database(10);
  const connect = () => database.connect({ limits: { inactivityMs: 60_000 } });
  const db = await openClient((await serve({ ...database, connect })).url, { user: 'PAYROLL' });
  site.time.advance(60_000);
  await expect(db.store('10/11', { AA: '1' })).rejects.toMatchObject({ response: 9, subcode: 3 });
  await db.backOut();
  await db.store('10/11', { AA: '1' });
  expect(await database.users()).toMatchObject([{ id: 'PAYROLL', holds: 1 }]);
});

test('a broken line loses no transaction, and an ET without an answer says so', async () => {
  const site = await openMaster();
  const relay = await openRelay(await serveCalls(site));
  const db = await openClient(relay.url);
  await all(db.find('10/11', { where: { AA: '1' } }));
  await db.store('10/11', { AA: '1' });
  relay.cut();
  await db.store('10/11', { AA: '2' });
  const cut = relay.cutAt('\xc0\0ET', 'after');
  await expect(db.commit()).rejects.toMatchObject({ code: 'ETP0902', response: 148 });
  await cut;
  expect(await keysIn(site)).toEqual(['1', '2']);
});

test('a URL is one database, and open says what is wrong with it', async () => {
  const site = await openMaster();
  const server = await serveCalls(site);
  const db = await openClient(server.url, { user: 'ONE' });
  await expect(db.store('20/11', { AA: '1' })).rejects.toThrow(`ETP1303 ${server.url} is database 10, not 20.`);
  await db.backOut();
  expect((await raw(db, 'N1', { dbid: 20 })).response).toBe(148);
  await expect(db.xref()).rejects.toMatchObject({ code: 'ETP1304' });
  await expect(open(server.url, { user: 'ONE' })).rejects.toMatchObject({ response: 48 });
  await expect(open(server.url, { user: 'TOO LONG A NAME' })).rejects.toMatchObject({ code: 'ETP1300' });
  await expect(open(`${server.url.replace('//', '//me:secret@')}/10`)).rejects.toThrow(/me:\*\*\*@/);
  await expect(open('http://127.0.0.1')).rejects.toThrow(/scheme/);
  await server.stop();
  await expect(open(server.url)).rejects.toMatchObject({ name: 'EtpError', response: 148 });
});

test('the x-ref gives each replicate of a log with its times and count', async () => {
  const site = await openMaster();
  await makeMaster(site, '10/12', { logFnr: 154 });
  for (const [file, master] of [
    ['20/11', '10/11'],
    ['30/11', '10/11'],
    ['20/12', '10/12'],
  ])
    await makeReplicate(site, file, master);
  const db = await openClient(site.path);
  const times = [];
  for (const AA of ['1', '2']) {
    await replicate(site, { databases: { first: 20, last: 20 } });
    site.time.advance(60_000);
    times.push(new Date(site.clock()));
    await db.store('10/11', { AA });
    await db.commit();
  }
  const common = { log: '10/152', master: '10/11', state: 'ok', lastLogged: times[1], problem: null };
  expect(await db.xref('10/152')).toEqual([
    { ...common, replicate: '20/11', pending: 1, lastApplied: times[0] },
    { ...common, replicate: '30/11', pending: 2, lastApplied: null },
  ]);
  expect((await db.xref()).map((row) => row.replicate)).toEqual(['20/11', '30/11', '20/12']);
  expect(await (await openClient(site.path, { admin: '1/201' })).xref()).toEqual([]);
});
