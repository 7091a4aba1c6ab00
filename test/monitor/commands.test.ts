import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { changeStates, resetError } from '../../src/etp/replicate-state.js';
import { open } from '../../src/library/index.js';
import { addReplicates, inHome, openStaff } from '../cli/staff.js';
import { ETP, openCli, parseLines } from '../support/cli.js';
import { id } from '../support/core.js';
import { needsProgram } from '../support/programs.js';
import { eventually, openPty } from '../support/pty.js';
import { openS3270 } from '../support/s3270.js';

async function serve(cli, words) {
  const server = cli.start(`serve ${words}`);
  await server.waitFor(/^ready.*\n/);
  const portOf = (name) => Number(new RegExp(`${name}=\\S*:(\\d+)`).exec(server.seen.stdout)[1]);
  const get = (path, how?) => fetch(`http://127.0.0.1:${portOf('metrics')}${path}`, how);
  return { ...server, portOf, get, metrics: async () => (await get('/metrics')).text() };
}

async function openUser(server) {
  const db = await open(`adatcp://127.0.0.1:${server.portOf('adatcp')}`, { user: 'CLERK' });
  onTestFinished(() => db.close());
  return db;
}

test('the monitor follows a server without ever clearing or scrolling a terminal that it fills', async () => {
  const cli = await openStaff();
  await addReplicates(cli, '20/11', '30/11');
  const server = await serve(cli, '--adatcp 10=0 --replicate');
  const db = await openUser(server);
  const pty = openPty([...ETP, 'monitor', '--home', cli.home], { rows: 11, env: { CI: 'true' } });
  await pty.waitFor(new RegExp(`continuous replication +\\S+ +${server.child.pid} .*\nUser.*\nCLERK +DBID 10`));
  expect(pty.lines().map((line) => line.split(' ')[0])).toEqual(
    'etp Replicate 20/11 30/11 Log 10/152 Task continuous User CLERK No'.split(' '),
  );

  const before = pty.output().length;
  await db.store('10/11', { AA: '1' });
  await db.commit();
  await pty.waitFor(/20\/11 .* ▁*█▁+ *\n/);
  const frames = pty.output().slice(before);
  const controls = frames
    .split('\x1b')
    .slice(1)
    .map((rest) => /^\[[\d;?]*(.)/.exec(rest)?.[1]);
  // Positions, colours, and erasing behind a line's new text.
  expect([...new Set(controls)].sort()).toEqual(['H', 'K', 'm']);
  expect(frames).not.toMatch(/\n|Replicate|continuous|CLERK.*CLERK.*CLERK/);

  pty.resize(8, 40);
  await pty.waitFor(/^etp monitor[^\n]*\nReplicate.*\n(.*\n){5}No errors *$/);
  pty.resize(24, 100);
  server.kill('SIGKILL');
  await pty.waitFor(/No running tasks\s+No connected users/);
  pty.type('q');
  expect((await pty.exited).exitCode).toBe(0);
  expect([pty.terminal.buffer.active.type, pty.lines().join('').trim()]).toEqual(['normal', '']);
});

test.each(['\x03', 'SIGTERM'])('the monitor ends on %j, gives the terminal back, and follows NO_COLOR', async (how) => {
  const pty = openPty([...ETP, 'monitor', '--home', openCli().home], { env: { NO_COLOR: '1' } });
  await pty.waitFor('No replicates');
  if (how === 'SIGTERM') pty.kill(how);
  else pty.type(how);
  expect((await pty.exited).exitCode).toBe(0);
  expect(pty.output()).not.toMatch(/\[\d+m/);
  expect(pty.output().endsWith('\x1b[?7h\x1b[?25h\x1b[?1049l')).toBe(true);
});

test('with no terminal the monitor prints once', async () => {
  const cli = await openStaff();
  await addReplicates(cli, '20/11');
  const printed = await cli.succeed('monitor', { env: { FORCE_COLOR: '1' } });
  expect(printed).not.toContain('\x1b');
  expect(printed.match(/^20\/11.*/gm)).toEqual(['20/11      10/11   ok           0      0     0']);
});

test('the health check fails while a replicate is in error, and the metrics follow', async () => {
  const cli = await openStaff();
  await addReplicates(cli, '20/11');
  const server = await serve(cli, '--metrics 0 --adatcp 10=0');
  const health = () => server.get('/health').then(async (page) => [page.status, await page.json()]);
  expect(await health()).toEqual([200, { status: 'ok', errors: [] }]);
  const db = await openUser(server);
  await db.store('10/11', { AA: '1' });
  await db.commit();
  const message = { code: 'ETP0412', severity: 'error', text: 'Gone.' };
  await inHome(cli, (home) =>
    changeStates(home, [id('20/11')], () => ({ error: { timeMs: 0, message, transient: false } })),
  );
  expect(await health()).toEqual([
    503,
    { status: 'error', errors: [{ file: '20/11', code: 'ETP0412', text: 'Gone.' }] },
  ]);

  const page = await server.get('/metrics?from=test');
  expect(page.headers.get('content-type')).toMatch('text/plain; version=0.0.4');
  const text = await page.text();
  expect(text).toContain('etp_replicate_pending_transactions{replicate="20/11",master="10/11"} 1\n');
  expect(text).toMatch(/^etp_users\{dbid="10"\} 1$/m);
  expect(text).toMatch(/^etp_error_info.* 1$/m);
  expect(text).toMatch(/^process_resident_memory_bytes \d+$/m);

  await inHome(cli, (home) => resetError(home, id('20/11')));
  expect((await health())[0]).toBe(200);
  expect(await server.metrics()).not.toContain('etp_error_info');
  expect([(await server.get('/')).status, (await server.get('/metrics', { method: 'POST' })).status]).toEqual([
    404, 405,
  ]);
});

test("the server's log is one JSON object a line, with each service's connections", async () => {
  const server = await serve(openCli(), '--tn3270 0 --adatcp 10=0 --metrics 0 --replicate');
  const peers = {};
  for (const service of ['tn3270', 'adatcp', 'metrics']) {
    const socket = connect(server.portOf(service), '127.0.0.1').on('error', () => {});
    await once(socket, 'connect');
    peers[service] = { service, peer: `127.0.0.1:${socket.localPort}`, port: server.portOf(service) };
    socket.resume().end('no protocol of ours\n'.repeat(4));
    await server.waitFor(`"service":"${service}","event":"connection-closed"`, 'stderr');
  }
  server.kill('SIGTERM');
  const { status, stdout, stderr } = await server.ended;
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^ready replicate adatcp=\S+ tn3270=\S+ metrics=\S+\n$/)]);
  const log = parseLines(stderr);
  for (const { time } of log) expect(new Date(time).toISOString()).toBe(time);
  expect(log.filter(({ event }) => event !== 'message')).toMatchObject([
    { level: 'info', service: 'serve', event: 'ready', pid: server.child.pid },
    ...Object.values(peers).flatMap((facts) => [
      { event: 'connection-opened', ...facts },
      { event: 'connection-closed', ...facts, bytesRead: 80 },
    ]),
    { service: 'serve', event: 'stopped' },
  ]);
  expect(log).toContainEqual(expect.objectContaining({ service: 'adatcp', event: 'message', code: 'ETP0912' }));
});

describe('with an emulator', () => {
  needsProgram('s3270');

  test('terminals are counted, and a task is still seen after the home has changed hands', async () => {
    const cli = openCli();
    const holder = await serve(cli, '--adatcp 10=0');
    await serve(cli, '--replicate');
    const server = await serve(cli, '--tn3270 0 --metrics 0');
    await (await openS3270(server.portOf('tn3270'))).waitFor('ENTIRE TRANSACTION PROPAGATOR');
    const seen = /etp_tasks\{task="continuous replication"\} 1\n.*etp_terminals 1\n/s;
    await eventually(async () => expect(await server.metrics()).toMatch(seen));
    holder.kill('SIGKILL');
    await holder.ended;
    await eventually(async () => expect(await server.metrics()).toMatch(seen));
  });
});

test('the monitor keeps nothing of its frames', async () => {
  const built = (name) => JSON.stringify(pathToFileURL(`dist/src/cli/monitor/${name}.js`));
  const program = `const [{ drawMonitor }, { Trend }] = [await import(${built('view')}), await import(${built('trend')})];
    const trend = new Trend();
    const heaps = [];
    for (let second = 1; second <= 160; second++) {
      const one = (at) => ({ replicate: '20/' + at, master: '10/11', state: 'ok', pending: 99 * second + at, lagSeconds: 1e6 + 99 * second + at, applied: 999 * second + (second * at) ** 2 % 977 });
      const figures = { timeMs: second * 1000, isWhole: true, replicates: [...Array(40).keys()].map(one), logs: [], tasks: [], terminals: [], databases: [], problems: [] };
      trend.add(figures);
      drawMonitor('home', figures, trend, { rows: 60, columns: 120 });
      await new Promise(setImmediate);
      if (second % 80 === 0) heaps.push((gc(), process.memoryUsage().heapUsed));
    }
    console.log((heaps[1] - heaps[0]) / 80);`;
  const words = ['--expose-gc', '--input-type=module', '-e', program];
  const { stdout } = await promisify(execFile)(process.execPath, words, { env: { NODE_ENV: 'production' } });
  // With each figure in ink's store of measured texts, a frame leaves over twice as many bytes.
  expect(Number.parseFloat(stdout)).toBeLessThan(6000);
});
