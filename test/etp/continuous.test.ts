import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { modifyReplicate } from '../../src/etp/replicates.js';
import { replicateContinuously } from '../../src/etp/tasks/continuous.js';
import { setStopFlag } from '../../src/etp/tasks/control.js';
import { EtpError } from '../../src/messages/message.js';
import { describeReply } from '../../src/messages/responses.js';
import {
  BY_COUNTRY,
  interceptRuns,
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

const shortSleep = () => setTimeout(10);
const countries = (site, file) =>
  expect.poll(async () => (await recordsOf(site, file)).map(({ AL }) => AL).join(), { timeout: 60_000 });

function start(site, sleep = shortSleep) {
  const stop = new AbortController();
  const codes = [];
  const running = replicateContinuously(
    { ...site, sleep },
    { signal: stop.signal, onMessage: ({ code }) => codes.push(code) },
  );
  onTestFinished(() => {
    stop.abort();
    return running;
  });
  return codes;
}

async function withReplicates(...names) {
  const site = await openTestSite();
  await makeMaster(site, '10/11', BY_COUNTRY);
  for (const name of names) await makeReplicate(site, name);
  return site;
}

test('each ET wakes the task, which never has to sleep and look', async () => {
  const site = await withReplicates('20/11');
  start(site, (_, signal) => new Promise((resolve) => signal.addEventListener('abort', resolve)));
  for (const [AL, all] of [
    ['D', 'D'],
    ['F', 'D,F'],
    ['E', 'D,F,E'],
  ]) {
    await transact(site, [store({ AL })]);
    await countries(site, '20/11').toBe(all);
  }
});

test('the log tells a waiter of a transaction, and gives up on one that does not come', async () => {
  const site = await withReplicates();
  const { logging } = site.database(10);
  const { stamp } = await transact(site, [store({ AL: 'D' })]);
  expect(await logging.waitForLog(152, stamp, 1)).toBe(false);
  const waiting = logging.waitForLog(152, stamp, 3_600_000);
  await transact(site, [store({ AL: 'F' })]);
  expect(await waiting).toBe(true);
});

test('it follows new and changed definitions, pauses for the stop flag, and gives way to a task', async () => {
  const site = await withReplicates('20/11');
  const codes = start(site);
  await transact(site, [store({ AL: 'D' }), store({ AL: 'F' })]);
  await makeReplicate(site, '30/11', '10/11', only('D'));
  await transact(site, [store({ AL: 'D' })]);
  await countries(site, '30/11').toBe('D,D');
  await expect
    .poll(() => modifyReplicate(site, replicateOf('30/11', '10/11', only('F'))), { timeout: 60_000 })
    .toBeDefined();
  await transact(site, [store({ AL: 'D' }), store({ AL: 'F' })]);
  await countries(site, '30/11').toBe('F,F');
  await setStopFlag(site, true);
  await expect.poll(() => codes, { timeout: 60_000 }).toEqual(['ETP0466']);
  await transact(site, [store({ AL: 'F' })]);
  await setStopFlag(site, false);
  await replicate(site);
  await expect.poll(() => states(site), { timeout: 60_000 }).toEqual({ '20/11': 'ok 0', '30/11': 'ok 0' });
  await countries(site, '20/11').toBe('D,F,D,D,F,F');
});

test('a database that is down holds up no other, is reported once, and catches up', async () => {
  const site = await withReplicates('20/11', '30/11');
  let refusals = 0;
  let down = true;
  const codes = start(
    interceptRuns(site, async (_, apply, dbid) => {
      if (!down || dbid === 30) return apply();
      refusals++;
      throw new EtpError(describeReply({ response: 148 }));
    }),
  );
  await transact(site, [store({ AL: 'D' })]);
  await countries(site, '30/11').toBe('D');
  await expect.poll(() => refusals, { timeout: 60_000 }).toBeGreaterThan(3);
  down = false;
  await countries(site, '20/11').toBe('D');
  await expect.poll(() => codes, { timeout: 60_000 }).toEqual(['ETP0454', 'ETP0467']);
});
