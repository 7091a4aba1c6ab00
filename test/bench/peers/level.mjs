// The floor: the keys that a replicate needs, written straight from memory with no log to read and nothing to decode.
import { cpSync } from 'node:fs';
import { Level } from 'level';
import { LEVEL_OPTIONS } from '../../../dist/src/store/level.js';
import { secondsOf } from '../bench.mjs';
import { checkCopy, DESCRIPTORS, FIELDS, insertsOf, PER_TRANSACTION, recordOf, SKIP_ETS } from '../workload.mjs';

const padded = (isn) => isn.toString(36).padStart(5, '0');

/** Lists of `[key, value]`, where no value means a delete. Each has the changes of one commit of ours. */
function batchesOf(op, transactions) {
  const writesOf = ({ isn, fields }) => {
    const before = op === 'update' ? recordOf(isn) : undefined;
    const after = { ...before, ...fields };
    const writes = [[`r${padded(isn)}`, FIELDS.map((field) => after[field]).join('|')]];
    for (const field of DESCRIPTORS.filter((one) => one in fields)) {
      if (before) writes.push([`x${field}${before[field]}${padded(isn)}`]);
      writes.push([`x${field}${after[field]}${padded(isn)}`, '']);
    }
    return writes;
  };
  const size = SKIP_ETS / PER_TRANSACTION + 1;
  return Array.from({ length: Math.ceil(transactions.length / size) }, (_, at) =>
    transactions
      .slice(at * size, (at + 1) * size)
      .flat()
      .flatMap(writesOf),
  );
}

/** Each batch is synced, and the next is built meanwhile. */
async function write(path, batches) {
  const level = new Level(path, LEVEL_OPTIONS);
  await level.open();
  let writing;
  for (const writes of batches) {
    const batch = level.batch();
    for (const [key, value] of writes) value === undefined ? batch.del(key) : batch.put(key, value);
    await writing;
    writing = batch.write({ sync: true });
  }
  await writing;
  await level.close();
}

async function* recordsIn(level) {
  for await (const [key, value] of level.iterator({ gte: 'r', lt: 's' })) {
    const record = Object.fromEntries(value.split('|').map((text, at) => [FIELDS[at], text]));
    yield { ...record, isn: Number.parseInt(key.slice(1), 36), AE: Number(record.AE), AG: Number(record.AG) };
  }
}

/** Gives a function that measures the seconds once. */
export async function levelFloor(bench, { op, transactions, updates }) {
  const start = bench.path('level');
  await write(start, op === 'update' ? batchesOf('store', insertsOf(bench.records)) : []);
  return async () => {
    const [path, batches] = [bench.path('level'), batchesOf(op, transactions)];
    cpSync(start, path, { recursive: true });
    bench.flushDisk();
    const seconds = await secondsOf(() => write(path, batches));
    const level = new Level(path);
    bench.defer(() => level.close());
    await checkCopy('LevelDB', recordsIn(level), bench.records, updates);
    return seconds;
  };
}
