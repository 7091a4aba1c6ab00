import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { EtcInterface } from '../../src/etc/interface.js';
import { readEtcparm } from '../../src/etc/parameters.js';
import { addMaster } from '../../src/etp/masters.js';
import { writeSystemProfile } from '../../src/etp/profiles.js';
import { define, load, loggedIn, makeMaster, masterOf, recordsOf } from '../support/core.js';
import { openTestSite } from '../support/site.js';

const MINUTE_MS = 60_000;
const store = (record, fnr = 11) => ({ command: 'N1', fnr, buffers: [{ format: 'AA,1.', record }] });
const keysIn = async (site, file) => (await recordsOf(site, file)).map(({ AA }) => AA);

/** Masters 10/11 and 30/11, and the ordinary file 10/12. Callers come to the port of database 10. */
async function openEtc(operands) {
  const site = await openTestSite();
  for (const file of ['10/11', '30/11']) await makeMaster(site, file);
  await define(site, '10/12');
  const notices = [];
  const { parameters } = readEtcparm({ name: 'SAMPLE', text: `ETCPARM ${operands}` });
  const etc = new EtcInterface(site, parameters, (one) => notices.push(one));
  function connect(user = '') {
    const connection = etc.connect(10, { origin: { user } });
    onTestFinished(() => connection.close());
    const call = (one, dbid = 0) => connection.call(one, dbid);
    const transact = async (one, dbid = 0) =>
      (await call(one, dbid)).response || (await call({ command: 'ET' }, dbid)).response;
    return { call, transact };
  }
  return { site, etc, connect, notices };
}

test.each([
  ['10', { 0: '10/11', 10: '10/11', 30: 148 }],
  ['10,30', { 0: '10/11', 30: '30/11', 40: 148 }],
  ['*', { 0: '10/11', 30: '30/11', 255: 148 }],
  ['2,(0,30)', { 0: '30/11', 30: 17, 10: 17 }],
  ['(10,30),(30,10)', { 0: '30/11', 10: '30/11', 30: '10/11' }],
])('with %s, each DBID leads to a logged update or to a refusal', async (operands, wanted) => {
  const { site, connect } = await openEtc(operands);
  const user = connect();
  const outcome = {};
  for (const [at, dbid] of Object.keys(wanted).entries()) {
    outcome[dbid] = await user.transact(store(`${at}`), Number(dbid));
    for (const file of ['10/11', '30/11']) if ((await keysIn(site, file)).includes(`${at}`)) outcome[dbid] = file;
  }
  expect(outcome).toEqual(wanted);
  for (const dbid of [10, 30]) {
    expect(await loggedIn(site, `${dbid}/152`)).toBe((await keysIn(site, `${dbid}/11`)).length);
  }
});

test('outside ETP, a program reads masters and updates other files, and no command changes a master', async () => {
  const { site, connect, notices } = await openEtc('30');
  await load(site, '10/11', [{ AA: '1' }]);
  const user = connect();
  expect(await user.transact(store('2', 12))).toBe(0);
  expect((await user.call({ command: 'L1', fnr: 11, isn: 1, buffers: [{ format: 'AA,1.' }] })).records).toEqual(['1']);
  for (const command of ['N1', 'N2', 'A1', 'A4', 'E1', 'E4']) {
    const reply = await user.call({ ...store('3'), command, isn: 1, options: 'H' });
    expect(reply).toMatchObject({ response: 17, subcode: 17, reason: { code: 'ETP1327' } });
  }
  await user.call({ command: 'ET' });
  expect([await keysIn(site, '10/11'), await keysIn(site, '10/12')]).toEqual([['1'], ['2']]);
  expect(notices).toMatchObject([{ text: 'File 10/11 is a master, and ETCPARM leaves DBID 10 out of ETP.' }]);
});

test('TRNAME admits to the masters by the user ID of OP, or else by the name of the connection', async () => {
  const { site, connect } = await openEtc('10,TRNAME=(PAY1,PAY2)');
  expect(await connect('pay1').transact(store('1'))).toBe(0);
  const other = connect('OTHER');
  expect([await other.transact(store('2')), await other.transact(store('2', 12))]).toEqual([17, 0]);
  await other.call({ command: 'OP', additions1: 'PAY2    ' });
  expect(await other.transact(store('3'))).toBe(0);
  await other.call({ command: 'CL' });
  expect(await other.transact(store('4'))).toBe(17);
  expect(await keysIn(site, '10/11')).toEqual(['1', '3']);
});

test.each([
  ['10,TIMEOUT=60', 60],
  ['10', 30],
])('with %s, an idle user is backed out after %i minutes', async (operands, minutes) => {
  const { site, connect } = await openEtc(operands);
  const user = connect();
  await user.call(store('1'));
  site.time.advance(minutes * MINUTE_MS - 1);
  expect(await user.transact(store('2'))).toBe(0);
  await user.call(store('3'));
  site.time.advance(minutes * MINUTE_MS);
  expect(await user.call({ command: 'ET' })).toMatchObject({ response: 9, subcode: 3 });
  expect(await keysIn(site, '10/11')).toEqual(['1', '2']);
});

test('PUSERS bounds the calls under way, PUSERTO frees an old slot, and an ET always gets through', async () => {
  const { site, connect } = await openEtc('10,PUSERS=101,PUSERTO=2');
  const hold = { command: 'HI', fnr: 11, isn: 1 };
  const look = { command: 'RE' };
  const [owner, late] = [connect(), connect()];
  await owner.call(hold);
  const waiting = Array.from({ length: 100 }, () => connect().transact(hold));
  expect((await late.call(look)).response).toBe(0);
  waiting.push(connect().transact(hold));
  site.time.advance(2 * MINUTE_MS - 1);
  expect(await late.call(look)).toMatchObject({ response: 151, reason: { code: 'ETP1328' } });
  expect((await late.call({ command: 'ET' })).response).toBe(0);
  site.time.advance(1);
  expect((await late.call(look)).response).toBe(0);
  await owner.call({ command: 'ET' });
  expect(await Promise.all(waiting)).toEqual(Array(101).fill(0));
});

test('FBOPT reads a long format buffer once for each global format ID, until that is released, old or crowded out', async () => {
  const { site, connect } = await openEtc('10,FBOPT=(ALL,16,64,5)');
  await load(site, '10/11', [{ AA: 'A', AE: 'E' }]);
  await load(site, '10/12', [{ AA: 'a', AE: 'e' }]);
  const user = connect();
  const read = async (name, { id = 'GLOBAL01', length = 16, fnr = 11 } = {}) => {
    const buffers = [{ format: `${name},1.`.padEnd(length) }];
    return (await user.call({ command: 'L1', fnr, isn: 1, additions5: id, buffers })).records?.[0];
  };
  expect([await read('XX'), await read('AA'), await read('AE')]).toEqual([undefined, 'A', 'A']);
  expect([await read('AE', { length: 15 }), await read('AE', { id: 'GLOBAL02' })]).toEqual(['E', 'E']);
  expect([await read('AA', { id: 'ownid123' }), await read('AE', { id: 'ownid123' })]).toEqual(['A', 'E']);
  site.time.advance(5 * MINUTE_MS - 1);
  expect(await read('AE')).toBe('A');
  site.time.advance(5 * MINUTE_MS);
  expect(await read('AE')).toBe('E');
  await user.call({ command: 'RC', additions5: 'GLOBAL01' });
  expect(await read('AA')).toBe('A');
  for (let count = 0; count < 64; count++) await read('AA', { id: `OTHER${count}` });
  expect([await read('AE'), await read('AA', { fnr: 12 })]).toEqual(['E', 'a']);
});

test('ASYNCH runs its program after each ET on a master that asks for a task', async () => {
  const { site, etc, connect, notices } = await openEtc('10,ASYNCH=STARTER');
  writeFileSync(join(site.programsPath, 'PROFILE.js'), 'export default () => {};');
  writeFileSync(
    join(site.programsPath, 'starter.js'),
    'export default (given) => { throw Error(Object.values(given)); };',
  );
  await writeSystemProfile(site, { program: 'PROFILE', terminalId: 'T1', verifyConsistency: false });
  await addMaster(site, masterOf('10/12', { startProgram: true, logFnr: 154 }));
  const user = connect();
  await user.call({ command: 'OP', additions1: 'PAY1' });
  await user.call(store('1', 12));
  await user.call({ command: 'BT' });
  await user.transact(store('2'));
  await user.call(store('3', 12));
  const { stamp } = await user.call({ command: 'ET' });
  await etc.close();
  expect(notices).toMatchObject([
    { severity: 'warning', text: expect.stringContaining(`1/200,10/12,10/154,${stamp},PAY1,T1`) },
  ]);
  expect(await keysIn(site, '10/12')).toEqual(['3']);
});
