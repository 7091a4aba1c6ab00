import { readdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listMasters } from '../../src/etp/administration.js';
import { historyPages } from '../../src/etp/history.js';
import { addMaster } from '../../src/etp/masters.js';
import { changeStates, claimed, newTask, readState } from '../../src/etp/replicate-state.js';
import { modifyReplicate } from '../../src/etp/replicates.js';
import { Session } from '../../src/etp/session.js';
import { replicateStatuses } from '../../src/etp/status.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import { replicateContinuously } from '../../src/etp/tasks/continuous.js';
import { readStopFlag, setStopFlag } from '../../src/etp/tasks/control.js';
import { openHome } from '../../src/home/home.js';
import {
  change,
  define,
  id,
  load,
  loggedIn,
  makeMaster,
  makeReplicate,
  masterOf,
  only,
  recordsOf,
  remove,
  replicate,
  replicateOf,
  states,
  store,
  transact,
  update,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { hire, isSound, lose, numbersIn, openBranches, readArchive, restore, save } from './site.js';

const CURRENT = { '20/11': 'ok 0', '30/11': 'ok 0' };

async function etDataOf(site, user) {
  const connection = site.database(10).connect();
  const { records } = await connection.call({ command: 'RE', options: 'I', additions1: user, buffers: [{}] });
  await connection.close();
  return records[0];
}

test('a whole home comes back in an empty one, and replicates on with what was pending', async () => {
  const site = await openBranches();
  await hire(site, 3, '10/11', { user: 'ANNA', etData: 'line 3' });
  const bytes = await save(site);
  const other = await openTestSite();
  expect(await restore(other, bytes)).toEqual([]);
  await other.reopen();
  expect(await states(other)).toEqual({ '20/11': 'ok 1', '30/11': 'ok 1' });
  expect(await etDataOf(other, 'ANNA')).toBe('line 3');
  await hire(other, 5);
  await replicate(other);
  await cleanUpLogs(other);
  expect([await numbersIn(other, '20/11'), await numbersIn(other, '30/11')]).toEqual([
    [1, 2, 3, 5],
    [1, 3, 5],
  ]);
  expect([await isSound(other), await loggedIn(other), other.identity]).toEqual([true, 0, site.identity]);
  await expect(hire(other, 5)).rejects.toThrow('response 198');
});

test('a whole home goes back in place, with its ET data, and stamps keep rising', async () => {
  const site = await openBranches();
  await hire(site, 3, '10/11', { user: 'ANNA', etData: 'then' });
  const bytes = await save(site);
  await hire(site, 4, '10/11', { user: 'ANNA', etData: 'later' });
  const last = await hire(site, 5, '10/11', { user: 'BERT', etData: 'new' });
  await replicate(site);
  await cleanUpLogs(site);
  site.time.advance(-60_000);
  expect(await restore(site, bytes)).toEqual([]);
  expect([await etDataOf(site, 'ANNA'), await etDataOf(site, 'BERT')]).toEqual(['then', '']);
  expect((await hire(site, 7)) > last).toBe(true);
  await cleanUpLogs(site);
  await replicate(site);
  expect([await numbersIn(site, '20/11'), await states(site)]).toEqual([[1, 2, 3, 7], CURRENT]);
});

test('ET data stays when other files of the database do', async () => {
  const site = await openBranches();
  await define(site, '10/12');
  await hire(site, 1, '10/12', { user: 'ANNA', etData: 'then' });
  const bytes = await save(site);
  await hire(site, 2, '10/12', { user: 'ANNA', etData: 'later' });
  await restore(site, bytes, '10/11');
  expect([await etDataOf(site, 'ANNA'), await numbersIn(site, '10/12')]).toEqual(['later', [1, 2]]);
});

test('a master goes with its log and the other masters of that log, and a confirmation file with its replicates', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11');
  await makeMaster(site, '10/12');
  await makeMaster(site, '10/13', { logFnr: 160 });
  await makeReplicate(site, '20/11');
  await makeReplicate(site, '20/12', '10/12');
  const saved = async (name) =>
    (await readArchive(await save(site, name))).contents.databases[0].files.map(({ fnr }) => fnr);
  expect([await saved('10/11'), await saved('10/160'), await saved('20/11'), await saved('20/153')]).toEqual([
    [11, 12, 152],
    [13, 160],
    [11],
    [11, 12, 153],
  ]);
  await expect(save(site, '10/99')).rejects.toThrow('ETP0301');
  await expect(restore(site, await save(site, '10/11'), '10/13')).rejects.toThrow('ETP0527');
});

test.each([0, 1, 5])(
  'a restored master is found behind its replicates after %i more transactions, and repair cures it',
  async (more) => {
    const site = await openBranches();
    const bytes = await save(site, '10/11');
    await hire(site, 3);
    await hire(site, 4);
    await replicate(site);
    await cleanUpLogs(site);
    expect(await restore(site, bytes)).toEqual(['ETP0538', 'ETP0538']);
    for (let count = 0; count < more; count++) await hire(site, 10 + count);
    await cleanUpLogs(site);
    expect((await replicateStatuses(site)).map(({ state, problem }) => [state, problem.code])).toEqual(
      Array(2).fill(['error', 'ETP0413']),
    );
    expect((await replicate(site)).codes).toContain('ETP0413');
    expect(await numbersIn(site, '20/11')).toEqual([1, 2, 3, 4]);
    expect([await isSound(site), await isSound(site, { repair: true })]).toEqual([false, true]);
    expect([await recordsOf(site, '20/11'), await states(site)]).toEqual([await recordsOf(site, '10/11'), CURRENT]);
  },
);

test('stamps pass those of the replicates though the database was lost and the clock is behind', async () => {
  const site = await openBranches();
  const bytes = await save(site);
  const last = await hire(site, 3);
  await replicate(site);
  await lose(site, 10);
  site.time.advance(-60_000);
  await restore(site, bytes, '10/11');
  expect((await hire(site, 4)) > last).toBe(true);
});

test('a restored replicate holds the log again, or is told of its gap', async () => {
  const site = await openBranches();
  const bytes = await save(site, '20/11');
  await hire(site, 3);
  await replicate(site);
  expect(await restore(site, bytes)).toEqual([]);
  await cleanUpLogs(site);
  await replicate(site);
  expect(await numbersIn(site, '20/11')).toEqual([1, 2, 3]);
  await cleanUpLogs(site);
  expect(await restore(site, bytes)).toEqual(['ETP0412']);
});

test.each([false, true])('a replicate newer than the archive keeps its pin; database lost: %s', async (lost) => {
  const site = await openBranches();
  const bytes = await save(site, '10/11');
  await makeReplicate(site, '40/11');
  if (lost) await lose(site, 10);
  expect(await restore(site, bytes)).toEqual([]);
  await hire(site, 3);
  await replicate(site, { databases: { first: 20, last: 30 } });
  await cleanUpLogs(site);
  await replicate(site);
  expect(await numbersIn(site, '40/11')).toEqual([1, 2, 3]);
});

test('a replicate that was saved with other ranges is copied again', async () => {
  const site = await openBranches();
  const bytes = await save(site, '30/11');
  await modifyReplicate(site, replicateOf('30/11', '10/11', only('F')));
  expect(await restore(site, bytes)).toContain('ETP0539');
  await replicate(site);
  expect([await numbersIn(site, '30/11'), await states(site)]).toEqual([[2], CURRENT]);
});

test('a master that joined the log later keeps its records, and its lost entries show as a gap', async () => {
  const site = await openBranches();
  const bytes = await save(site, '10/11');
  await replicate(site);
  await cleanUpLogs(site);
  await makeMaster(site, '10/12');
  await makeReplicate(site, '40/12', '10/12');
  await hire(site, 1, '10/12');
  expect(await restore(site, bytes)).toEqual(['ETP0412']);
  expect([await isSound(site, { repair: true }), await numbersIn(site, '40/12')]).toEqual([true, [1]]);
});

test('a file that has become a master goes back only with the administration file', async () => {
  const site = await openTestSite();
  await define(site, '10/11');
  const bytes = await save(site);
  await addMaster(site, masterOf('10/11'));
  await hire(site, 1);
  await expect(restore(site, bytes, '10/11')).rejects.toThrow('ETP0535');
  expect(await numbersIn(site, '10/11')).toEqual([1]);
  await restore(site, bytes);
  expect([await listMasters(site), await numbersIn(site, '10/11'), await loggedIn(site)]).toEqual([[], [], 0]);
  await addMaster(site, masterOf('10/11'));
});

test("a log does not replace a user's records, and no database changes", async () => {
  const bytes = await save(await openBranches());
  const site = await openTestSite();
  await define(site, '20/153');
  await hire(site, 1, '20/153');
  await expect(restore(site, bytes)).rejects.toThrow('ETP0534');
  expect([await numbersIn(site, '20/153'), await site.database(10).files()]).toEqual([[1], []]);
});

test('criterion K finds its records again, also those without a key', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11', { key: { field: 'AA', format: 'A8' } });
  await transact(site, [store({ isn: 7, AE: 'NO KEY' }), store({ isn: 9, AA: '9' })]);
  await makeReplicate(site, '20/11', '10/11', { criterion: 'K' });
  const other = await openTestSite();
  await restore(other, await save(site));
  await transact(other, [update(7, { AE: 'STILL NONE' }), remove(9)]);
  await replicate(other);
  expect(await recordsOf(other, '20/11')).toEqual([{ isn: 1, AE: 'STILL NONE' }]);
});

test('an administration file comes back without in-use marks, and keeps the stop flag and the later history', async () => {
  const site = await openBranches();
  const mark = (inUse) =>
    changeStates(site, [id('20/11')], (state) => (inUse ? claimed(site, state, newTask(site)) : {}));
  await mark(true);
  const bytes = await save(site, '1/200');
  await mark(false);
  await setStopFlag(site, true);
  await makeReplicate(site, '40/11');
  expect(await restore(site, bytes)).toEqual(['ETP0541']);
  await restore(site, bytes);
  expect([await readState(site, id('20/11')), await readStopFlag(site)]).toEqual([{}, true]);
  const actions = [];
  for await (const page of historyPages(site)) actions.push(...page.map(({ action }) => action.split(':')[0]));
  expect(actions).toEqual([
    'ADD MASTER 10/11',
    'ADD REPLICATE 20/11',
    'ADD REPLICATE 30/11',
    'CONTROL TASKS',
    'ADD REPLICATE 40/11',
    'RESTORE 1/200',
    'RESTORE 1/200',
  ]);
});

test('a replicate that a running task does not give up stops the restore', async () => {
  const site = await openBranches();
  const bytes = await save(site);
  await hire(site, 3);
  await changeStates(site, [id('30/11')], (state) => claimed(site, state, newTask(site)));
  await expect(restore(site, bytes)).rejects.toThrow(/30\/11 is in use/);
  expect([await numbersIn(site, '10/11'), await readState(site, id('20/11'))]).toEqual([[1, 2, 3], {}]);
});

test('the restore waits for an open transaction, which is never mixed with the restored records', async () => {
  const site = await openBranches();
  const bytes = await save(site);
  const session = new Session(site);
  await change(site, session, store({ AA: '3' }));
  const restoring = restore(site, bytes);
  const probe = new Session(site);
  // Response 145 tells that the restore has asked for the file.
  await vi.waitFor(async () => {
    const { response } = await probe.call(10, { command: 'HI', fnr: 11, isn: 1, options: 'R' });
    await probe.backOut();
    expect(response).toBe(145);
  }, 9000);
  expect((await session.commit()).response).toBe(0);
  await restoring;
  expect([await numbersIn(site, '10/11'), await loggedIn(site), await isSound(site)]).toEqual([[1, 2], 2, true]);
  await Promise.all([session.close(), probe.close()]);
});

test('saves under traffic in both directions, replication and clean-up each replicate on without a gap', async () => {
  const first = await openTestSite({ clock: Date.now });
  const site = await openHome({ path: first.path });
  onTestFinished(site.close);
  await makeMaster(site, '10/11');
  await makeMaster(site, '20/12');
  await load(
    site,
    '10/11',
    Array.from({ length: 5000 }, (_, at) => ({ AA: `L${at}` })),
  );
  await makeReplicate(site, '20/11');
  await makeReplicate(site, '10/12', '20/12');
  const stop = new AbortController();
  const busy = async (step) => {
    for (let round = 1; !stop.signal.aborted; round++) await step(round);
  };
  const traffic = Promise.all([
    replicateContinuously(site, { signal: stop.signal }),
    busy((round) => hire(site, round)),
    busy((round) => hire(site, round, '20/12')),
    busy(() => cleanUpLogs(site)),
  ]);
  const archives = [];
  while (archives.length < 4) archives.push(await save(site));
  stop.abort();
  await traffic;
  const sizes = new Set();
  for (const bytes of archives) {
    const other = await openTestSite();
    expect(await restore(other, bytes)).toEqual([]);
    await replicate(other);
    expect([await states(other), await isSound(other)]).toEqual([{ '10/12': 'ok 0', '20/11': 'ok 0' }, true]);
    sizes.add((await recordsOf(other, '10/12')).length);
  }
  expect(sizes.size).toBeGreaterThan(1);
});

test('a task that replicates after every ET goes on after a restore by another process', async () => {
  const site = await openBranches();
  const guest = await openHome({ path: site.path, clock: site.clock });
  onTestFinished(guest.close);
  const bytes = await save(guest);
  const stop = new AbortController();
  const task = replicateContinuously(guest, { signal: stop.signal });
  await hire(site, 3);
  await vi.waitFor(async () => expect(await numbersIn(site, '30/11')).toEqual([1, 3]), 60_000);
  expect(await restore(guest, bytes)).toEqual([]);
  await hire(site, 5);
  await vi.waitFor(async () => expect(await numbersIn(site, '20/11')).toEqual([1, 2, 5]), 60_000);
  stop.abort();
  await task;
});

test.each(['save', 'restore'])('a %s starts again when the holder of the home ends under it', async (command) => {
  const site = await openBranches();
  const guest = await openHome({ path: site.path });
  onTestFinished(guest.close);
  const early = await save(site);
  let handedOver = false;
  const handOver = async () => {
    if (handedOver) return;
    handedOver = true;
    await hire(site, 3);
    await site.close();
  };
  const interrupted = (object, name) => ({ ...object, [name]: (...given) => object[name](...given).finally(handOver) });
  const database = (dbid) => ({
    ...guest.database(dbid),
    snapshot: async () => interrupted(await guest.database(dbid).snapshot(), 'readSection'),
    beginRestore: async (plan) => interrupted(await guest.database(dbid).beginRestore(plan), 'add'),
  });
  if (command === 'save') {
    const other = await openTestSite();
    await restore(other, await save({ ...guest, database }));
    expect([handedOver, await numbersIn(other, '10/11'), await isSound(other)]).toEqual([true, [1, 2, 3], true]);
  } else {
    await restore({ ...guest, database }, early);
    expect([handedOver, await numbersIn(guest, '10/11'), await states(guest)]).toEqual([true, [1, 2], CURRENT]);
  }
});

test('a table that is damaged while its database is open is found, and the folder is kept aside', async () => {
  const site = await openBranches();
  await load(
    site,
    '10/11',
    Array.from({ length: 3000 }, (_, at) => ({ AA: `L${at}`, AE: `NAME ${at * 7919}` })),
  );
  const bytes = await save(site, '10/11');
  await site.reopen();
  await site.database(10).files();
  const folder = join(site.path, 'databases');
  const table = readdirSync(join(folder, '10')).find((name) => name.endsWith('.ldb'));
  const file = await open(join(folder, '10', table), 'r+');
  await file.write(Buffer.alloc(9000, 0xff), 0, 9000, Math.floor((await file.stat()).size * 0.7));
  await file.close();
  expect(await site.database(20).setAside()).toBeUndefined();
  expect(await restore(site, bytes)).toEqual(['ETP0536']);
  await site.reopen();
  await replicate(site);
  expect([(await recordsOf(site, '20/11')).length, await isSound(site)]).toEqual([3002, true]);
  expect(readdirSync(folder).filter((name) => name.startsWith('10'))).toEqual(['10', '10.damaged-20001225T000001000Z']);
});
