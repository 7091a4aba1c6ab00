import { expect, test } from 'vitest';
import { withSnapshot } from '../../src/etp/snapshots.js';
import { deleteTransactions } from '../../src/etp/transactions.js';
import { id, makeMaster, store, transact } from '../support/core.js';
import { openTestSite } from '../support/site.js';

const stampsIn = async (snapshot, range) =>
  (await snapshot.readLog(152, { limit: 1000, ...range })).map(({ stamp }) => stamp);

async function write(site, count) {
  const stamps = [];
  while (stamps.length < count) stamps.push((await transact(site, [store({ AL: 'D' })])).stamp);
  return stamps;
}

test('a log reads the same from every entry on, near its head or not, and without what was deleted', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  const all = await write(site, 3);
  await site.reopen();
  all.push(...(await write(site, 70)));
  await deleteTransactions(site, id('10/152'), [all[68]]);
  await withSnapshot(site, 10, async (snapshot) => {
    for (const after of all) {
      const rest = all.filter((stamp) => stamp > after && stamp !== all[68]);
      expect(await stampsIn(snapshot, { after })).toEqual(rest);
      expect(await stampsIn(snapshot, { after, limit: 2 })).toEqual(rest.slice(0, 2));
      expect(await stampsIn(snapshot, { after, reverse: true })).toEqual(rest.toReversed());
      const between = rest.filter((stamp) => stamp >= all[60] && stamp <= all[70]);
      expect(await stampsIn(snapshot, { after, from: all[60], through: all[70] })).toEqual(between);
    }
  });
});

test('a snapshot has no entry that was written after it', async () => {
  const site = await openTestSite();
  await makeMaster(site);
  const [first, second] = await write(site, 2);
  await withSnapshot(site, 10, async (snapshot) => {
    await write(site, 2);
    expect(await stampsIn(snapshot, { after: first })).toEqual([second]);
  });
});
