// What the command log costs in call throughput. Build first, then: node test/bench/command-log.mjs
// Short rounds with and without the log take turns, so that other load on the machine meets both alike.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { CommandLog } from '../../dist/src/clog/log.js';
import { Tap } from '../../dist/src/clog/tap.js';
import { openHome } from '../../dist/src/home/home.js';
import { connectAdatcp } from '../../dist/src/net/adatcp/client.js';
import { AdatcpServer } from '../../dist/src/net/adatcp/server.js';

const LIMIT_PERCENT = 15;
const RECORDS = 5000;
const ROUNDS = 200;
const WARM_UP_ROUNDS = 30;

const field = (name, length, ...options) => ({ name, level: 1, length, format: 'A', options });
const FDT = { fields: [field('AA', 8, 'DE', 'UQ'), field('AE', 20, 'DE'), field('AJ', 20)], derived: [] };
const FORMAT = 'AA,AE,AJ.';
const isnOf = (step) => 1 + ((step * 7919) % RECORDS);
const keyOf = (isn) => String(isn).padStart(8, '0');
const read = (step) => ({ command: 'L1', fnr: 1, isn: isnOf(step), buffers: [{ format: FORMAT }] });

/** Of twenty calls, fifteen read, two search, two update and one is ET. */
function mixed(step) {
  const place = step % 20;
  if (place < 15) return read(step);
  if (place < 17) return { command: 'S1', fnr: 1, search: 'AA.', value: keyOf(isnOf(step)), isnRoom: 1 };
  const buffers = [{ format: 'AJ.', record: `CITY ${step}`.padEnd(20) }];
  return place < 19 ? { command: 'A1', fnr: 1, isn: isnOf(step), options: 'H', buffers } : { command: 'ET' };
}

async function call(connection, request) {
  const { response } = await connection.call(request);
  if (response !== 0) throw new Error(`${request.command} got response ${response}`);
}

const folder = mkdtempSync(join(tmpdir(), 'etp-bench-'));
const home = await openHome({ path: join(folder, 'home') });
const onNotice = (message) => {
  throw new Error(message.text);
};
const log = new CommandLog({ clock: Date.now, onNotice });
const plain = home.database(10);
const logged = new Tap(log, { job: 'BENCH', node: 'here', login: 'BENCH' }).database(plain);
const closers = [];

function inProcess(database) {
  const connection = database.connect();
  closers.push(() => connection.close());
  return connection;
}

async function overAdatcp(database) {
  const server = new AdatcpServer({ database, gate: { admit: async () => ({ watch() {} }) }, onNotice });
  const listener = createServer((socket) => server.accept(socket)).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const connection = connectAdatcp({ host: '127.0.0.1', port: listener.address().port });
  closers.push(async () => {
    await connection.close();
    listener.close();
    await server.close();
  });
  return connection;
}

/** Microseconds a call, by the clock and of CPU. The latter leaves out the waits for a sync, which hide a cost. */
async function round(connection, callAt, calls) {
  const [startMs, before] = [performance.now(), process.cpuUsage()];
  for (let step = 0; step < calls; step++) await call(connection, callAt(step));
  log.flush();
  const { user, system } = process.cpuUsage(before);
  return { wall: ((performance.now() - startMs) * 1000) / calls, cpu: (user + system) / calls };
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const printRow = (name, cells) => console.log(name.padEnd(27) + cells.map((cell) => cell.padStart(16)).join(''));

async function measure(name, connect, callAt, calls, { isLimited = true } = {}) {
  const connections = [await connect(plain), await connect(logged)];
  const pairs = [];
  for (let turn = -WARM_UP_ROUNDS; turn < ROUNDS; turn++) {
    const pair = [];
    for (const side of turn % 2 ? [0, 1] : [1, 0]) pair[side] = await round(connections[side], callAt, calls);
    if (turn >= 0) pairs.push(pair);
  }
  const cost = (kind) => 100 * (1 - median(pairs.map(([off, on]) => off[kind] / on[kind])));
  const rate = (1e6 / median(pairs.map(([off]) => off.wall))).toFixed(0);
  printRow(name, [
    rate,
    `${cost('wall').toFixed(1)}%`,
    `${cost('cpu').toFixed(1)}%`,
    isLimited ? `${LIMIT_PERCENT}%` : 'none',
  ]);
  if (isLimited && cost('wall') >= LIMIT_PERCENT) process.exitCode = 1;
}

try {
  await plain.defineFile(1, FDT);
  const loader = inProcess(plain);
  for (let isn = 1; isn <= RECORDS; isn++) {
    const record = keyOf(isn) + `NAME ${isn % 500}`.padEnd(20) + 'DARMSTADT'.padEnd(20);
    await call(loader, { command: 'N1', fnr: 1, buffers: [{ format: FORMAT, record }] });
    if (isn % 500 === 0) await call(loader, { command: 'ET' });
  }
  log.start({ path: join(folder, 'clog'), layout: 8, buffers: [], sizeBytes: 100 * 2 ** 20, keep: 1 });
  console.log(`Control blocks in layout 8, on ${cpus()[0]?.model}, Node ${process.versions.node}`);
  printRow('', ['calls/s, no log', 'throughput lost', 'same, by CPU', 'limit']);
  await measure('Mixed calls over ADATCP', overAdatcp, mixed, 40);
  await measure('L1 alone over ADATCP', overAdatcp, read, 60);
  await measure('Mixed calls in the process', inProcess, mixed, 400);
  // The worst case, where timing a call is itself a large part of it. It is shown, and has no limit.
  await measure('L1 alone in the process', inProcess, read, 1000, { isLimited: false });
} finally {
  for (const close of closers) await close();
  log.stop();
  await home.close();
  rmSync(folder, { recursive: true, force: true });
}
