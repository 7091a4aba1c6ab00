import { expect, test } from 'vitest';
import { listMasters, listReplicates } from '../../src/etp/administration.js';
import { addMaster, modifyMaster } from '../../src/etp/masters.js';
import { readSystemProfile, writeSystemProfile } from '../../src/etp/profiles.js';
import { rebuildAdministration } from '../../src/etp/rebuild/administration.js';
import { rebuildMaster } from '../../src/etp/rebuild/master.js';
import { deleteReplicate, modifyReplicate } from '../../src/etp/replicates.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import { serve } from '../net/serving.js';
import {
  BY_COUNTRY,
  define,
  id,
  loggedIn,
  makeMaster,
  makeReplicate,
  masterOf,
  only,
  recordsOf,
  replicate,
  replicateOf,
  states,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { hire, isSound, lose, numbersIn, openBranches, restore, save } from './site.js';

async function rebuild(site, options = {}) {
  const codes = [];
  const { text } = await rebuildMaster(site, id('10/11'), { notify: ({ code }) => codes.push(code), ...options });
  return { codes, text };
}

const rebuildDefinitions = (site, identity = undefined) => rebuildAdministration(site, { identity, notify() {} });
const definitionsOf = (site) => Promise.all([listMasters(site), listReplicates(site), readSystemProfile(site)]);
const replicateTo = (site, dbid) => replicate(site, { databases: { first: dbid, last: dbid } });

test('a lost master comes back from the full replicate that got furthest; those level with it go on', async () => {
  const site = await openBranches();
  await makeReplicate(site, '40/11');
  await hire(site, 3);
  await replicateTo(site, 30);
  await replicateTo(site, 40);
  const before = await recordsOf(site, '10/11');
  await lose(site, 10);
  expect(await rebuild(site)).toEqual({ codes: ['ETP0412'], text: expect.stringContaining('replicate 40/11') });
  expect(await recordsOf(site, '10/11')).toEqual(before);
  await hire(site, 5);
  await cleanUpLogs(site);
  await replicate(site);
  expect(await states(site)).toEqual({ '20/11': 'error 2', '30/11': 'ok 0', '40/11': 'ok 0' });
  expect([await numbersIn(site, '30/11'), await isSound(site, { repair: true })]).toEqual([[1, 3, 5], true]);
  expect(await recordsOf(site, '20/11')).toEqual(await recordsOf(site, '10/11'));
});

test('a master that was restored from an older archive gets back what its replicate has', async () => {
  const site = await openBranches();
  const bytes = await save(site);
  await hire(site, 3);
  await replicate(site);
  await restore(site, bytes, '10/11');
  await replicate(site);
  expect((await rebuild(site)).codes).toEqual([]);
  await hire(site, 5);
  await replicate(site);
  await cleanUpLogs(site);
  expect([await numbersIn(site, '20/11'), await isSound(site), await loggedIn(site)]).toEqual([[1, 2, 3, 5], true, 0]);
});

test('transactions that only the master has are given up on request alone, and its log keeps those of others', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11');
  await makeMaster(site, '10/12');
  await makeReplicate(site, '20/11');
  await makeReplicate(site, '20/12', '10/12');
  await hire(site, 1);
  await hire(site, 2, '10/12');
  await expect(rebuild(site)).rejects.toThrow('ETP0552');
  expect(await numbersIn(site, '10/11')).toEqual([1]);
  await rebuild(site, { replace: true });
  await hire(site, 3);
  await replicate(site);
  expect([await numbersIn(site, '20/11'), await numbersIn(site, '20/12'), await isSound(site)]).toEqual([
    [3],
    [2],
    true,
  ]);
});

test('a partial replicate is no source', async () => {
  const site = await openBranches();
  await expect(rebuild(site, { from: id('30/11') })).rejects.toThrow('30/11 has key ranges');
  await expect(rebuild(site, { from: id('40/11') })).rejects.toThrow('40/11 is not one of its replicates');
});

test('a lost administration file comes back with ranges, flags, passwords and the system profile', async () => {
  const site = await openBranches();
  await makeMaster(site, '10/12', { logFnr: 160, userExit: true, key: { field: 'AA', format: 'A8' } });
  await modifyMaster(site, masterOf('10/11', BY_COUNTRY));
  await modifyReplicate(site, replicateOf('30/11', '10/11', { ...only('D'), confirmationFnr: 154 }), {
    password: 'SECRET',
  });
  await hire(site, 3);
  await writeSystemProfile(site, { program: 'AFTERET', terminalId: 'T1', verifyConsistency: true });
  await modifyMaster(site, masterOf('10/12', { logFnr: 160, userExit: true, startProgram: true }));
  const before = await definitionsOf(site);
  await lose(site, 1);
  expect(await rebuildDefinitions(site)).toHaveLength(5);
  expect(await definitionsOf(site)).toEqual(before);
  expect(await rebuildDefinitions(site)).toEqual([]);
  await cleanUpLogs(site);
  await replicate(site);
  expect([await numbersIn(site, '30/11'), await states(site)]).toEqual([[1, 3], { '20/11': 'ok 0', '30/11': 'ok 0' }]);
});

test('a new head office is built from a branch alone, under the identity of the lost one', async () => {
  const [lost, branch, head] = [await openTestSite(), await openTestSite(), await openTestSite()];
  const { url } = await serve(branch.database(20));
  for (const site of [lost, head]) await site.remotes.set(20, url);
  await makeMaster(lost, '10/11', BY_COUNTRY);
  await hire(lost, 1);
  await makeReplicate(lost, '20/11');
  await expect(rebuildDefinitions(head)).rejects.toThrow(lost.identity);
  await rebuildDefinitions(head, lost.identity);
  expect(await definitionsOf(head)).toEqual(await definitionsOf(lost));
  await rebuild(head);
  await hire(head, 2);
  await replicate(head);
  expect(await numbersIn(branch, '20/11')).toEqual([1, 2]);
  await expect(rebuildDefinitions(head, 'another')).rejects.toThrow('ETP0564');
});

test('two homes with the same numbers share a master, also after a restore and a rebuild', async () => {
  const centre = await openTestSite();
  await define(centre, '10/11');
  const { url } = await serve(centre.database(10));
  const [one, first] = [await openTestSite(), await openTestSite()];
  for (const site of [one, first]) {
    await site.remotes.set(10, url);
    await addMaster(site, masterOf('10/11'));
    await makeReplicate(site, '20/11');
  }
  await makeReplicate(first, '20/12');
  const other = await openTestSite();
  await other.remotes.set(10, url);
  await restore(other, await save(first));
  await lose(other, 1);
  expect(await rebuildDefinitions(other)).toHaveLength(3);
  await hire(centre, 1);
  await replicate(one);
  await cleanUpLogs(one);
  await deleteReplicate(one, id('20/11'));
  await cleanUpLogs(one);
  expect(await loggedIn(centre)).toBe(1);
  await replicate(other);
  await cleanUpLogs(other);
  expect([await numbersIn(other, '20/11'), await numbersIn(other, '20/12'), await loggedIn(centre)]).toEqual([
    [1],
    [1],
    0,
  ]);
});
