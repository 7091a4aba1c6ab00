import { expect, test } from 'vitest';
import { formatStampTime } from '../../src/adabas/stamp.js';
import { addMaster } from '../../src/etp/masters.js';
import { writeSystemProfile } from '../../src/etp/profiles.js';
import { Session } from '../../src/etp/session.js';
import { listTransactions, showTransaction } from '../../src/etp/transactions.js';
import {
  BY_COUNTRY,
  change,
  define,
  id,
  load,
  loggedIn,
  makeMaster,
  makeReplicate,
  masterOf,
  recordsOf,
  remove,
  replicate,
  store,
  transact,
  update,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';

const LOG = id('10/152');

test('stamps read as the times that the manual gives for them', () => {
  expect(formatStampTime('A6A6BDBD561F6000')).toBe('1992-11-26 10:07:29.3');
  expect(formatStampTime('A691B22513246901')).toBe('1992-11-09 16:23:47.8');
});

test('stamps rise when the clock steps back, also across a restart', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  const stamps = [];
  for (const stepMs of [0, 0, -3_600_000, 1]) {
    site.time.advance(stepMs);
    await site.reopen();
    stamps.push((await transact(site, [store({ AE: 'ADAM' })])).stamp);
  }
  expect([...new Set(stamps)].sort()).toEqual(stamps);
  expect((await listTransactions(site, LOG, { limit: 9 })).map(({ stamp }) => stamp)).toEqual(stamps);
});

test('the log has the calls and the ET data of a transaction, and nothing of a back-out or an ordinary file', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  await define(site, '10/50');
  await transact(site, [store({ AA: '9' })], { end: 'BT' });
  await transact(site, [store({ AA: '8' }, '10/50')]);
  const session = new Session(site, 'PAYROLL');
  await session.call(10, { command: 'N1', fnr: 11, buffers: [{ format: 'AA,AE,6.', record: '1       ADAM  ' }] });
  await change(site, session, store({ AA: '2' }, '10/50'));
  await session.call(10, { command: 'E1', fnr: 11, isn: 1 });
  const { stamp } = await session.commit('RESTART 7');
  await session.close();
  expect(await loggedIn(site)).toBe(1);
  expect(await showTransaction(site, LOG, stamp)).toMatchObject({
    user: 'PAYROLL',
    changes: [
      { command: 'N1', file: id('10/11'), isn: 1, format: 'AA,AE,6.', record: '1       ADAM  ' },
      { command: 'E1', isn: 1, format: '', record: '' },
    ],
    et: { command: 'ET', record: 'RESTART 7' },
  });
});

test('NAT3601 backs out an update of the distribution key, and allows one that leaves it as it is', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11', BY_COUNTRY);
  await transact(site, [store({ AL: 'D' })]);
  const session = new Session(site);
  expect(await change(site, session, update(1, { AL: 'D', AE: 'EVE' }))).toMatchObject({ response: 0 });
  expect(await change(site, session, update(1, { AL: 'F' }))).toMatchObject({
    response: 9,
    reason: { code: 'NAT3601' },
  });
  await session.commit();
  await session.close();
  expect(await recordsOf(site, '10/11')).toEqual([{ isn: 1, AL: 'D' }]);
});

test('NAT3602 backs out a transaction over two logs only when the system profile says so', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11');
  await makeMaster(site, '10/12', { logFnr: 154 });
  const both = [store({ AE: 'A' }), store({ AE: 'B' }, '10/12')];
  await transact(site, both);
  await writeSystemProfile(site, { program: '', terminalId: '', verifyConsistency: true });
  await expect(transact(site, both)).rejects.toMatchObject({ code: 'NAT3602' });
  expect([await loggedIn(site), await loggedIn(site, '10/154')]).toEqual([1, 1]);
  expect(await recordsOf(site, '10/11')).toHaveLength(1);
});

test('NAT3603 backs out a transaction on masters in two databases, in all that it touched', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11');
  await makeMaster(site, '11/11');
  await define(site, '12/11');
  const ops = [store({ AE: 'A' }, '12/11'), store({ AE: 'B' }), store({ AE: 'C' }, '11/11')];
  await expect(transact(site, ops)).rejects.toMatchObject({ code: 'NAT3603' });
  for (const file of ['10/11', '11/11', '12/11']) expect(await recordsOf(site, file)).toEqual([]);
  await transact(site, ops.slice(0, 2));
  expect(await recordsOf(site, '12/11')).toEqual([{ isn: 1, AE: 'A' }]);
});

test('a load of a master is logged, and a refresh or drop is refused', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  await makeReplicate(site, '20/11');
  const records = Array.from({ length: 2500 }, (_, index) => ({ isn: index + 1, AA: String(index) }));
  await load(site, '10/11', records);
  await expect(site.database(10).refreshFile(11)).rejects.toMatchObject({ code: 'ETP0314' });
  await expect(site.database(10).dropFile(11)).rejects.toMatchObject({ code: 'ETP0314' });
  await expect(site.database(10).dropFile(152)).rejects.toMatchObject({ code: 'ETP0315' });
  await replicate(site);
  expect(await recordsOf(site, '20/11')).toEqual(records);
});

test('a load that is refused leaves the file and its log as they were', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  await transact(site, [store({ AA: '1' })]);
  await expect(load(site, '10/11', [{ AA: '2' }, { AA: '1' }])).rejects.toMatchObject({ code: 'ETP0307' });
  await expect(load(site, '10/11', [{ AA: '2' }, { AA: '2' }])).rejects.toMatchObject({ code: 'ETP0307' });
  await expect(load(site, '10/11', [{ AA: '2' }, { isn: 1 }])).rejects.toMatchObject({ code: 'ETP0309' });
  expect(await loggedIn(site)).toBe(1);
  await load(site, '10/11', [{ AA: '2' }]);
  expect(await recordsOf(site, '10/11')).toEqual([
    { isn: 1, AA: '1' },
    { isn: 2, AA: '2' },
  ]);
});

test('nobody but the task changes a replicate', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  await transact(site, [store({ AA: '1' })]);
  await makeReplicate(site, '20/11');
  const attempts = [
    () => transact(site, [store({ AA: '2' }, '20/11')]),
    () => transact(site, [update(1, { AE: 'X' }, '20/11')]),
    () => transact(site, [remove(1, '20/11')]),
    () => load(site, '20/11', [{ AA: '2' }]),
    () => site.database(20).refreshFile(11),
    () => site.database(20).dropFile(11),
  ];
  for (const attempt of attempts) await expect(attempt()).rejects.toMatchObject({ code: 'ETP0305' });
  expect(await recordsOf(site, '20/11')).toEqual([{ isn: 1, AA: '1' }]);
});

test('a file becomes a master only between transactions', async () => {
  const site = await openTestSite();
  await define(site, '10/11');
  const session = new Session(site);
  await change(site, session, store({ AA: '1' }));
  const adding = addMaster(site, masterOf('10/11'));
  await change(site, session, store({ AA: '2' }));
  await session.commit();
  await adding;
  await change(site, session, store({ AA: '3' }));
  await session.commit();
  await session.close();
  expect((await listTransactions(site, LOG, { limit: 9 })).map(({ updates }) => updates)).toEqual([1]);
});
