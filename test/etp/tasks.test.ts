import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIRST_STAMP, LAST_STAMP } from '../../src/adabas/stamp.js';
import { modifyConfirmation } from '../../src/etp/confirmation.js';
import { addMaster } from '../../src/etp/masters.js';
import { changeStates, readState, resetError, resetInUse } from '../../src/etp/replicate-state.js';
import { Session } from '../../src/etp/session.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import { setStopFlag } from '../../src/etp/tasks/control.js';
import { deleteTransactions, listTransactions } from '../../src/etp/transactions.js';
import { EtpError } from '../../src/messages/message.js';
import { describeReply } from '../../src/messages/responses.js';
import {
  BY_COUNTRY,
  define,
  field,
  id,
  interceptRuns,
  load,
  loggedIn,
  makeMaster,
  makeReplicate,
  masterOf,
  only,
  recordsOf,
  remove,
  replicate,
  STAFF,
  states,
  store,
  transact,
  update,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';

const LOG = id('10/152');
const UNCHECKED = { checks: { replicate: false, confirmation: true } };

async function withPending(count, ...replicates) {
  const site = await openTestSite();
  await makeMaster(site, '10/11', BY_COUNTRY);
  for (const name of replicates) await makeReplicate(site, name);
  const stamps = [];
  for (let number = 1; number <= count; number++) {
    stamps.push((await transact(site, [store({ AA: `${number}A` }), store({ AA: `${number}B` })])).stamp);
  }
  return { site, stamps };
}

test.each([
  [0, 10],
  [3, 5],
  [4, 4],
  [200, 1],
])('with ETs skipped for %i updates, ten transactions of two take %i commits', async (skipEts, ets) => {
  const { site } = await withPending(10, '20/11');
  expect(await states(site)).toEqual({ '20/11': 'ok 10' });
  const { databases } = await replicate(site, { skipEts });
  expect(databases).toMatchObject([{ dbid: 20, replicates: 1, transactions: 10, stores: 20, ets }]);
  expect(await recordsOf(site, '20/11')).toEqual(await recordsOf(site, '10/11'));
});

test('the ranges of logs and databases choose what is replicated', async () => {
  const { site } = await withPending(1, '20/11', '30/11');
  expect((await replicate(site, { logs: { first: id('10/153'), last: id('99/1') } })).codes).toEqual(['ETP0452']);
  await replicate(site, { logs: { first: LOG, last: LOG }, databases: { first: 21, last: 30 } });
  expect(await states(site)).toEqual({ '20/11': 'ok 1', '30/11': 'ok 0' });
});

test("ET data reaches the replicate database under the task's user, or under its own", async () => {
  const { site } = await withPending(0, '20/11', '30/11');
  await transact(site, [store({ AA: '1' })], { user: 'ANN', etData: 'A1' });
  await transact(site, [store({ AA: '2' })], { user: 'BOB', etData: 'B1' });
  await replicate(site, { databases: { first: 20, last: 20 }, userEtData: true });
  await replicate(site);
  const dataOf = async (dbid, user) => {
    const session = new Session(site, user);
    const { records } = await session.call(dbid, { command: 'RE', buffers: [{ recordSize: 2 }] });
    await session.close();
    return records?.[0]?.trim() ?? '';
  };
  expect([await dataOf(20, 'ANN'), await dataOf(20, 'BOB'), await dataOf(20, 'HAL')]).toEqual(['A1', 'B1', '']);
  expect([await dataOf(30, 'ANN'), await dataOf(30, 'HAL')]).toEqual(['', 'B1']);
});

test('a signal ends the task at a transaction boundary and leaves nothing in use', async () => {
  const { site } = await withPending(10, '20/11');
  const controller = new AbortController();
  let runs = 0;
  const watched = interceptRuns(site, (_, apply) => {
    if (++runs === 3) controller.abort();
    return apply();
  });
  expect(await replicate(watched, { skipEts: 0 }, { signal: controller.signal })).toMatchObject({
    stopped: true,
    severity: 'info',
  });
  expect(await recordsOf(site, '20/11')).toHaveLength(6);
  expect(await states(site)).toEqual({ '20/11': 'ok 7' });
});

test('a task restarts at its interval until the stop flag is set, and then none starts', async () => {
  const { site } = await withPending(0, '20/11');
  const startMs = site.clock();
  const passes = [];
  const sleeper = {
    ...site,
    async sleep(durationMs) {
      await site.sleep(durationMs);
      if (site.clock() - startMs === 45_000) await transact(site, [store({ AA: '1' })]);
      if (site.clock() - startMs === 70_000) await setStopFlag(site, true);
    },
  };
  const onSummary = ([{ transactions }]) => passes.push([site.clock() - startMs, transactions]);
  expect(await replicate(sleeper, { restartIntervalMs: 30_000 }, { onSummary })).toMatchObject({ stopped: true });
  expect(passes).toEqual([
    [0, 0],
    [30_000, 0],
    [60_000, 1],
  ]);
  expect(site.clock() - startMs).toBe(70_000);
  expect(await replicate(site)).toMatchObject({ codes: ['ETP0460'], severity: 'warning' });
  expect(await cleanUpLogs(site)).toMatchObject({ stopped: true, logs: [] });
});

test('a refused transaction stops its log and database just before it, and no other database', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11');
  await makeMaster(site, '10/12');
  await define(site, '20/12', { fields: [field('AE', 4, 'A'), ...STAFF.fields.slice(0, 1)], derived: [] });
  await makeReplicate(site, '20/11');
  await makeReplicate(site, '20/12', '10/12', {}, UNCHECKED);
  await makeReplicate(site, '30/12', '10/12');
  const stamps = [];
  for (const AE of ['ADAM', 'EVE', 'ABRAHAM', 'SETH'])
    stamps.push((await transact(site, [store({ AE }), store({ AE }, '10/12')])).stamp);
  expect(await replicate(site)).toMatchObject({
    severity: 'error',
    databases: [{ inError: 1, transactions: 2 }, { inError: 0 }],
  });
  for (const file of ['20/11', '20/12'])
    expect(await recordsOf(site, file)).toEqual([
      { isn: 1, AE: 'ADAM' },
      { isn: 2, AE: 'EVE' },
    ]);
  expect((await readState(site, id('20/12'))).error).toMatchObject({
    transient: false,
    stamp: stamps[2],
    call: { file: id('20/12'), isn: 3, response: 55, record: expect.stringContaining('ABRAHAM') },
  });
  expect(await states(site)).toEqual({ '20/11': 'error 2', '20/12': 'error 2', '30/12': 'ok 0' });
  expect(await replicate(site)).toMatchObject({ severity: 'warning', codes: ['ETP0465', 'ETP0455', 'ETP0451'] });
  expect(await modifyConfirmation(site, id('20/12'), stamps[2])).toMatchObject([{ code: 'ETP0436' }]);
  await resetError(site, id('20/12'));
  await replicate(site);
  expect((await recordsOf(site, '20/12')).map(({ AE }) => AE)).toEqual(['ADAM', 'EVE', 'SETH']);
  expect(await recordsOf(site, '20/11')).toHaveLength(4);
});

test.each([9, 145, 148, 224])('response %i needs no reset, even when the run did land', async (response) => {
  const { site } = await withPending(3, '20/11', '30/11');
  let fired = 0;
  const failing = interceptRuns(site, async (_, apply, dbid) => {
    if (dbid === 30) return apply();
    if (fired++ === 0) await apply();
    throw new EtpError(describeReply({ response }));
  });
  expect(await replicate(failing, { skipEts: 0 })).toMatchObject({ severity: 'warning' });
  expect(await states(site)).toEqual({ '20/11': 'error 2', '30/11': 'ok 0' });
  expect((await replicate(site)).databases[0]).toMatchObject({ transactions: 2 });
  expect(await states(site)).toEqual({ '20/11': 'ok 0', '30/11': 'ok 0' });
});

test('a replicate in use is skipped until it is reset, or its task is known to have ended', async () => {
  const { site } = await withPending(1, '20/11', '30/11');
  const inUse = (pid) => (state) => ({ ...state, inUse: { id: 'other', user: 'SAL', host: 'far', pid, sinceMs: 0 } });
  await changeStates(site, [id('20/11')], inUse(1));
  await changeStates(site, [id('30/11')], inUse(2));
  const { codes } = await replicate({ ...site, hasEnded: ({ pid }) => pid === 2 });
  expect(codes).toEqual(['ETP0457', 'ETP0456', 'ETP0451']);
  expect(await states(site)).toEqual({ '20/11': 'in-use 1', '30/11': 'ok 0' });
  await resetInUse(site, id('20/11'));
  await replicate(site);
  expect(await states(site)).toEqual({ '20/11': 'ok 0', '30/11': 'ok 0' });
});

test('a task that a second one has overtaken applies nothing again', async () => {
  const { site } = await withPending(2, '20/11');
  let second = { databases: [] };
  const slow = interceptRuns(site, async (_, apply) => {
    await resetInUse(site, id('20/11'));
    await transact(site, [remove(1)]);
    second = await replicate(site);
    return apply();
  });
  const first = await replicate(slow);
  expect([first.codes[0], first.databases[0].transactions, second.databases[0].transactions]).toEqual([
    'ETP0458',
    0,
    3,
  ]);
  expect(await recordsOf(site, '20/11')).toEqual(await recordsOf(site, '10/11'));
});

test.each([0, 1, 2])('deleting pending transaction %i is no silent gap', async (index) => {
  const { site, stamps } = await withPending(3, '20/11');
  await deleteTransactions(site, LOG, [stamps[index]]);
  expect(await states(site)).toEqual({ '20/11': 'error 3' });
  const { messages } = await replicate(site);
  expect(messages[0]).toMatchObject({ code: 'ETP0412', hint: 'Copy it again with: etp verify --repair 20/11' });
  expect(await recordsOf(site, '20/11')).toHaveLength(index * 2);
  await modifyConfirmation(site, id('20/11'), stamps[index]);
  await resetError(site, id('20/11'));
  await replicate(site);
  expect(await states(site)).toEqual({ '20/11': 'ok 0' });
  expect(await recordsOf(site, '20/11')).toHaveLength(4);
});

test('a confirmation that is set back keeps the log and has it applied again', async () => {
  const { site } = await withPending(3, '20/11');
  await replicate(site);
  await modifyConfirmation(site, id('20/11'), FIRST_STAMP);
  await cleanUpLogs(site);
  expect([await loggedIn(site), await states(site)]).toEqual([3, { '20/11': 'ok 3' }]);
  await modifyConfirmation(site, id('20/11'), LAST_STAMP);
  await transact(site, [remove(1)]);
  expect((await replicate(site)).databases).toMatchObject([{ transactions: 1, deletes: 1 }]);
});

test('clean-up removes what every replicate has, up to the given stamp, whichever administration file defines it', async () => {
  const { site, stamps } = await withPending(3, '20/11');
  const other = { ...site, admin: id('2/200') };
  await addMaster(other, masterOf('10/11', BY_COUNTRY));
  await makeReplicate(other, '30/11');
  await transact(site, [remove(1)]);
  expect((await cleanUpLogs(site)).logs).toMatchObject([{ removed: 0, kept: 4 }]);
  await replicate(site);
  expect((await listTransactions(site, LOG, { limit: 9 })).map((one) => one.replicated)).toEqual([
    true,
    true,
    true,
    false,
  ]);
  expect((await cleanUpLogs(site, { through: stamps[0] })).logs).toMatchObject([{ removed: 1, kept: 3 }]);
  expect((await cleanUpLogs(site, { skipEts: 0, readsBeforeStopCheck: 1 })).logs).toMatchObject([
    { removed: 2, kept: 1 },
  ]);
  expect((await replicate(other)).severity).toBe('info');
  expect(await recordsOf(site, '30/11')).toEqual(await recordsOf(site, '10/11'));
});

test("an idle master's replicate neither holds up the clean-up of a shared log nor takes it for a gap", async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11');
  await makeMaster(site, '10/12');
  await makeReplicate(site, '20/11');
  await makeReplicate(site, '30/12', '10/12');
  await transact(site, [store({ AA: '1' })]);
  await replicate(site, { databases: { first: 20, last: 20 } });
  await cleanUpLogs(site);
  expect(await loggedIn(site)).toBe(0);
  await transact(site, [store({ AA: '2' }, '10/12')]);
  expect((await replicate(site)).severity).toBe('info');
  expect(await recordsOf(site, '30/12')).toEqual([{ isn: 1, AA: '2' }]);
});

test('an interrupted copy is unreadable, and goes on from where it was although the master has changed', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11', BY_COUNTRY);
  await load(
    site,
    '10/11',
    Array.from({ length: 9000 }, (_, index) => ({ AA: String(index + 1), AL: index % 3 ? 'D' : 'F' })),
  );
  const controller = new AbortController();
  const messages = await makeReplicate(site, '20/11', '10/11', only('D'), {
    signal: controller.signal,
    onProgress: () => controller.abort(),
  });
  expect(messages.at(-1).code).toBe('ETP0432');
  const { copiedThrough } = await site.target(20).confirmation(11);
  expect(copiedThrough).toBeLessThan(8000);
  await expect(recordsOf(site, '20/11')).rejects.toMatchObject({ code: 'ETP0304' });
  await transact(site, [
    remove(2),
    update(8999, { AA: '2' }),
    update(3, { AA: '8999' }),
    remove(8997),
    store({ AL: 'D' }),
  ]);
  await cleanUpLogs(site);
  await site.reopen();
  expect(await states(site)).toEqual({ '20/11': 'error 1' });
  const [{ copied }] = (await replicate(site)).databases;
  const share = (await recordsOf(site, '10/11')).filter(({ AL }) => AL === 'D');
  expect(await recordsOf(site, '20/11')).toEqual(share);
  expect(copied).toBe(share.filter(({ isn }) => isn > copiedThrough).length);
});

test('WADUSER2 has the last word in the copy and in replication, and one that throws loses nothing', async () => {
  const site = await openTestSite();
  const exit = (body) =>
    writeFileSync(join(site.programsPath, 'WADUSER2.mjs'), `export default ({ record }) => { ${body} };`);
  exit("if (record.AE === 'BOOM') throw new Error('no such name'); return record.AM > 0;");
  await makeMaster(site, '10/11', { userExit: true });
  await load(site, '10/11', [{ AM: 1 }, { AM: -2 }, { AM: 3 }]);
  await makeReplicate(site, '20/11');
  expect((await recordsOf(site, '20/11')).map(({ isn }) => isn)).toEqual([1, 3]);
  await transact(site, [update(1, { AM: -1 }), update(2, { AM: 2 })]);
  const { stamp } = await transact(site, [remove(3), store({ AM: 4, AE: 'BOOM' })]);
  expect((await replicate(site)).messages[0].text).toContain('no such name');
  expect((await readState(site, id('20/11'))).error.stamp).toBe(stamp);
  expect((await recordsOf(site, '20/11')).map(({ isn }) => isn)).toEqual([2, 3]);
  exit('return record.AM > 0;');
  await site.reopen();
  await resetError(site, id('20/11'));
  await replicate(site);
  expect((await recordsOf(site, '20/11')).map(({ isn }) => isn)).toEqual([2, 4]);
});

test('the closing message counts a transaction once, however many databases get it', async () => {
  const site = await openTestSite();
  for (const name of ['10/11', '10/12', '11/11']) await makeMaster(site, name);
  const masters = { '20/11': '10/11', '30/11': '10/11', '40/12': '10/12', '20/21': '11/11' };
  for (const [name, master] of Object.entries(masters)) await makeReplicate(site, name, master);
  for (let number = 1; number <= 10; number++) await transact(site, [store({ AA: `${number}` })]);
  await replicate(site, { databases: { first: 20, last: 20 } });
  await transact(site, [store({ AA: 'ONLY 12' }, '10/12')]);
  await transact(site, [store({ AA: 'BOTH' }, '10/12'), store({ AA: 'BOTH' })]);
  await transact(site, [store({ AA: 'OTHER' }, '11/11')]);
  const { messages, databases } = await replicate(site);
  expect(databases.map(({ transactions }) => transactions)).toEqual([2, 11, 2]);
  expect(messages.at(-1).text).toBe('Replication ended: 13 transactions applied, 15 replicate updates.');
});
