import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LAST_STAMP } from '../../src/adabas/stamp.js';
import { modifyConfirmation } from '../../src/etp/confirmation.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import { deleteTransactions } from '../../src/etp/transactions.js';
import { verifyFiles } from '../../src/etp/verify/verify.js';
import { encodeNumber, indexPrefix } from '../../src/store/keys.js';
import { openLevelStore } from '../../src/store/level.js';
import {
  BY_COUNTRY,
  id,
  load,
  makeMaster,
  makeReplicate,
  only,
  recordsOf,
  remove,
  replicate,
  states,
  store,
  transact,
  update,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';

async function verify(site, options = {}) {
  const findings = [];
  for await (const finding of verifyFiles(site, options)) findings.push(finding);
  return {
    sound: findings.every(({ sound }) => sound),
    details: findings.flatMap(({ details }) => details),
    codes: findings.flatMap(({ messages }) => messages.map(({ code }) => code)),
  };
}

async function withStaff(master, rest) {
  const site = await openTestSite();
  await makeMaster(site, '10/11', master);
  await load(
    site,
    '10/11',
    ['D', 'F', 'D', 'D', 'D'].map((AL, index) => ({ AA: `${index + 1}`, AL, AE: 'ADAM', AQ: [{ AS: 1, AT: [2] }] })),
  );
  await makeReplicate(site, '20/11', '10/11', rest);
  return site;
}

const BY_NUMBER = { key: { field: 'AA', format: 'A8' } };
const CHANGES = [remove(1), store({ AA: '6', AL: 'D' }), update(3, { AE: 'EVE', AQ: [{ AS: 1, AT: [3] }] })];
const KINDS = [
  ['a full replicate', {}, {}],
  ['a partial replicate', BY_COUNTRY, only('D')],
  ['criterion K', BY_NUMBER, { criterion: 'K' }],
];

test.each(KINDS)('pending transactions raise no alarm for %s', async (_, master, rest) => {
  const site = await withStaff(master, rest);
  await transact(site, [...CHANGES, store({ AA: '1', AL: 'D' })]);
  expect(await verify(site)).toEqual({ sound: true, details: [], codes: ['ETP0503', 'ETP0503', 'ETP0500'] });
  expect(await states(site)).toEqual({ '20/11': 'ok 1' });
});

test.each(KINDS)('the ISNs and fields that differ are listed, and mended in place, for %s', async (_, master, rest) => {
  const site = await withStaff(master, rest);
  await transact(site, CHANGES);
  await modifyConfirmation(site, id('20/11'), LAST_STAMP);
  await transact(site, [update(4, { AE: 'SETH' })]);
  const details = ['ISN 3: differs in AE, AT', 'ISN 6: missing from the replicate', "ISN 1: not in the master's share"];
  expect(await verify(site)).toMatchObject({ sound: false, details });
  expect(await verify(site, { repair: true, files: [id('20/11')] })).toEqual({
    sound: true,
    details,
    codes: ['ETP0503', 'ETP0502'],
  });
  await replicate(site);
  const share = (await recordsOf(site, '10/11')).filter(({ AL }) => !rest.ranges || AL === 'D');
  expect(await recordsOf(site, '20/11')).toEqual(share);
  expect((await verify(site)).sound).toBe(true);
});

test('a repair that a unique value stands in the way of makes a new copy', async () => {
  const site = await withStaff({}, {});
  await transact(site, [remove(5), store({ AA: '5' })]);
  await modifyConfirmation(site, id('20/11'), LAST_STAMP);
  expect((await verify(site, { repair: true })).codes.at(-1)).toBe('ETP0431');
  expect(await recordsOf(site, '20/11')).toEqual(await recordsOf(site, '10/11'));
});

test('a replicate that has lost part of the log is copied again, and leaves its error state', async () => {
  const site = await withStaff({}, {});
  await deleteTransactions(site, id('10/152'), [(await transact(site, CHANGES)).stamp]);
  await replicate(site);
  expect(await verify(site)).toMatchObject({ sound: false, codes: ['ETP0503', 'ETP0503', 'ETP0412'] });
  expect((await verify(site, { repair: true })).sound).toBe(true);
  expect(await states(site)).toEqual({ '20/11': 'ok 0' });
  expect(await recordsOf(site, '20/11')).toEqual(await recordsOf(site, '10/11'));
});

test('updates, replication and clean-up that go on meanwhile raise no alarm', async () => {
  const site = await withStaff({}, {});
  let rounds = 0;
  const traffic = (async () => {
    for (; rounds < 60; rounds++) {
      const { isns } = await transact(site, [update(1 + (rounds % 5), { AM: rounds }), store({ AE: 'NEW' })]);
      if (rounds % 2) await transact(site, [remove(isns[1])]);
      if (rounds % 3) await replicate(site).then(() => cleanUpLogs(site));
    }
  })();
  const verdicts = [];
  while (rounds < 60) verdicts.push((await verify(site)).sound);
  await traffic;
  expect(verdicts.length).toBeGreaterThan(3);
  expect(verdicts).not.toContain(false);
});

test('a damaged index is found and rebuilt', async () => {
  const site = await withStaff({}, {});
  await site.close();
  const level = await openLevelStore(join(site.path, 'databases', '10'), '10');
  const index = indexPrefix(JSON.parse(level.get('f11')).area);
  const batch = level.batch();
  batch.delete(`${index}ALF\x03${encodeNumber(2)}`);
  batch.put(`${index}AEEVE\x03${encodeNumber(4)}`, '');
  batch.put(`${index}AA3\x03`, encodeNumber(5));
  await batch.write();
  await level.close();
  await site.reopen();
  const details = [
    'ISN 5: stray entry in descriptor AA',
    'ISN 4: stray entry in descriptor AE',
    'ISN 2: missing entry in descriptor AL',
    'ISN 3: missing entry in descriptor AA',
  ];
  expect(await verify(site)).toMatchObject({ sound: false, details });
  expect(await verify(site, { repair: true })).toMatchObject({ sound: true, codes: ['ETP0505', 'ETP0503', 'ETP0500'] });
  expect(await verify(site)).toMatchObject({ sound: true, details: [] });
});
