import { expect, test } from 'vitest';
import { FIRST_STAMP } from '../../src/adabas/stamp.js';
import { alterFile } from '../../src/etp/alter.js';
import { modifyConfirmation } from '../../src/etp/confirmation.js';
import { amend } from '../../src/etp/documents.js';
import { historyPages } from '../../src/etp/history.js';
import { writeSystemProfile, writeUserProfile } from '../../src/etp/profiles.js';
import { deleteReplicate, modifyReplicate } from '../../src/etp/replicates.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import { deleteTransactions } from '../../src/etp/transactions.js';
import { id, makeMaster, replicateOf, STAFF } from '../support/core.js';
import { openTestSite, START_MS } from '../support/site.js';
import { hire, openBranches } from './site.js';

async function historyOf(site) {
  const entries = [];
  for await (const page of historyPages(site)) entries.push(...page);
  return entries;
}

test('each change is there in words, with its user and time, and without a password', async () => {
  const site = await openBranches();
  const ranges = [
    { start: 'D', end: 'E' },
    { start: 'F', end: 'F' },
  ];
  await modifyReplicate({ ...site, user: 'EVE' }, replicateOf('30/11', '10/11', { ranges }), { password: 'SECRET' });
  await modifyConfirmation(site, id('20/11'), FIRST_STAMP);
  await deleteTransactions(site, id('10/152'), [await hire(site, 3)]);
  await deleteTransactions(site, id('10/152'), {});
  await writeSystemProfile(site, { program: 'AFTERET', terminalId: '', verifyConsistency: true });
  await writeUserProfile(site, 'EVE', {
    confirmExit: true,
    confirmDelete: false,
    confirmSave: true,
    allowedCommands: ['XREF'],
  });
  await deleteReplicate(site, id('30/11'));
  const entries = await historyOf(site);
  expect(entries.map(({ action }) => action.replace(/\b[1-9A-F][0-9A-F]{15}\b/, 'STAMP'))).toEqual([
    'ADD MASTER 10/11: log 10/152, distribution key AL (A3)',
    'ADD REPLICATE 20/11: master 10/11, confirmation 20/153, criterion I, all records',
    "ADD REPLICATE 30/11: master 10/11, confirmation 30/153, criterion I, keys 'D'",
    "MODIFY REPLICATE 30/11: master 10/11, confirmation 30/153, criterion I, keys 'D' to 'E' and 'F', new password",
    'MODIFY CONFIRMATION 20/11: from STAMP (2000-12-25 00:00:01.0) to 0000000000000000 (1900-01-01 00:00:00.0)',
    'DELETE TRANSACTIONS 10/152: STAMP (2000-12-25 00:00:02.0)',
    'DELETE TRANSACTIONS 10/152: from the first through the last',
    'MODIFY SYSPROF: program AFTERET, consistency check on',
    'MODIFY USERPROF EVE: confirms EXIT, SAVE; may run XREF',
    'DELETE REPLICATE 30/11',
  ]);
  expect(entries[3]).toMatchObject({ user: 'EVE', timeMs: START_MS + 2000 });
});

test('a clean-up task that restarts sums up its removals once an hour and at its end', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  const stop = new AbortController();
  let hired = 0;
  const sleep = async () => {
    await hire(site, ++hired);
    site.time.advance(119_000);
    if (hired === 50) stop.abort();
  };
  await cleanUpLogs({ ...site, sleep }, { restartIntervalMs: 500 }, { signal: stop.signal });
  expect((await historyOf(site)).slice(1).map(({ action }) => action)).toEqual([
    'CLEANUP LOGFILE 10/152: 1 transaction deleted',
    'CLEANUP LOGFILE 10/152: 30 transactions deleted',
    'CLEANUP LOGFILE 10/152: 18 transactions deleted',
  ]);
});

test('a long history comes in pages, whole and in order', async () => {
  const site = await openTestSite();
  const actions = Array.from({ length: 1100 }, (_, at) => `ACTION ${at}`);
  for (const action of actions) await amend(site, action);
  const pages = [];
  for await (const page of historyPages(site)) pages.push(page.map(({ action }) => action));
  expect([pages.length, pages.flat()]).toEqual([2, actions]);
});

test('a file alter is recorded only if it changes something', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11');
  const [first, ...others] = STAFF.fields;
  const renamed = { ...STAFF, fields: [{ ...first, longName: 'BADGE' }, ...others] };
  for (const fdt of [STAFF, renamed, renamed, STAFF]) await alterFile(site, id('10/11'), fdt);
  const actions = [];
  for await (const page of historyPages(site)) actions.push(...page.map(({ action }) => action));
  expect(actions.filter((action) => action.startsWith('ALTER'))).toEqual(['ALTER FILE 10/11: long names']);
});
