import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deleteReplicate } from '../../src/etp/replicates.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import {
  BY_COUNTRY,
  id,
  loggedIn,
  makeMaster,
  makeReplicate,
  only,
  recordsOf,
  replicate,
  states,
  transact,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';

const MASTERS = { '10/11': BY_COUNTRY, '10/12': { key: { field: 'AA', format: 'A8' } }, '10/13': { logFnr: 154 } };
const REPLICATES = {
  '20/11': { master: '10/11', holds: () => true },
  '20/12': { master: '10/12', holds: () => true },
  '20/13': { master: '10/13', holds: () => true },
  '10/21': { master: '10/11', rest: only('D', 'F'), holds: ({ AL }) => AL === 'D' || AL === 'F' },
  '30/12': {
    master: '10/12',
    rest: { criterion: 'K', ranges: [{ start: '2', end: '6' }] },
    holds: ({ AA = '' }) => AA >= '2' && AA <= '6',
  },
  '40/12': { master: '10/12', rest: { criterion: 'K' }, holds: () => true },
};

const amount = fc.integer({ min: 1, max: 999_999_999 });
const list = (item) => fc.array(item, { maxLength: 3 });
const income = fc.record(
  { AS: amount, AT: fc.array(amount, { minLength: 1, maxLength: 2 }) },
  { requiredKeys: ['AS'] },
);
const fields = {
  AA: fc.constantFrom('', ...'123456789'),
  AL: fc.constantFrom('', 'D', 'DK', 'F', 'USA'),
  AE: fc.constantFrom('', 'ADAM', 'MÜLLER', '日本'),
  AM: fc.integer({ min: -5, max: 5 }),
  AZ: list(fc.constantFrom('ENG', 'FRE', 'GER')),
  AQ: list(income),
};
const operation = fc.record({
  op: fc.constantFrom('store', 'store', 'update', 'update', 'delete'),
  file: fc.constantFrom(...Object.keys(MASTERS)),
  pick: fc.nat(),
  record: fc.record(fields, { requiredKeys: [] }),
});
const name = fc.constantFrom(...Object.keys(REPLICATES));
const step = fc.oneof(
  {
    weight: 12,
    arbitrary: fc.record({
      ops: fc.array(operation, { minLength: 1, maxLength: 5 }),
      end: fc.constantFrom('ET', 'ET', 'ET', 'BT'),
    }),
  },
  {
    weight: 3,
    arbitrary: fc.record({ skipEts: fc.constantFrom(0, 3, 200), dbid: fc.constantFrom(undefined, 10, 20, 30) }),
  },
  { weight: 2, arbitrary: fc.record({ clean: fc.constantFrom(0, 200) }) },
  { weight: 2, arbitrary: fc.record({ toggle: name }) },
  { weight: 1, arbitrary: fc.record({ clockMs: fc.integer({ min: -60_000, max: 60_000 }), reopen: fc.boolean() }) },
);

const withoutEmpties = (record) =>
  Object.fromEntries(Object.entries(record).filter(([, value]) => value !== 0 && value.length !== 0));

/** Turns a random operation into one that the master must accept, and makes it in the draft. */
function plan(draft, { op, file, pick, record }) {
  const { records } = draft[file];
  const isn = op === 'store' ? ++draft[file].top : [...records.keys()][pick % records.size];
  if (isn === undefined) return [];
  if (op === 'delete') return records.delete(isn) ? [{ op, file, isn }] : [];
  const patch = { ...record };
  if (op === 'update') delete patch[MASTERS[file].key?.field];
  if ([...records].some(([other, { AA }]) => other !== isn && AA === patch.AA)) delete patch.AA;
  if (Object.keys(patch).length === 0) patch.AM = 7;
  records.set(isn, withoutEmpties({ ...records.get(isn), ...patch }));
  return [op === 'store' ? { op, file, record: { isn, ...patch } } : { op, file, isn, record: patch }];
}

const rows = ({ records }) => [...records].sort(([a], [b]) => a - b).map(([isn, record]) => ({ isn, ...record }));
const KEYS = [...Object.keys(fields), 'AS', 'AT'];
const contents = (records) => records.map(({ isn, ...record }) => JSON.stringify(record, KEYS)).sort();

async function expectShare(site, replicateName, model) {
  const { master, holds, rest } = REPLICATES[replicateName];
  const { dbid, fnr } = id(replicateName);
  expect(await site.database(dbid).checkIndex(fnr, { repair: false })).toMatchObject({ faults: 0 });
  const [found, wanted] = [await recordsOf(site, replicateName), rows(model[master]).filter(holds)];
  if (rest?.criterion === 'K') expect(contents(found), replicateName).toEqual(contents(wanted));
  else expect(found, replicateName).toEqual(wanted);
}

async function play(site, steps, seen) {
  let model = Object.fromEntries(Object.keys(MASTERS).map((file) => [file, { top: 0, records: new Map() }]));
  const asOf = new Map();
  const add = async (one) => {
    await makeReplicate(site, one, REPLICATES[one].master, REPLICATES[one].rest);
    asOf.set(one, model);
  };
  for (const [file, rest] of Object.entries(MASTERS)) await makeMaster(site, file, rest);
  for (const one of Object.keys(REPLICATES)) await add(one);
  for (const next of steps) {
    if ('ops' in next) {
      const draft = structuredClone(model);
      await transact(
        site,
        next.ops.flatMap((one) => plan(draft, one)),
        { end: next.end },
      );
      if (next.end === 'ET') model = draft;
    } else if ('skipEts' in next) {
      const databases = next.dbid && { first: next.dbid, last: next.dbid };
      const { severity, databases: summary } = await replicate(site, { skipEts: next.skipEts, databases });
      expect(severity).toBe('info');
      seen.deletes += summary.reduce((sum, { deletes }) => sum + deletes, 0);
      for (const one of asOf.keys()) if (next.dbid === undefined || id(one).dbid === next.dbid) asOf.set(one, model);
      for (const [one, state] of asOf) await expectShare(site, one, state);
    } else if ('clean' in next) {
      for (const { removed } of (await cleanUpLogs(site, { skipEts: next.clean })).logs) seen.removed += removed;
    } else if ('toggle' in next) {
      if (asOf.delete(next.toggle)) await deleteReplicate(site, id(next.toggle));
      else await add(next.toggle);
    } else {
      site.time.advance(next.clockMs);
      if (next.reopen) await site.reopen();
    }
  }
  expect((await replicate(site)).severity).toBe('info');
  for (const file of Object.keys(MASTERS)) expect(await recordsOf(site, file)).toEqual(rows(model[file]));
  for (const one of asOf.keys()) await expectShare(site, one, model);
  expect(await states(site)).toEqual(Object.fromEntries([...asOf.keys()].map((one) => [one, 'ok 0'])));
  await cleanUpLogs(site);
  expect([await loggedIn(site, '10/152'), await loggedIn(site, '10/154')]).toEqual([0, 0]);
}

test('random transactions, replications, clean-ups and restarts leave every replicate equal to the model', async () => {
  const seen = { deletes: 0, removed: 0 };
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 40, maxLength: 80 }), async (steps) => {
      const site = await openTestSite({ keep: true });
      await play(site, steps, seen).finally(site.remove);
    }),
    { seed: 1992, numRuns: 20, endOnFailure: true },
  );
  expect(seen.deletes).toBeGreaterThan(50);
  expect(seen.removed).toBeGreaterThan(50);
});
