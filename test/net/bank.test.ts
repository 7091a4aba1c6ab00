import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { replicateContinuously } from '../../src/etp/tasks/continuous.js';
import { connectAdatcp } from '../../src/net/adatcp/client.js';
import { interceptRuns, load, makeMaster, makeReplicate, recordsOf, states } from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { ACCOUNTS, accounts, BT, ET, hold, set } from './calls.js';
import { serve } from './serving.js';

const [CLIENTS, TRANSFERS, COUNT, START] = [50, 10, 40, 10_000];
const total = (records) => records.reduce((sum, { AM }) => sum + AM, 0);

/** Holds are taken in any order, so there are deadlocks. Gives false if the transfer must be tried again. */
async function transfer(connection, { from, to, amount, end }) {
  for (const [isn, change] of [
    [from, -amount],
    [to, amount],
  ]) {
    const { response, records } = await connection.call(hold(isn));
    if (response !== 0) {
      expect([9, 145]).toContain(response);
      await connection.call(BT);
      return false;
    }
    expect((await connection.call(set(isn, Number(records[0]) + change))).response).toBe(0);
  }
  expect((await connection.call(end)).response).toBe(0);
  return true;
}

test('fifty clients move money while it is replicated, and the total is always right', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11', {}, ACCOUNTS);
  await load(site, '10/11', accounts(COUNT, START));
  await makeReplicate(site, '20/11');
  const server = await serve(site.database(10));

  // The replicate changes only by runs, so a look after each one sees every state that it ever has.
  const totals = [];
  let turn = Promise.resolve();
  const watched = interceptRuns(site, (_, apply) => {
    turn = turn.then(apply).then(async (outcome) => {
      totals.push(total(await recordsOf(site, '20/11')));
      return outcome;
    });
    return turn;
  });
  const stop = new AbortController();
  const sleep = (durationMs) => new Promise((resolve) => setTimeout(resolve, durationMs));
  const task = replicateContinuously({ ...watched, sleep }, { signal: stop.signal });
  onTestFinished(() => stop.abort());

  const isn = fc.noBias(fc.integer({ min: 1, max: COUNT }));
  const one = fc.record({
    from: isn,
    to: isn,
    amount: fc.integer({ min: 1, max: 99 }),
    end: fc.constantFrom(ET, ET, ET, BT),
  });
  const plans = fc.sample(fc.array(one, { minLength: TRANSFERS, maxLength: TRANSFERS }), {
    seed: 50,
    numRuns: CLIENTS,
  });
  await Promise.all(
    plans.map(async (plan) => {
      const connection = connectAdatcp(server);
      for (const step of plan) while (!(await transfer(connection, step)));
      await connection.close();
    }),
  );
  await vi.waitFor(async () => expect(await states(site)).toEqual({ '20/11': 'ok 0' }), { timeout: 60_000 });
  stop.abort();
  await task;

  const model = accounts(COUNT, START);
  for (const { from, to, amount } of plans.flat().filter(({ end }) => end === ET)) {
    model[from - 1].AM -= amount;
    model[to - 1].AM += amount;
  }
  expect([await recordsOf(site, '10/11'), await recordsOf(site, '20/11')]).toEqual([model, model]);
  expect(totals.length).toBeGreaterThan(1);
  expect(new Set(totals)).toEqual(new Set([COUNT * START]));
});
