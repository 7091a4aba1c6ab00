import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { inHome } from '../cli/staff.js';
import { type Cli, ETP } from '../support/cli.js';
import { findProgram } from '../support/programs.js';
import { filesLike, flip } from './folders.js';
import { countIn, deck, makeLedger, PENDING, transactions } from './ledger.js';

let ledger: Awaited<ReturnType<typeof makeLedger>>;
beforeAll(async () => {
  ledger = await makeLedger();
});
afterAll(() => ledger.remove());

/** Runs a shell script in which `etp` is the program, and gives what it printed. */
function shell(cli: Cli, script: string, wrapper: string[] = []) {
  const [program, ...words] = [...wrapper, 'sh', '-c', `etp() { "$NODE" "$MAIN" "$@"; }\n${script}`];
  const env = { ...process.env, NO_COLOR: '1', ETP_HOME: cli.home, NODE: ETP[0], MAIN: ETP[1] };
  return spawnSync(program, words, { cwd: cli.folder, env, encoding: 'utf8' });
}

async function expectAcknowledged(cli: Cli, stdout: string) {
  const acknowledged = stdout.match(/^\{"line"/gm)?.length ?? 0;
  expect(acknowledged).toBeGreaterThan(0);
  const count = await inHome(cli, countIn);
  expect(count).toBeGreaterThanOrEqual(PENDING + acknowledged);
  await cli.succeed('apply -', { input: transactions(count + 1, count + 1) });
  await cli.succeed(['batch', deck('replicate')]);
  await cli.succeed('verify');
  expect(await inHome(cli, (home) => countIn(home, '20/11'))).toBe(count + 1);
}

test('a write that the system cuts short is reported, and loses no acknowledged transaction', async () => {
  const cli = ledger.open('current');
  await cli.succeed('status');
  cli.write('more.jsonl', transactions(PENDING + 1, PENDING + 2000));
  const { status, stdout, stderr } = shell(cli, 'ulimit -f 100; etp apply more.jsonl');
  expect(stderr).toMatch(/ETP0321 .*Database 10 takes no more changes.*File too large.*\n.*Make room/);
  expect(status).toBe(1);
  await expectAcknowledged(cli, stdout);
});

test('a disk that fills up is reported, and all goes on once there is room', async ({ skip }) => {
  const cli = ledger.open('current');
  const unshare = ['unshare', '--map-root-user', '--mount'];
  const mount = 'mkdir -p disk && mount -t tmpfs -o size=16m tmpfs disk';
  if (shell(cli, mount, unshare).status !== 0) skip('This user may not mount a tmpfs.');
  await cli.succeed('status');
  cli.write('more.jsonl', transactions(PENDING + 1, PENDING + 2000));
  const { stdout, stderr } = shell(
    cli,
    `${mount} && mv home disk && export ETP_HOME=disk/home || exit
    fill() { cat /dev/zero >> disk/ballast 2> /dev/null; }
    fill; truncate -s -200K disk/ballast
    etp apply more.jsonl; echo "apply: $?" >&2
    fill; etp file unload 10/11 > /dev/null; echo "unload: $?" >&2
    rm -r disk/home/run; fill; etp status; echo "status: $?" >&2
    mv disk/home .`,
    unshare,
  );
  expect(stderr.split('\n')).toEqual([
    expect.stringMatching(/^ETP0321 .*Database 10 takes no more changes.*No space left on device/),
    expect.stringContaining('Make room'),
    'apply: 1',
    expect.stringMatching(/^ETP032[34] .*No space left on device/),
    expect.stringContaining('Make room'),
    'unload: 1',
    expect.stringMatching(/^ETP0324 The home's lock .*No space left on device/),
    expect.stringContaining('Make room'),
    'status: 1',
    '',
  ]);
  await expectAcknowledged(cli, stdout);
});

test('apply acknowledges a transaction only after the system has synced its write-ahead log', async ({ skip }) => {
  const cli = ledger.open('current');
  const strace = findProgram('strace');
  if (strace === undefined || spawnSync(strace, ['true']).status !== 0) skip('strace cannot run here.');
  cli.write('one.jsonl', transactions(PENDING + 1, PENDING + 1));
  shell(cli, 'etp apply one.jsonl', [strace, '-f', '-y', '-e', 'trace=write,writev,fdatasync,fsync', '-o', 'trace']);
  const events = readFileSync(join(cli.folder, 'trace'), 'latin1')
    .split('\n')
    .map((line) => (line.includes('\\"line\\"') ? 'acknowledge' : /(\w+)\(\d+<.*\/10\/\d+\.log>/.exec(line)?.[1]))
    .filter(Boolean);
  expect(events.slice(0, 3)).toEqual(['write', 'fdatasync', 'acknowledge']);
});

function damage(cli: Cli, dbid: number): string {
  const path = join(cli.home, 'databases', String(dbid));
  const [largest] = filesLike(path, /\.(ldb|log)$/).sort((a, b) => statSync(b).size - statSync(a).size);
  flip(largest, statSync(largest).size >> 1);
  return path;
}

async function expectTheWayOut(cli: Cli, commands: string[][], dbid: number, path: string) {
  for (const words of commands) {
    const { status, stdout, stderr } = await cli.run(words);
    const told = (stdout + stderr).replace(/\s+/g, ' ');
    if (words[0] !== 'status') expect(status, told).not.toBe(0);
    for (const part of [`Database ${dbid} is damaged`, path, 'etp restore', 'etp verify --repair']) {
      expect(told, words[0]).toContain(part);
    }
    expect(stdout).not.toContain('"isn"');
  }
}

test('each command names a damaged replicate database, and the advice brings it back', async () => {
  const cli = ledger.open('behind');
  const path = damage(cli, 20);
  await expectTheWayOut(
    cli,
    [['file', 'unload', '20/11'], ['verify'], ['status'], ['batch', deck('replicate')]],
    20,
    path,
  );
  expect(await inHome(cli, (home) => countIn(home, '30/11'))).toBe(PENDING);
  rmSync(path, { recursive: true });
  await cli.succeed('verify --repair');
  expect(await inHome(cli, (home) => countIn(home, '20/11'))).toBe(PENDING);
  await cli.succeed('verify');
});

test('each command names a damaged master database, and the advice brings it back', async () => {
  const cli = ledger.open('current');
  await cli.succeed('save archive');
  const path = damage(cli, 10);
  const more = cli.write('more.jsonl', transactions(PENDING + 1, PENDING + 1));
  await expectTheWayOut(
    cli,
    [
      ['apply', more],
      ['save', 'other'],
      ['batch', deck('clean-up')],
    ],
    10,
    path,
  );
  await cli.succeed('restore archive');
  expect(await inHome(cli, countIn)).toBe(PENDING);
  await cli.succeed('verify');
});
