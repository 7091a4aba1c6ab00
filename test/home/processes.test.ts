import { once } from 'node:events';
import { expect, test, vi } from 'vitest';
import { accounts } from '../net/calls.js';
import {
  ADD_MASTER,
  addReplicate,
  deck,
  defineAccounts,
  replicateEvery,
  startServer,
  storeLine,
} from '../net/commands.js';
import { jsonLines, openCli, parseLines } from '../support/cli.js';

const PATIENTLY = { timeout: 60_000, interval: 100 };

test('with a task on a restart interval, another process loads, applies, reads the x-ref and stops it', async () => {
  const cli = openCli();
  await defineAccounts(cli);
  await cli.succeed('batch -', deck(...ADD_MASTER, ...addReplicate(20)));
  const task = cli.start('batch -');
  task.child.stdin.end(deck(...replicateEvery('00:00:01')).input);
  await task.waitFor(/transactions/i);
  await cli.succeed('file load 10/11 -', { input: jsonLines(accounts(3)) });
  await cli.succeed('apply -', { input: jsonLines([storeLine({ AA: 'K4', AM: 100 })]) });
  await vi.waitFor(async () => expect(await cli.records('20/11')).toEqual(accounts(4)), PATIENTLY);
  expect(await cli.succeed('batch -', deck('XREF TRANSACTIONS', ',,3,,EXIT'))).toMatch(/10\/11 +20\/11/);
  expect(task.child.exitCode).toBeNull();
  await cli.succeed('batch -', deck('CONTROL TASKS', 'Y,EXIT'));
  expect(await task.ended).toMatchObject({ status: 0, stderr: '' });
});

test('commands that start together on a new home all succeed', async () => {
  const cli = openCli();
  const fnrs = [11, 12, 13, 14, 15, 16];
  const outcomes = await Promise.all(fnrs.map((fnr) => cli.run(`file define 10/${fnr} -`, { input: '1,AA,8,A\n' })));
  expect(outcomes.map(({ status, stderr }) => [status, stderr])).toEqual(fnrs.map(() => [0, '']));
  expect((await cli.succeed('file list')).match(/^10\/\d+/gm)).toEqual(fnrs.map((fnr) => `10/${fnr}`));
});

test.each(['SIGKILL', 'SIGTERM'])('two applies, a load and an unload go on after %s of the holder', async (signal) => {
  const cli = openCli();
  const big = accounts(12_000);
  await defineAccounts(cli);
  const holder = await startServer(cli, '--adatcp 10=0');
  for (const fnr of [12, 13]) await cli.succeed(`file define 10/${fnr} -`, { input: '1,AA,8,A,DE,UQ\n1,AM,9,U\n' });
  await cli.succeed('file load 10/13 -', { input: jsonLines(big) });

  const unload = cli.start('file unload 10/13');
  await once(unload.child.stdout, 'data');
  unload.child.stdout.pause();
  const load = cli.start('file load 10/12 -');
  await new Promise((resolve) => load.child.stdin.write(jsonLines(big.slice(0, 11_000)), resolve));
  const pairsOf = (name) =>
    Array.from({ length: 300 }, (_, at) => ({
      ops: ['a', 'b'].flatMap((half) => storeLine({ AA: name + at + half }).ops),
    }));
  const applies = ['X', 'Y'].map((name) => ({ name, ...cli.start('apply -') }));
  for (const { name, child } of applies) child.stdin.write(jsonLines(pairsOf(name).slice(0, 1)));
  for (const { waitFor } of applies) await waitFor('"line":1,');
  for (const { name, child } of applies) child.stdin.end(jsonLines(pairsOf(name).slice(1)));
  await new Promise<void>((resolve) => applies[0].child.stdout.once('data', () => resolve()));

  expect([unload, load, ...applies].map(({ child }) => child.exitCode)).toEqual([null, null, null, null]);
  holder.kill(signal);
  await holder.ended;
  load.child.stdin.end(jsonLines(big.slice(11_000)));
  unload.child.stdout.resume();

  const expected = [];
  for (const { name, ended } of applies) {
    const { status, stdout, stderr } = await ended;
    const acknowledged = parseLines(stdout);
    expect([status, stderr, acknowledged.map(({ line }) => line)]).toEqual([
      0,
      '',
      pairsOf(name).map((_, at) => at + 1),
    ]);
    for (const [at, { isns }] of acknowledged.entries()) {
      expected.push({ isn: isns[0], AA: `${name}${at}a` }, { isn: isns[1], AA: `${name}${at}b` });
    }
  }
  expect(await load.ended).toMatchObject({ status: 0 });
  expect(await unload.ended).toEqual({ status: 0, stdout: jsonLines(big), stderr: '' });
  expect(await cli.records('10/11')).toEqual(expected.sort((a, b) => a.isn - b.isn));
  expect(await cli.succeed('file unload 10/12')).toBe(jsonLines(big));
});

test('a holder ends without waiting for a guest that is suspended in mid-load', async () => {
  const cli = openCli();
  await defineAccounts(cli);
  const holder = await startServer(cli, '--adatcp 10=0');
  const records = accounts(15_000);
  const load = cli.start('file load 10/11 -');
  await new Promise((resolve) => load.child.stdin.write(jsonLines(records), resolve));
  load.kill('SIGSTOP');
  holder.kill('SIGTERM');
  expect(await holder.ended).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/ETP\d{4}/) });
  expect(await cli.records('10/11')).toEqual([]);
  load.kill('SIGCONT');
  load.child.stdin.end();
  expect(await load.ended).toMatchObject({ status: 0 });
  expect(await cli.succeed('file unload 10/11')).toBe(jsonLines(records));
});
