import { expect, test } from 'vitest';
import { resetInUse } from '../../src/etp/replicate-state.js';
import { deleteReplicate, modifyReplicate } from '../../src/etp/replicates.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import { verifyFiles } from '../../src/etp/verify/verify.js';
import { ResumingConnection } from '../../src/net/resume/connection.js';
import { Lost } from '../../src/net/rpc/channel.js';
import {
  BY_COUNTRY,
  define,
  id,
  load,
  makeMaster,
  makeReplicate,
  only,
  recordsOf,
  replicate,
  replicateOf,
  states,
  store,
  transact,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';

// The simulation meets each of these only once in hundreds of seeds.

async function siteWithMaster() {
  const site = await openTestSite();
  await makeMaster(site, '10/11', BY_COUNTRY);
  await load(site, '10/11', [{ AL: 'D' }, { AL: 'F' }]);
  return site;
}

/** The site, with `meanwhile` running once before a method of a target or of a database's logging. */
function stalling(site, method: string, meanwhile: () => Promise<unknown>) {
  let ran: Promise<unknown> | undefined;
  const stalled = (part) => ({
    ...part,
    async [method](...given) {
      ran ??= meanwhile();
      await ran;
      return part[method](...given);
    },
  });
  return {
    ...site,
    target: (dbid) => stalled(site.target(dbid)),
    database: (dbid) => ({ ...site.database(dbid), logging: stalled(site.database(dbid).logging) }),
  };
}

async function takeForFrance(site, options = {}) {
  await resetInUse(site, id('20/11'));
  await modifyReplicate(site, replicateOf('20/11', '10/11', only('F')), options);
}

const countries = async (site) => (await recordsOf(site, '20/11')).map(({ AL }) => AL);

test.for(['pin', 'establish', 'apply'])('a copy that is reset before %s leaves nothing of its share', async (step) => {
  const site = await siteWithMaster();
  // The new copy is left at its start, where its confirmation is that of the old one.
  const slow = stalling(site, step, () => takeForFrance(site, { signal: AbortSignal.abort() }));
  await makeReplicate(slow, '20/11', '10/11', only('D'));
  await replicate(site);
  expect(await countries(site)).toEqual(['F']);
  expect(await states(site)).toEqual({ '20/11': 'ok 0' });
});

test('a task that was reset applies no transaction of the old share to a new copy', async () => {
  const site = await siteWithMaster();
  await makeReplicate(site, '20/11', '10/11', only('D'));
  await transact(site, [store({ AL: 'D' })]);
  const slow = stalling(site, 'confirmation', async () => {
    await takeForFrance(site);
    await transact(site, [store({ AL: 'D' }), store({ AL: 'F' })]);
  });
  // A task asks first whether there is work, and only then for its starting point.
  let asked = 0;
  await replicate({ ...site, target: (dbid) => (++asked === 2 ? slow : site).target(dbid) });
  await replicate(site);
  expect(await countries(site)).toEqual(['F', 'F']);
});

test('the end of a slow DELETE REPLICATE leaves the pin of a replicate that was added again', async () => {
  const site = await siteWithMaster();
  await makeReplicate(site, '20/11');
  await deleteReplicate(
    stalling(site, 'unpin', () => makeReplicate(site, '20/11')),
    id('20/11'),
  );
  await transact(site, [store({ AL: 'USA' })]);
  await cleanUpLogs(site);
  await replicate(site);
  expect(await countries(site)).toEqual(['D', 'F', 'USA']);
});

test('verify judges a replicate by the definition that it was copied under', async () => {
  const site = await siteWithMaster();
  await makeReplicate(site, '20/11', '10/11', only('D'));
  const findings = [];
  for await (const { sound } of verifyFiles(stalling(site, 'inspect', () => takeForFrance(site)))) findings.push(sound);
  expect(findings).toEqual([true, true, true]);
  expect(await countries(site)).toEqual(['F']);
});

test.for(['BT', 'ET'])('a transaction whose %s a failed database refused does not join the next', async (command) => {
  const site = await openTestSite();
  await define(site, '10/11');
  let mode: 'well' | 'failed' | 'restarted' = 'well';
  const database = site.database(10);
  const connect = (options) => {
    const line = database.connect(options);
    const call = async (one) => {
      if (mode === 'well') return line.call(one);
      if (mode === 'failed') return { response: 148 };
      mode = 'well';
      await line.close();
      throw new Lost(false);
    };
    return { ...line, call };
  };
  const user = new ResumingConnection({ name: 'DBID 10', find: async () => ({ ...database, connect }) });
  const add = (record) => user.call({ command: 'N1', fnr: 11, buffers: [{ format: 'AL.', record }] });
  await add('OLD');
  mode = 'failed';
  await user.call({ command });
  mode = 'restarted';
  expect((await add('NEW')).response).toBe(9);
  await add('NEW');
  await user.call({ command: 'ET' });
  await user.close();
  expect(await recordsOf(site, '10/11')).toEqual([{ isn: 1, AL: 'NEW' }]);
});
