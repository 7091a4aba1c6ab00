import { strictEqual } from 'node:assert';
import { join } from 'node:path';
import { Level } from 'level';
import { openHome } from '../../../dist/src/home/home.js';
import { SPACE } from '../../../dist/src/store/keys.js';
import { secondsOf } from '../bench.mjs';
import { Home } from '../etp.mjs';
import { compared, median } from '../results.mjs';
import { FIELDS, keyOf } from '../workload.mjs';

/** What the record buffer of a classic control block has room for, in round figures. */
const GROUP = 250;
const PAGE = 1000;
const PASSES = 5;
const RECORD_BYTES = 225;
const END_OF_FILE = 3;

async function readWithMultifetch(connection, records) {
  const call = { command: 'L2', commandId: 'SCAN', fnr: 11, options: 'M', isnLowerLimit: GROUP };
  let [bytes, last, isn] = [0, '', 0];
  for (;;) {
    const reply = await connection.call({ ...call, isn, buffers: [{ format: `${FIELDS}.` }] });
    if (reply.response === END_OF_FILE) break;
    strictEqual(reply.response, 0);
    [last, isn] = [reply.records[0], reply.isn];
    bytes += last.length;
  }
  strictEqual(bytes, records * RECORD_BYTES);
  strictEqual(last.slice(-RECORD_BYTES).slice(0, 8), keyOf(records));
}

async function scan(level, records) {
  const iterator = level.iterator({ gte: SPACE.record, lt: `${SPACE.record}\x7f`, highWaterMarkBytes: 2 ** 20 });
  let count = 0;
  for (let page = await iterator.nextv(PAGE); page.length > 0; page = await iterator.nextv(PAGE)) count += page.length;
  await iterator.close();
  strictEqual(count, records);
}

/** Both sides read the same LevelDB files, in this process. */
export async function sequential(bench) {
  const { path } = await (await Home.loaded(bench)).copy();
  async function perSecond(pass) {
    const seconds = [];
    while (seconds.length < PASSES) seconds.push(await secondsOf(pass));
    return bench.records / median(seconds);
  }
  const rates = await bench.interleave({
    async etp() {
      const home = await openHome({ path });
      bench.defer(() => home.close());
      const connection = home.database(10).connect();
      bench.defer(() => connection.close());
      return perSecond(() => readWithMultifetch(connection, bench.records));
    },
    raw() {
      const level = new Level(join(path, 'databases', '10'));
      bench.defer(() => level.close());
      return perSecond(() => scan(level, bench.records));
    },
  });
  return [
    compared('Sequential read with multifetch', 'records/s', rates.etp, ['Raw LevelDB', rates.raw], { atLeast: 0.5 }),
  ];
}
