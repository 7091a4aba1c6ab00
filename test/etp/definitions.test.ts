import { expect, test } from 'vitest';
import { listMasters, listReplicates } from '../../src/etp/administration.js';
import { checkDefinitions } from '../../src/etp/checks.js';
import { addMaster, deleteMaster, modifyMaster } from '../../src/etp/masters.js';
import { deleteReplicate, modifyReplicate } from '../../src/etp/replicates.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import {
  BY_COUNTRY,
  define,
  field,
  id,
  load,
  loggedIn,
  makeMaster,
  makeReplicate,
  masterOf,
  only,
  recordsOf,
  replicate,
  replicateOf,
  STAFF,
  states,
  store,
  transact,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';

const refused = (work, code, subject) => expect(work).rejects.toMatchObject({ code, subject });
const rolesIn = async (site, dbid) => (await site.database(dbid).files()).map(({ fnr, roles }) => `${fnr} ${roles}`);

test('a master is refused, with the input at fault, and nothing is created', async () => {
  const site = await openTestSite();
  await define(site, '10/11');
  await define(site, '10/12');
  const key = (name, format) => masterOf('10/11', { key: { field: name, format } });
  await refused(addMaster(site, masterOf('10/99')), 'ETP0301', 'file');
  await refused(addMaster(site, masterOf('77/11')), 'ETP0301', 'file');
  await refused(addMaster(site, masterOf('10/11', { logFnr: 11 }), { master: true, log: false }), 'ETP0406', 'log');
  await refused(addMaster(site, masterOf('10/11', { logFnr: 12 })), 'ETP0406', 'log');
  await refused(addMaster(site, key('ZZ', 'A3')), 'ETP0417', 'keyField');
  for (const name of ['AZ', 'AQ', 'AS']) await refused(addMaster(site, key(name, 'A3')), 'ETP0418', 'keyField');
  for (const format of ['X3', 'N5.2', 'A0', 'I3'])
    await refused(addMaster(site, key('AL', format)), 'ETP0419', 'keyFormat');
  for (const format of ['N3', 'A2']) await refused(addMaster(site, key('AL', format)), 'ETP0420', 'keyFormat');
  await refused(addMaster(site, key('AL', '')), 'ETP0416', 'keyFormat');
  expect(await listMasters(site)).toEqual([]);
  expect(await rolesIn(site, 10)).toEqual(['11 ', '12 ']);
  expect(await site.dbids()).toEqual([1, 10]);
});

test('one file can be administration, log and confirmation file', async () => {
  const site = await openTestSite();
  await makeMaster(site, '1/11', { logFnr: 200 });
  await makeReplicate(site, '1/21', '1/11', { confirmationFnr: 200 });
  await transact(site, [store({ AA: '1' }, '1/11')]);
  await replicate(site);
  await cleanUpLogs(site, { refresh: true });
  expect(await rolesIn(site, 1)).toEqual(['11 master', '21 replicate', '200 administration,confirmation,log']);
  expect(await recordsOf(site, '1/21')).toEqual([{ isn: 1, AA: '1' }]);
  expect(await states(site)).toEqual({ '1/21': 'ok 0' });
});

test('a master joins, changes and leaves a log only while the log has nothing in the way', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  await makeReplicate(site, '20/11');
  await transact(site, [store({ AA: '1' })]);
  await refused(makeMaster(site, '10/12'), 'ETP0409', 'log');
  await refused(modifyMaster(site, masterOf('10/11', { logFnr: 160 })), 'ETP0409', 'log');
  await replicate(site);
  await cleanUpLogs(site);
  await modifyMaster(site, masterOf('10/11', { logFnr: 160 }));
  await transact(site, [store({ AA: '2' })]);
  await replicate(site);
  expect(await recordsOf(site, '20/11')).toHaveLength(2);
  await refused(deleteMaster(site, id('10/11')), 'ETP0411', 'file');
  await deleteReplicate(site, id('20/11'));
  await refused(deleteMaster(site, id('10/11')), 'ETP0410', 'file');
  await cleanUpLogs(site);
  await deleteMaster(site, id('10/11'));
  await transact(site, [store({ AA: '3' })]);
  expect(await loggedIn(site, '10/160')).toBe(0);
  await site.database(10).dropFile(152);
  expect(await rolesIn(site, 10)).toEqual(['11 ', '12 ', '160 log']);
});

test('a replicate is refused, with the input at fault, and nothing is created', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11', BY_COUNTRY);
  await makeMaster(site, '10/12');
  await define(site, '10/50', { ...STAFF, fields: STAFF.fields.slice(0, 3) });
  const ranges = (...pairs) => ({ ranges: pairs.map(([start, end]) => ({ start, end })) });
  await refused(makeReplicate(site, '20/11', '10/50'), 'ETP0402', 'master');
  await refused(makeReplicate(site, '10/12'), 'ETP0405', 'file');
  await refused(makeReplicate(site, '10/152'), 'ETP0405', 'file');
  await refused(makeReplicate(site, '20/153'), 'ETP0405', 'file');
  await refused(makeReplicate(site, '10/50'), 'ETP0427', 'file');
  await refused(makeReplicate(site, '10/21', '10/11', { confirmationFnr: 12 }), 'ETP0407', 'confirmation');
  await refused(makeReplicate(site, '20/11', '10/11', { criterion: 'K' }), 'ETP0423', 'criterion');
  await refused(makeReplicate(site, '20/11', '10/12', only('D')), 'ETP0422', { range: 0, end: 'start' });
  await refused(makeReplicate(site, '20/11', '10/11', ranges(['', ''], ['D', 'LONG'])), 'ETP0424', {
    range: 1,
    end: 'end',
  });
  await refused(makeReplicate(site, '20/11', '10/11', ranges(['F', 'D'])), 'ETP0425', { range: 0, end: 'start' });
  await refused(makeReplicate(site, '20/11', '10/11', only(...'ABCDEFGHIJKLMNO')), 'ETP0426', {
    range: 14,
    end: 'start',
  });
  expect(await listReplicates(site)).toEqual([]);
  expect(await site.dbids()).toEqual([1, 10]);
});

test('numeric key ranges compare as numbers, and a record without a key counts as zero', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11', { key: { field: 'AM', format: 'P9' } });
  await load(
    site,
    '10/11',
    [-20, -3, 0, 9, 10, 100].map((AM) => ({ AM })),
  );
  await makeReplicate(site, '20/11', '10/11', {
    ranges: [
      { start: '-5', end: '9' },
      { start: '', end: '+0100' },
    ],
  });
  expect((await recordsOf(site, '20/11')).map(({ AM }) => AM)).toEqual([-3, undefined, 9, 100]);
});

test('a replicate never replaces records that its master lacks', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  await load(site, '10/11', [{ AA: '1' }, { AA: '2' }]);
  for (const file of ['20/11', '20/12']) await define(site, file);
  await load(site, '20/11', [{ AA: '1' }]);
  await load(site, '20/12', [{ AA: '1' }, { AA: 'OWN' }]);
  await makeReplicate(site, '20/11');
  await refused(makeReplicate(site, '20/12'), 'ETP0428', 'file');
  expect(await recordsOf(site, '20/11')).toEqual(await recordsOf(site, '10/11'));
  expect((await recordsOf(site, '20/12')).at(-1)).toEqual({ isn: 2, AA: 'OWN' });
});

test('a deleted replicate keeps its records, frees the log, and can be added again until someone changes it', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  await transact(site, [store({ AA: '1' })]);
  await makeReplicate(site, '20/11');
  await transact(site, [{ op: 'delete', file: '10/11', isn: 1 }]);
  await deleteReplicate(site, id('20/11'));
  await cleanUpLogs(site);
  expect(await loggedIn(site)).toBe(0);
  expect(await recordsOf(site, '20/11')).toEqual([{ isn: 1, AA: '1' }]);
  await makeReplicate(site, '20/11');
  expect(await recordsOf(site, '20/11')).toEqual([]);
  await deleteReplicate(site, id('20/11'));
  await transact(site, [store({ AA: 'OWN' }, '20/11')]);
  await refused(makeReplicate(site, '20/11'), 'ETP0428', 'file');
});

test('new key ranges or a new master make a new copy, and the key stays while ranges use it', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11', BY_COUNTRY);
  await makeMaster(site, '11/11', {}, { fields: [field('XX', 2, 'U')], derived: [] });
  await load(site, '10/11', [{ AL: 'D' }, { AL: 'F' }]);
  await load(site, '11/11', [{ XX: 42 }]);
  await makeReplicate(site, '20/11', '10/11', only('D'));
  await refused(modifyMaster(site, masterOf('10/11')), 'ETP0421', 'keyField');
  await modifyReplicate(site, replicateOf('20/11', '10/11', only('F')));
  expect(await recordsOf(site, '20/11')).toEqual([{ isn: 2, AL: 'F' }]);
  await modifyReplicate(site, replicateOf('20/11', '11/11'));
  expect(await recordsOf(site, '20/11')).toEqual([{ isn: 1, XX: 42 }]);
  expect(await site.database(10).logging.pins(11)).toEqual([]);
});

test('a password is stored as a hash', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  await makeReplicate(site, '20/11', '10/11', {}, { password: 'SESAME' });
  const stored = JSON.stringify(await site.database(1).documents.scan(200, { prefix: '', limit: 100 }));
  expect(stored).toContain('scrypt$');
  expect(stored).not.toContain('SESAME');
});

test('a database takes 512 masters, and they are listed a page at a time', async () => {
  const site = await openTestSite();
  for (let fnr = 1001; fnr <= 1512; fnr++) await makeMaster(site, `10/${fnr}`);
  await refused(makeMaster(site, '10/11'), 'ETP0414', 'file');
  const numbers = async (page) => (await listMasters(site, page)).map(({ file }) => file.fnr);
  expect(await numbers({ from: id('10/1100'), limit: 2 })).toEqual([1100, 1101]);
  expect(await numbers({ from: id('10/1002'), limit: 5, reverse: true })).toEqual([1002, 1001]);
  expect(await numbers(undefined)).toHaveLength(512);
});

test('the check of definitions names unused keys, logs to share and logs to split', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11', BY_COUNTRY);
  await makeMaster(site, '10/12');
  await makeMaster(site, '10/13', { logFnr: 160 });
  await makeMaster(site, '10/14', { logFnr: 161 });
  await makeMaster(site, '10/15', { logFnr: 161 });
  for (const [file, master] of [
    ['20/11', '10/11'],
    ['30/12', '10/12'],
    ['40/13', '10/13'],
    ['40/14', '10/14'],
  ])
    await makeReplicate(site, file, master);
  expect((await checkDefinitions(site)).map(({ text }) => text).slice(0, 5)).toEqual([
    'Master 10/11 has distribution key AL, and none of its replicates uses it.',
    'Master 10/15 has no replicate.',
    'Masters 10/11 and 10/12 share log 10/152, and have no replicate database in common.',
    'Logs 10/160, 10/161 all go to database(s) 40.',
    'There are 4 pairs of a log and a replicate database.',
  ]);
});
