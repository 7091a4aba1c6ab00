import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LAST_STAMP } from '../../src/adabas/stamp.js';
import { alterFile } from '../../src/etp/alter.js';
import { modifyConfirmation } from '../../src/etp/confirmation.js';
import { modifyMaster } from '../../src/etp/masters.js';
import {
  id,
  makeMaster,
  makeReplicate,
  masterOf,
  recordsOf,
  remove,
  replicate,
  STAFF,
  store,
  transact,
  update,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';

async function expectSound(site, records) {
  expect(await recordsOf(site, '20/11')).toEqual(records);
  expect(await site.database(20).checkIndex(11, { repair: false })).toMatchObject({ faults: 0 });
  expect((await site.database(20).files())[0].records).toBe(records.length);
}

test.each([0, 200])('updates that keep the index mix with those that do not, skipping %i ETs', async (skipEts) => {
  const site = await openTestSite();
  await makeMaster(site);
  await transact(
    site,
    ['1', '2', '3', '4'].map((AA) => store({ AA, AE: 'ADAM' })),
  );
  await makeReplicate(site, '20/11');
  await transact(site, [
    update(1, { AM: 1 }),
    update(2, { AE: 'EVE' }),
    update(2, { AE: 'ADAM' }),
    update(3, { AM: 3 }),
  ]);
  await transact(site, [
    update(1, { AE: 'SETH' }),
    remove(3),
    update(4, { AM: 4 }),
    remove(4),
    store({ isn: 4, AA: '4', AE: 'ADAM' }),
  ]);
  await transact(site, [update(1, { AM: 2 }), store({ AA: '3' }), update(5, { AM: 5 })]);
  await replicate(site, { skipEts });
  await expectSound(site, await recordsOf(site, '10/11'));
});

test.each([0, 200])('descriptors that are changed back leave no entry behind, skipping %i ETs', async (skipEts) => {
  const site = await openTestSite();
  await makeMaster(site);
  await transact(site, [store({ AA: '1', AE: 'ADAM', AZ: ['ENG', 'FRE'] }), store({ AA: '2', AE: 'EVE' })]);
  await makeReplicate(site, '20/11');
  await transact(site, [update(1, { AE: 'SETH', AM: 1, AZ: ['GER'] }), update(2, { AA: '3', AE: null })]);
  await transact(site, [update(1, { AE: 'ADAM', AA: '2' }), update(2, { AA: '1' })]);
  await transact(site, [update(1, { AA: '4', AZ: ['ENG', 'FRE'] }), update(2, { AA: '2' }), update(1, { AA: '1' })]);
  await replicate(site, { skipEts });
  await expectSound(site, [
    { isn: 1, AA: '1', AE: 'ADAM', AM: 1, AZ: ['ENG', 'FRE'] },
    { isn: 2, AA: '2' },
  ]);
});

test('an update that was logged before its field became a descriptor leaves no entry behind', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  await transact(site, [store({ AA: '1', AM: 1 })]);
  await makeReplicate(site, '20/11');
  await transact(site, [update(1, { AM: 2 })]);
  const fields = STAFF.fields.map((one) => (one.name === 'AM' ? { ...one, options: ['DE'] } : one));
  await alterFile(site, id('10/11'), { ...STAFF, fields });
  await transact(site, [update(1, { AM: 3 })]);
  await replicate(site);
  await transact(site, [update(1, { AM: 4 })]);
  await replicate(site);
  expect(await site.database(20).fdt(11)).toEqual({ ...STAFF, fields });
  await expectSound(site, [{ isn: 1, AA: '1', AM: 4 }]);
});

test("after an overridden confirmation, the replicate no longer relies on its master's checks", async () => {
  const site = await openTestSite();
  await makeMaster(site);
  await transact(site, [store({ AA: '1' })]);
  await makeReplicate(site, '20/11');
  await transact(site, [remove(1), store({ AA: '2' })]);
  await modifyConfirmation(site, id('20/11'), LAST_STAMP);
  await site.reopen();
  await transact(site, [update(2, { AM: 7 })]);
  await transact(site, [store({ AA: '1' })]);
  expect((await replicate(site)).messages[0].text).toContain('response 198');
  await expectSound(site, [
    { isn: 1, AA: '1' },
    { isn: 2, AA: '2', AM: 7 },
  ]);
});

test('a record that WADUSER2 once kept out arrives with its index entries', async () => {
  const site = await openTestSite();
  writeFileSync(join(site.programsPath, 'WADUSER2.mjs'), 'export default () => false;');
  await makeMaster(site, '10/11', { userExit: true });
  await transact(site, [store({ AA: '1' })]);
  await makeReplicate(site, '20/11');
  await modifyMaster(site, masterOf('10/11'));
  await transact(site, [update(1, { AM: 7 })]);
  await replicate(site);
  await expectSound(site, [{ isn: 1, AA: '1', AM: 7 }]);
});
