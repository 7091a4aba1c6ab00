import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connectAdatcp } from '../../src/net/adatcp/client.js';
import { jsonLines, openCli, parseLines } from '../support/cli.js';
import { logOf } from './logs.js';

const storing = (AA, file = '10/11') => jsonLines([{ user: 'APP', ops: [{ op: 'store', file, record: { AA } }] }]);

async function openStaff() {
  const cli = openCli();
  await cli.succeed(['file', 'define', '10/11', cli.write('staff.fdt', '1,AA,8,A\n')]);
  const logged = async (words) => parseLines(await cli.succeed(`prilog ${words} --json`));
  const calls = async (words) => (await logged(words)).map(({ command, response }) => `${command} ${response}`);
  return { ...cli, logged, calls };
}

async function serve(cli, words = '') {
  const server = cli.start(`serve --adatcp 10=0 ${words}`);
  await server.waitFor(/ready .*\n/);
  return { ...server, port: Number(/:(\d+)/.exec(server.seen.stdout)[1]) };
}

test('PRILOG and DBLOG find the same planted response 17', async () => {
  const cli = await openStaff();
  copyFileSync(new URL('../../data/programs/READISN.js', import.meta.url), join(cli.home, 'programs', 'READISN.js'));
  await cli.succeed('apply - --clog calls', { input: storing('1') });
  const deck = 'LOGON MYLIB\nTEST DBLOG ?\nS,,,,,,,,,17,9999\nREADISN 10/11 1\nREADISN 10/99 7\nFIN\n';
  expect(await cli.succeed('batch - --clog calls --clog-buffers fb', { input: deck })).toMatch(
    /Response Code: +17 +ISN +: +7\n/,
  );
  expect((await cli.run('apply - --clog calls', { input: storing('2', '10/98') })).status).toBe(1);
  expect(await cli.calls('calls')).toEqual(['OP 0', 'N1 0', 'ET 0', 'L1 0', 'L1 17', 'LOOKUP 17']);
  const report = await cli.succeed('prilog calls RESPONSE=17 -f');
  expect(report).toMatch(/\n +5 .* BATCH .* L1 +17 +5 +10 +99 +7 .*\n.*FB, 3 bytes\n.*\*AA\.\*\n +6 .* APPLY .* 98 /);
});

test('a server logs its clients, and a guest and a remote home log their own calls', async () => {
  const [cli, branch] = [await openStaff(), openCli()];
  const server = await serve(cli, '--clog server --clog-layout 5');
  const client = connectAdatcp({ host: '127.0.0.1', port: server.port }, { origin: { user: 'EVE' } });
  await client.call({ command: 'L1', fnr: 99, isn: 1, additions3: 'SECRET' });
  await client.close();
  await cli.succeed('apply - --clog guest', { input: storing('1') });
  await branch.succeed(`db add 20 adatcp://127.0.0.1:${server.port}`);
  await branch.succeed(['apply', '-', '--clog', join(cli.folder, 'remote')], { input: storing('2', '20/11') });
  server.kill('SIGTERM');
  await server.ended;
  const own = ['OP 0', 'N1 0', 'ET 0'];
  const [[first, second], [guest], [remote]] = await Promise.all(['server', 'guest', 'remote'].map(cli.logged));
  expect(await Promise.all(['guest', 'remote', 'server'].map(cli.calls))).toEqual([
    own,
    own,
    ['L1 17', ...own, ...own],
  ]);
  expect([first, second, remote]).toMatchObject([
    { login: 'EVE' },
    { login: guest.login, userId: 'APP' },
    { dbid: 20 },
  ]);
  expect(readFileSync(join(cli.folder, 'server'), 'latin1')).not.toContain('SECRET');
});

test("a running server's log is switched, and followed, although another process holds the home", async () => {
  const cli = await openStaff();
  expect((await cli.run('clog status')).stderr).toContain('ETP1212');
  const [holder, server] = [await serve(cli), await serve(cli)];
  const client = connectAdatcp({ host: '127.0.0.1', port: server.port });
  const call = (isn) => client.call({ command: 'L1', fnr: 11, isn, buffers: [{ format: 'AA.' }] });
  await call(1);
  expect((await cli.run('clog on calls')).stderr).toContain('ETP1213');
  const which = `--server ${server.child.pid}`;
  expect(await cli.run(`clog on staff.fdt ${which}`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('ETP1201'),
  });
  expect(await cli.succeed(`clog on calls ${which} --clog-buffers FB`)).toContain('layout 8, control blocks, FB.');
  const follower = cli.start('prilog calls --follow --json');
  await call(2);
  await follower.waitFor('"isn":2');
  holder.kill('SIGKILL');
  await holder.ended;
  await call(3);
  expect(await cli.succeed('clog off')).toBe(`ETP1211 The command log of server ${server.child.pid} is off.\n`);
  await call(4);
  await client.close();
  follower.kill('SIGINT');
  const { status, stdout } = await follower.ended;
  expect([status, parseLines(stdout).map(({ isn }) => isn)]).toEqual([0, [2, 3]]);
});

test('prilog says where a log is cut off, refuses what is none, and is quiet when its pipe closes', async () => {
  const cli = openCli();
  const log = logOf(Array(5000).fill({}));
  cli.write('cards', 'PRILOG CLOGLAYOUT=8\nPRILOG RECORDS=2-9\n');
  const [cut, foreign, wrong, stray] = await Promise.all([
    cli.run('prilog - --cards cards', { input: log.subarray(0, 1000) }),
    cli.run('prilog cards'),
    cli.run('prilog cards RESPONSE=x'),
    cli.run('status --clog-size 1M'),
  ]);
  expect(cut).toMatchObject({ status: 0, stdout: expect.stringContaining('3 records read, 2 selected') });
  expect(cut.stderr).toContain('cut off after record 3');
  expect(foreign).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('is not a command log of etp'),
  });
  expect([wrong.status, stray.status]).toEqual([2, 2]);
  const running = cli.start(['prilog', cli.write('long', log)]);
  running.child.stdout.once('data', () => running.child.stdout.destroy());
  expect(await running.ended).toMatchObject({ status: 0, stdout: expect.not.stringContaining('selected'), stderr: '' });
});
