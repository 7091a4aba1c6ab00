import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatFileId } from '../../src/adabas/file-id.js';
import { readDefinition } from '../../src/adabas/source/read.js';
import { fillDemo } from '../../src/cli/demo/fill.js';
import { replicateStatuses } from '../../src/etp/status.js';
import { employees } from '../support/demo/records.js';
import { openTestSite } from '../support/site.js';

const CUTS = 12;

async function contentsOf(site) {
  const counts = {};
  for (const dbid of [10, 20, 30]) {
    for (const { fnr, records } of await site.database(dbid).files()) counts[`${dbid}/${fnr}`] = records;
  }
  const statuses = await replicateStatuses(site);
  return { counts, replicates: statuses.map((one) => `${formatFileId(one.replicate)} ${one.state} ${one.pending}`) };
}

const FILLED = {
  counts: {
    ...{ '10/11': 1107, '10/12': 993, '10/152': 24, '20/11': 1107, '20/153': 1, '30/153': 1 },
    '30/11': [...employees()].filter(({ AL }) => AL === 'D' || AL === 'F').length,
  },
  replicates: ['20/11 ok 24', '30/11 ok 24'],
};

/** A site that reaches no database after so many uses, as if its process had died. */
function mortal(site, limit = Number.POSITIVE_INFINITY) {
  const life = { uses: 0 };
  const guarded = (reach) => (dbid) => {
    if (++life.uses > limit) throw new Error('died');
    return reach(dbid);
  };
  return { ...site, life, database: guarded(site.database), target: guarded(site.target) };
}

test('an empty home is filled once', async () => {
  const site = await openTestSite();
  expect(await fillDemo(site)).toBe(true);
  expect(await contentsOf(site)).toEqual(FILLED);
  expect(await fillDemo(site)).toBe(false);
  expect(await contentsOf(site)).toEqual(FILLED);
});

test('a filling that is cut short is finished by the next', async () => {
  const whole = mortal(await openTestSite());
  await fillDemo(whole);
  // The last two uses are the transactions', which leave a usable demo however far they get.
  const span = whole.life.uses - 2;
  for (let cut = 0; cut < CUTS; cut++) {
    const site = await openTestSite();
    const limit = Math.floor((span * (cut + 0.5)) / CUTS);
    await expect(fillDemo(mortal(site, limit))).rejects.toThrow('died');
    await site.reopen();
    expect(await fillDemo({ ...site, hasEnded: () => true }), `after ${limit} uses`).toBe(true);
    expect(await contentsOf(site), `after ${limit} uses`).toEqual(FILLED);
    await site.close();
  }
});

test.each([
  [11, false],
  [11, true],
  [99, true],
])("the user's file 10/%i is left alone (after a filling that was cut short: %s)", async (fnr, unfinished) => {
  const site = await openTestSite();
  if (unfinished) writeFileSync(join(site.path, 'demo-unfinished'), '');
  await site.database(10).defineFile(fnr, readDefinition({ source: { name: 'x', text: '1,AA,8,A' } }).fdt);
  expect(await fillDemo(site)).toBe(false);
  expect(await contentsOf(site)).toEqual({ counts: { [`10/${fnr}`]: 0 }, replicates: [] });
});
