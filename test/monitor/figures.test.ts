import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { readFigures } from '../../src/cli/monitor/figures.js';
import { Trend } from '../../src/cli/monitor/trend.js';
import { drawMonitor } from '../../src/cli/monitor/view.js';
import { registryOf } from '../../src/cli/services/metrics-registry.js';
import { announcing } from '../../src/etp/presence.js';
import { changeStates, resetError } from '../../src/etp/replicate-state.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import { EtpError } from '../../src/messages/message.js';
import { id, makeMaster, makeReplicate, replicate, store, transact } from '../support/core.js';
import { eventually } from '../support/pty.js';
import { openTestSite } from '../support/site.js';

const HOSTILE = 'a\x1b[2Jb\nc\u202ed\x9b0m{red-fg}"\\';

/** 20/11 keeps up with 0, 2, 4 and 1 transactions a second, and 30/11 is in error. One user holds a record. */
async function openBusySite() {
  const site = { ...(await openTestSite()), process: { host: 'head', pid: 77 } };
  await makeMaster(site);
  for (const file of ['20/11', '30/11']) await makeReplicate(site, file);
  const message = { code: 'ETP0412', severity: 'error', text: HOSTILE };
  await changeStates(site, [id('30/11')], () => ({
    error: { timeMs: site.clock() - 5000, message, transient: false },
  }));
  const user = site.database(10).connect({ origin: { user: 'x\x1b[H', node: '東京\r' } });
  onTestFinished(() => user.close());
  await user.call({ command: 'HI', fnr: 11, isn: 999 });
  const trend = new Trend();
  trend.add(await readFigures(site));
  for (const count of [0, 2, 4, 1]) {
    for (let done = 0; done < count; done++) await transact(site, [store({ AL: 'D' })]);
    await replicate(site);
    site.time.advance(1000);
    trend.add(await readFigures(site));
  }
  return { site, trend, figures: await announcing(site, 'continuous replication', () => readFigures(site)) };
}

test("it shows every figure, and users' text as text", async () => {
  const { trend, figures } = await openBusySite();
  expect(drawMonitor('/home', figures, trend, { rows: 24, columns: 79 }).map(stripVTControlCharacters)).toEqual([
    'etp monitor  2000-12-25 00:00:03  q quits  /home',
    '',
    'Replicate  Master  State  Pending  Lag s  Tx/s  Throughput',
    '30/11      10/11   error        7      3     0  ▁▁▁▁',
    '20/11      10/11   ok           0      0     1  ▁▅█▃',
    '',
    'Log     Transactions  Oldest',
    '10/152             7  2000-12-25 00:00:00',
    '',
    'Task                    User  Process  Since                Host',
    'continuous replication  HAL        77  2000-12-25 00:00:03  head',
    '',
    'User  On       Holds  Since                Host',
    'x?[H  DBID 10      1  2000-12-24 23:59:59  東京?',
    '',
    'Last errors          File',
    '2000-12-24 23:59:54  30/11  ETP0412 a?[2Jb?c?d?0m{red-fg}"\\',
  ]);
});

test('it fits any terminal, says what is left out, and cuts nothing where there is none', async () => {
  const { trend, figures } = await openBusySite();
  const many = { ...figures, replicates: [...Array(40).fill(figures.replicates[0]), figures.replicates[1]] };
  for (const [rows, columns] of [
    [1, 1],
    [3, 10],
    [6, 200],
    [12, 39],
    [24, 79],
    [50, 131],
  ]) {
    const lines = drawMonitor('/home', many, trend, { rows, columns }).map(stripVTControlCharacters);
    expect(lines).toHaveLength(rows);
    expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(columns);
  }
  const usual = drawMonitor('/home', many, trend, { rows: 24, columns: 79 }).map(stripVTControlCharacters);
  expect(usual.slice(2, 4)).toEqual([
    expect.stringMatching(/Throughput \(32 more\)$/),
    expect.stringMatching(/^30\/11/),
  ]);
  expect(usual.at(-1)).toContain('ETP0412');
  const text = 'long '.repeat(200).trim();
  trend.add({ ...many, problems: [{ file: '20/11', message: { code: 'ETP0001', text } }] });
  const whole = drawMonitor('/home', many, trend).join('\n');
  expect([whole.match(/^20\/11 /gm).length, whole.includes(text)]).toEqual([40, true]);
});

test('an error that is over stays among the last ones', async () => {
  const { site, trend } = await openBusySite();
  await resetError(site, id('30/11'));
  trend.add(await readFigures(site));
  expect(trend.problems).toMatchObject([{ file: '30/11', isOver: true }]);
});

test('the metrics are the same figures', async () => {
  const { figures } = await openBusySite();
  const lines = (await registryOf(figures).metrics()).split('\n').filter((line) => /^etp_/.test(line));
  const [healthy, stuck] = ['20/11', '30/11'].map((file) => `replicate="${file}",master="10/11"`);
  expect(lines.filter((line) => !line.endsWith(' 0'))).toEqual([
    'etp_administration_up 1',
    `etp_replicate_state{${healthy},state="ok"} 1`,
    `etp_replicate_state{${stuck},state="error"} 1`,
    `etp_replicate_pending_transactions{${stuck}} 7`,
    `etp_replicate_lag_seconds{${stuck}} 3`,
    `etp_replicate_transactions_total{${healthy}} 7`,
    'etp_master_transactions_total{master="10/11"} 7',
    'etp_log_transactions{log="10/152"} 7',
    'etp_tasks{task="continuous replication"} 1',
    'etp_users{dbid="10"} 1',
    'etp_error_info{file="30/11",code="ETP0412"} 1',
  ]);
  expect(lines).toContain(`etp_replicate_lag_seconds{${healthy}} 0`);
});

test('a figure that cannot be read is unknown, never zero', async () => {
  const { site, trend } = await openBusySite();
  const fail = () => Promise.reject(new EtpError({ code: 'ETP0900', severity: 'error', text: 'Down.', response: 148 }));
  const down = { users: fail, snapshot: fail, documents: { get: fail, scan: fail } };
  const without = (dbid) => readFigures({ ...site, database: (one) => (one === dbid ? down : site.database(one)) });

  const noMaster = await without(10);
  expect(drawMonitor('/home', noMaster, trend).join('\n')).toMatch(/20\/11 +10\/11 +\S*error\S* +\? +\? /);
  expect(await registryOf(noMaster).metrics()).not.toMatch(/pending|lag|log_transactions|dbid="10"/);
  const noAdministration = await without(1);
  expect(noAdministration.problems).toMatchObject([{ file: '1/200', message: { code: 'ETP1350' } }]);
  expect(await registryOf(noAdministration).metrics()).toContain('etp_administration_up 0');
});

test('a task shows between its passes, and no longer once it has ended', async () => {
  const site = { ...(await openTestSite()) };
  const stop = new AbortController();
  const controls = { signal: stop.signal };
  const tasks = [
    replicate(site, { restartIntervalMs: 9000 }, controls),
    cleanUpLogs(site, { restartIntervalMs: 9000 }, controls),
  ];
  const running = async () => (await readFigures(site)).tasks.map(({ activity }) => activity).sort();
  await eventually(async () => expect(await running()).toEqual(['clean-up', 'replication']));
  expect((await readFigures(site)).databases).toEqual([{ dbid: 1, users: [] }]);
  stop.abort();
  await Promise.all(tasks);
  await eventually(async () => expect(await running()).toEqual([]));
});
