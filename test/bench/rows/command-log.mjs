// What the command log costs in call throughput. Many short rounds take turns, so that other load meets both alike.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { CommandLog } from '../../../dist/src/clog/log.js';
import { Tap } from '../../../dist/src/clog/tap.js';
import { openHome } from '../../../dist/src/home/home.js';
import { connectAdatcp } from '../../../dist/src/net/adatcp/client.js';
import { AdatcpServer } from '../../../dist/src/net/adatcp/server.js';
import { secondsOf } from '../bench.mjs';
import { cost, figure, median } from '../results.mjs';

const LIMIT_PERCENT = 15;
const RECORDS = 5000;
const TURNS_A_ROUND = 70;
const WARM_UP_TURNS = 30;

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

function onNotice(message) {
  throw new Error(message.text);
}

function inProcess(bench, database) {
  const connection = database.connect();
  bench.defer(() => connection.close());
  return connection;
}

async function overAdatcp(bench, database) {
  const server = new AdatcpServer({ database, gate: { admit: async () => ({ watch() {} }) }, onNotice });
  const listener = createServer((socket) => server.accept(socket)).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const connection = connectAdatcp({ host: '127.0.0.1', port: listener.address().port });
  bench.defer(async () => {
    await connection.close();
    listener.close();
    await server.close();
  });
  return connection;
}

async function fill(connection) {
  for (let isn = 1; isn <= RECORDS; isn++) {
    const record = keyOf(isn) + `NAME ${isn % 500}`.padEnd(20) + 'DARMSTADT'.padEnd(20);
    await call(connection, { command: 'N1', fnr: 1, buffers: [{ format: FORMAT, record }] });
    if (isn % 500 === 0) await call(connection, { command: 'ET' });
  }
}

export async function commandLog(bench) {
  const home = await openHome({ path: bench.path('home') });
  bench.defer(() => home.close());
  const log = new CommandLog({ clock: Date.now, onNotice });
  const plain = home.database(10);
  const logged = new Tap(log, { job: 'BENCH', node: 'here', login: 'BENCH' }).database(plain);
  await plain.defineFile(1, FDT);
  await fill(inProcess(bench, plain));
  log.start({ path: bench.path('clog'), layout: 8, buffers: [], sizeBytes: 100 * 2 ** 20, keep: 1 });
  bench.defer(() => log.stop());

  async function measure(name, connect, callAt, calls, limitPercent) {
    const connections = [await connect(bench, plain), await connect(bench, logged)];
    const pairs = [];
    for (let turn = -WARM_UP_TURNS; turn < bench.rounds * TURNS_A_ROUND; turn++) {
      const pair = [];
      for (const side of turn % 2 ? [0, 1] : [1, 0]) {
        pair[side] = await secondsOf(async () => {
          for (let step = 0; step < calls; step++) await call(connections[side], callAt(step));
          log.flush();
        });
      }
      if (turn >= 0) pairs.push(pair);
    }
    const against = `No log: ${figure(calls / median(pairs.map(([off]) => off)))} calls/s`;
    return cost(`Command log: ${name}`, 1 - median(pairs.map(([off, on]) => off / on)), against, limitPercent);
  }
  return [
    await measure('mixed calls over ADATCP', overAdatcp, mixed, 40, LIMIT_PERCENT),
    await measure('L1 alone over ADATCP', overAdatcp, read, 60, LIMIT_PERCENT),
    await measure('mixed calls in the process', inProcess, mixed, 400, LIMIT_PERCENT),
    // The worst case, where timing a call is itself a large part of it.
    await measure('L1 alone in the process', inProcess, read, 1000),
  ];
}
