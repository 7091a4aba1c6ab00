import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { withReplicate } from '../../src/etp/replicate-state.js';
import { replicateTransactions } from '../../src/etp/tasks/replication.js';
import { ETP, jsonLines, openCli, parseLines } from '../support/cli.js';
import { id, makeMaster, makeReplicate, store, transact } from '../support/core.js';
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

it('shows why a replicate is in error, and who has one in use', async () => {
  const cli = openCli();
  await inHome(cli, async (home) => {
    const exit = "export default ({ replicate }) => { if (replicate === '20/11') throw Error('no\\x1b[2Jway'); };";
    writeFileSync(join(home.programsPath, 'WADUSER2.js'), exit);
    await makeMaster(home, '10/11', { userExit: true });
    for (const file of ['20/11', '30/11']) await makeReplicate(home, file);
    await transact(home, [store({ AA: '1' })]);
    await replicateTransactions(home);
    await withReplicate({ ...home, user: 'HAL' }, id('30/11'), async () => {
      expect(JSON.parse(await cli.succeed('status --json'))).toMatchObject([
        { replicate: '20/11', state: 'error', pending: 1 },
        { replicate: '30/11', state: 'in-use', pending: 0 },
      ]);
      const lines = (await cli.succeed('status')).trimEnd().split('\n');
      expect(lines[2]).toMatch(/^ {3}├─ Replicate 20\/11 {2}error {2}1 pending {2}\d+ (s|min) behind$/);
      expect(lines[3]).toMatch(/^ {3}│ {2}ETP\d{4} .*WADUSER2.*no.\[2Jway/);
      expect(lines[3]).not.toContain('\x1b');
      expect(lines.at(-1)).toBe(
        `   └─ Replicate 30/11  in-use  by HAL, process ${process.pid} on ${home.process.host}  up to date`,
      );
    });
  });
});
