import { expect, it } from 'vitest';
import { replicateTransactions } from '../../src/etp/tasks/replication.js';
import { ETP, jsonLines, openCli, parseLines } from '../support/cli.js';
import { openPty } from '../support/pty.js';
import { addReplicates, inHome, openStaff } from './staff.js';

it('says so when nothing is defined', async () => {
  const cli = openCli();
  expect(await cli.succeed('status --json')).toBe('[]\n');
  expect(await cli.succeed('status')).toMatch('Administration file 1/200 defines no master file');
});

it('shows how far each replicate has got, in colour only on a terminal', async () => {
  const cli = await openStaff();
  await addReplicates(cli, '20/11', '30/11');
  const input = jsonLines(['1', '2'].map((AA) => ({ ops: [{ op: 'store', file: '10/11', record: { AA } }] })));
  const [first, second] = parseLines(await cli.succeed('apply -', { input }));
  await inHome(cli, (home) => replicateTransactions(home, { databases: { first: 20, last: 20 } }));

  const statuses = JSON.parse(await cli.succeed('status --json'));
  expect(statuses).toEqual([
    { replicate: '20/11', master: '10/11', state: 'ok', pending: 0, confirmed: second.stamp },
    { replicate: '30/11', master: '10/11', state: 'ok', pending: 2, confirmed: expect.any(String) },
  ]);
  expect(statuses[1].confirmed < first.stamp).toBe(true);
  expect((await cli.succeed('status')).split('\n')).toEqual([
    'Log 10/152  2 transactions',
    expect.stringMatching(/^└─ Master 10\/11 {2}last update \d{4}-/),
    '   ├─ Replicate 20/11  ok  up to date',
    expect.stringMatching(/^ {3}└─ Replicate 30\/11 {2}ok {2}2 pending {2}\d+ (s|min) behind$/),
    '',
  ]);

  for (const [env, coloured] of [
    [{}, true],
    [{ NO_COLOR: '1' }, false],
  ] as const) {
    const pty = openPty([...ETP, 'status', '--home', cli.home], { env });
    await pty.exited;
    expect(pty.output()).toContain('Replicate');
    expect(pty.output().includes('\x1b[32mok')).toBe(coloured);
  }
});
