import { expect, test } from 'vitest';
import { ETP, jsonLines, openCli } from '../support/cli.js';
import { employees, transactions } from '../support/demo/records.js';
import { functionKey, openPty } from '../support/pty.js';

const pendingIn = async (cli) => JSON.parse(await cli.succeed('status --json')).map(({ pending }) => pending);

function expectedEmployees() {
  const records = [...employees()].map((record, index) => ({ isn: index + 1, ...record }));
  for (const { op, file, isn, record } of [...transactions()].flatMap(({ ops }) => ops)) {
    if (file !== '10/11') continue;
    if (op === 'store') records.push({ isn: records.length + 1, ...record });
    else records[isn - 1] = op === 'update' ? { ...records[isn - 1], ...record } : undefined;
  }
  return records.filter(Boolean);
}

test('with no terminal the demo replicates and prints the x-ref, and a second run changes nothing', async () => {
  const cli = openCli();
  expect(await cli.succeed('demo')).toMatch(/20\/11 +up to date.*\n.*30\/11 +up to date/);
  const expected = expectedEmployees();
  expect(await cli.records('20/11')).toEqual(expected);
  expect(await cli.records('30/11')).toEqual(expected.filter(({ AL }) => AL === 'D' || AL === 'F'));

  await cli.succeed('apply -', { input: jsonLines([{ ops: [{ op: 'delete', file: '10/11', isn: 1 }] }]) });
  expect(await cli.run('demo')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/20\/11 .* 1\n/),
    stderr: expect.stringContaining('nothing was added'),
  });
  expect(await pendingIn(cli)).toEqual([1, 1]);
});

test('on a terminal, X shows that the replicates are behind, and R brings them up to date', async () => {
  const cli = openCli();
  const pty = openPty([...ETP, 'demo', '--home', cli.home]);
  const step = async (keys, shown) => {
    pty.type(keys);
    await pty.waitFor(shown);
  };
  await pty.waitFor('X-Ref transactions');
  await step('X\r', 'Information level');
  await step('\r', /20\/11 +behind/);
  await step(functionKey(3), 'Information level');
  await step(functionKey(3), 'Special functions');
  await step('R\r', 'Self-restart interval');
  await step('\r', /20 +1 +24 +6 +12 +6/);
  pty.kill('SIGTERM');
  await pty.exited;
  expect(await pendingIn(cli)).toEqual([0, 0]);
});
