import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { verifyPassword } from '../../src/nucleus/password.js';
import { ETP, openCli } from '../support/cli.js';
import { openPty } from '../support/pty.js';
import { PASSWORD, startServer } from './serving.js';

const hashOf = (cli, user) => JSON.parse(readFileSync(join(cli.home, 'users', user), 'utf8')).passwordHash;
const modeOf = (...path) => (statSync(join(...path)).mode & 0o7777).toString(8);

test('users are added, changed, listed and removed, and the history has each change', async () => {
  const cli = openCli();
  await cli.succeed('user add oper1', { input: `\ufeff${PASSWORD}\r\nignored` });
  expect(await verifyPassword(PASSWORD, hashOf(cli, 'OPER1'))).toBe(true);
  await cli.succeed('user add PAYROLL --certificate-only --privileged');
  expect(await cli.succeed('user list')).toBe(
    'User     Privileged  Password\nOPER1    no          yes\nPAYROLL  yes         no\n',
  );
  await cli.succeed('user grant OPER1');
  await cli.succeed('user password OPER1', { input: 'Zwölf Böcke' });
  expect(await verifyPassword('Zwölf Böcke'.normalize('NFD'), hashOf(cli, 'OPER1'))).toBe(true);
  await cli.succeed('user revoke PAYROLL');
  await cli.succeed('user remove PAYROLL');
  expect(JSON.parse(await cli.succeed('user list --json'))).toEqual([
    { name: 'OPER1', privileged: true, hasPassword: true },
  ]);
  expect((await cli.run('user remove OPER1')).stderr).toContain('ETP1434');
  expect((await cli.succeed('history')).match(/USER [A-Z]+ [A-Z]+\d?/g)).toEqual(
    [
      'ADD OPER1',
      'ADD PAYROLL',
      'GRANT OPER1',
      'PASSWORD OPER1',
      'REVOKE PAYROLL',
      'REMOVE PAYROLL',
      'REMOVE OPER1',
    ].map((action) => `USER ${action}`),
  );
});

test('what cannot be a user or a password is refused, and nothing changes', async () => {
  const cli = openCli();
  await cli.succeed('user add OPER1', { input: PASSWORD });
  const before = hashOf(cli, 'OPER1');
  const cases = [
    ['user add oper1', PASSWORD, 1, 'ETP1430'],
    ['user password NOBODY', PASSWORD, 1, 'ETP1431'],
    ['user password OPER1', '', 1, 'fewer than 8'],
    ['user password OPER1', 'x'.repeat(65), 1, 'more than 64'],
    ['user password OPER1', 'ends in a blank ', 1, 'a blank at its end'],
    ['user add ../OUT', PASSWORD, 2, 'A user ID has 1 to 8'],
    ['user add OPER2 sesame123', '', 2, 'A password is never one'],
  ];
  expect(await Promise.all(cases.map(([words, input]) => cli.run(words, { input })))).toMatchObject(
    cases.map(([, , status, text]) => ({ status, stderr: expect.stringContaining(text) })),
  );
  expect([readdirSync(join(cli.home, 'users')), hashOf(cli, 'OPER1')]).toEqual([['OPER1'], before]);
});

test('a terminal is asked twice, and shows nothing of the password', async () => {
  const cli = openCli();
  const type = async (first, second) => {
    const pty = openPty([...ETP, 'user', 'add', 'OPER1', '--home', cli.home]);
    await pty.waitFor('Password for OPER1:');
    pty.type(`${first}\r`);
    await pty.waitFor('The same again:');
    pty.type(second);
    const { exitCode } = await pty.exited;
    expect(pty.output()).not.toContain('Sesame');
    return exitCode;
  };
  expect(await type(PASSWORD, `${PASSWORD}x\r`)).toBe(1);
  expect(await type(PASSWORD, '\x03')).toBe(1);
  expect(await type(`${PASSWORD}x\x7f`, `${PASSWORD}\r`)).toBe(0);
  expect(await verifyPassword(PASSWORD, hashOf(cli, 'OPER1'))).toBe(true);
});

test("the home and its socket are the owner's alone, also where the folders existed", async () => {
  const cli = openCli();
  for (const folder of ['', 'databases', 'run', 'users']) {
    mkdirSync(join(cli.home, folder));
    chmodSync(join(cli.home, folder), 0o777);
  }
  await startServer(cli, ['--replicate']);
  await cli.succeed('user add OPER1', { input: PASSWORD });
  const folders = ['', 'databases', 'run', 'users', 'remotes', 'print', 'programs'];
  expect(folders.map((folder) => modeOf(cli.home, folder))).toEqual(folders.map(() => '700'));
  expect([modeOf(cli.home, 'run', 'socket'), modeOf(cli.home, 'users', 'OPER1')]).toEqual(['600', '600']);
});

test('a folder that is shared like /tmp, and a newer home, keep their modes', async () => {
  const cli = openCli();
  const [shared, newer] = ['shared', 'newer'].map((name) => join(cli.folder, name));
  for (const path of [shared, newer]) mkdirSync(path);
  chmodSync(shared, 0o1777);
  chmodSync(newer, 0o755);
  writeFileSync(join(newer, 'format-version'), '999\n');
  expect((await cli.run(['status', '--home', shared])).stderr).toContain('ETP1424');
  expect((await cli.run(['status', '--home', newer])).status).toBe(1);
  expect([modeOf(shared), modeOf(shared, 'databases'), modeOf(newer)]).toEqual(['1777', '700', '755']);
});
