import { existsSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readCards } from '../../src/frontends/batch/deck.js';
import { connectAdatcp } from '../../src/net/adatcp/client.js';
import { encodeFrame } from '../../src/net/frame.js';
import { openSocket } from '../net/serving.js';
import { openCli } from '../support/cli.js';
import { startServer } from './serving.js';

const MIB = 2 ** 20;
const FDT = '1,AA,8,A,DE\n1,LO,0,A,LB,NV,NU,NB\n1,L2,0,A,LB,NV,NU,NB\n';
const capped = (mebibytes) => ({ env: { NODE_OPTIONS: `--max-old-space-size=${mebibytes}` } });

/** Buffers lie outside the heap, so its cap says nothing of them. Linux also tells the peak of the whole. */
function expectPeakBelow({ child }, mebibytes) {
  const path = `/proc/${child.pid}/status`;
  if (existsSync(path)) expect(/VmHWM:\s*(\d+)/.exec(readFileSync(path, 'utf8'))[1] / 1024).toBeLessThan(mebibytes);
}

/** Writes until the other side stops taking it. So a test ends only if the refusal needs no end of the input. */
function flood(stream, start: string, unit: string) {
  const chunk = Buffer.from(unit.repeat(Math.ceil(65_536 / unit.length)), 'latin1');
  function* endless() {
    yield Buffer.from(start, 'latin1');
    for (;;) yield chunk;
  }
  return pipeline(Readable.from(endless(), { objectMode: false }), stream).catch(() => {});
}

async function openFile() {
  const cli = openCli();
  await cli.succeed('file define 10/11 -', { input: FDT });
  return cli;
}

function client({ adatcp: port }) {
  const connection = connectAdatcp({ host: '127.0.0.1', port }, { silenceMs: 60_000 });
  onTestFinished(() => connection.close());
  return connection;
}

function store(...sizes) {
  const value = (size) => Buffer.from(Uint32Array.of(size + 4).buffer).toString('latin1') + 'x'.repeat(size);
  const format = `${['LO,0', 'L2,0'].slice(0, sizes.length)}.`;
  return { command: 'N1', fnr: 11, buffers: [{ format, record: sizes.map(value).join('') }] };
}

test('endless input is refused under a heap of 256 MiB, and changes nothing', async () => {
  const cli = await openFile();
  const cases = [
    ['apply -', '{"ops":[{"etData":"', 'x', 'line 1.* 40,000,000'],
    ['file load 10/11 -', '{"AA":"1"}\n{"AA":"', 'x', 'line 2.* 40,000,000'],
    ['file load 10/11 -', 'AA,LO\n1,"', 'x', 'line 2.* 40,000,000'],
    ['apply -', `{"ops":${'['.repeat(100_000)}\n`, '\n', 'line 1.* 32'],
    ['file define 10/12 -', '', 'x', '128 M'],
    ['batch -', '', 'M\n', '2,000,000 lines'],
    ['user add OPER1', '', 'x', 'too long'],
  ];
  for (const [words, start, unit, reason] of cases) {
    const running = cli.start(words, capped(256));
    await flood(running.child.stdin, start, unit);
    const { status, stderr } = await running.ended;
    expect([status, stderr], words).toEqual([words === 'batch -' ? 8 : 1, expect.stringMatching(`^ETP.*${reason}`)]);
  }
  expect(await cli.records('10/11')).toEqual([]);
});

test('a server with a heap of 128 MiB refuses what is too large or too deep, and goes on', async () => {
  const server = await startServer(await openFile(), ['--adatcp', '10=0', '--tn3270', '0'], capped(128));
  const hugeFrame = encodeFrame(1, '').replace('\0\0\0(', '\xff\xff\xff\xff');
  const floods = Array.from({ length: 20 }, () => [
    [server.adatcp, hugeFrame],
    [server.tn3270, '\xff\xfb\x28\xff\xfa\x28'],
  ]).flat();
  await Promise.all(floods.map(async ([port, start]) => flood((await openSocket({ port })).socket, start, 'x')));
  await server.waitFor(/ETP0912.*it has 4294967295 bytes/, 'stderr');
  await server.waitFor('ETP0827', 'stderr');

  const program = client(server);
  const reading = (format) => ({ command: 'L1', fnr: 11, isn: 1, buffers: [{ format, recordSize: 100 }] });
  const searching = (search) => ({ command: 'S1', fnr: 11, search, value: 'x' });
  const cases = [
    [store(1), 0],
    [store(9 * MIB, 9 * MIB), 49],
    [store(33 * MIB), 146],
    [reading('('.repeat(MIB)), 40],
    [reading(`${'AA,'.repeat(5 * MIB)}AA.`), 41],
    [reading(`(AA=${'1,'.repeat(5 * MIB)}1),AA.`), 41],
    [searching('('.repeat(60_000)), 60],
    [searching('AA,R,'.repeat(20_000)), 146],
    [{ command: 'ET' }, 0],
  ];
  const responses = [];
  for (const [call] of cases) responses.push((await program.call(call)).response);
  expect(responses).toEqual(cases.map(([, response]) => response));
  expectPeakBelow(server, 512);
});

test('a transaction is backed out at 256 MiB, under a heap of 384', async () => {
  const cli = await openFile();
  const server = await startServer(cli, ['--adatcp', '10=0'], capped(384));
  const program = client(server);
  let stored = 0;
  let reply = await program.call(store(8 * MIB));
  for (; reply.response === 0; reply = await program.call(store(8 * MIB))) stored += 8;
  expect(reply).toMatchObject({ response: 9, subcode: 15 });
  expect(stored).toBeGreaterThan(100);
  expect((await program.call({ command: 'ET' })).response).toBe(0);
  expectPeakBelow(server, 768);
  expect(await cli.records('10/11')).toEqual([]);
});

test('connections past the limit are refused in words, under a heap of 128 MiB', async (context) => {
  const { soft } = process.report.getReport().userLimits?.open_files ?? {};
  if (soft < 5000) context.skip('This needs 5,000 file handles: ulimit -n');
  const server = await startServer(await openFile(), ['--adatcp', '10=0'], capped(128));
  const programs = Array.from({ length: 4097 }, () => client(server));
  const refusals = [];
  for (let at = 0; at < programs.length; at += 256) {
    const replies = await Promise.all(programs.slice(at, at + 256).map((one) => one.call({ command: 'RC' })));
    refusals.push(...replies.flatMap(({ reason }) => reason?.code ?? []));
  }
  expect(refusals).toEqual(['ETP1410']);
  expectPeakBelow(server, 512);
  await programs[0].close();
  await vi.waitFor(async () => expect((await programs[4096].call({ command: 'RC' })).response).toBe(0), 60_000);
});

test("a deck's line is refused past 16,000 characters, before the deck runs", () => {
  const read = (count) => readCards({ name: 'deck', text: `MENU\n${'1,,,%\n'.repeat(count)}1,,1` });
  expect(read(3999)[1].text).toHaveLength(16_000);
  expect(() => read(4000)).toThrow('ETP1451 deck, line 2');
});
