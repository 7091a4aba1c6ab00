// npm run bench -- [ROW...] [--records N] [--rounds N]. docs/performance.md has the method.
import { statSync } from 'node:fs';
import { cpus, loadavg, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { Bench } from './bench.mjs';
import { MAIN, ROOT } from './etp.mjs';
import { markdownTable } from './results.mjs';
import { catchUpIntoPostgres, catchUpLocally } from './rows/catch-up.mjs';
import { commandLog } from './rows/command-log.mjs';
import { logging } from './rows/logging.mjs';
import { memory } from './rows/memory.mjs';
import { flat, scale } from './rows/scale.mjs';
import { sequential } from './rows/sequential.mjs';
import { start } from './rows/start.mjs';
import { transactions } from './rows/transactions.mjs';
import { visible } from './rows/visible.mjs';

const ROWS = {
  updates: (bench) => catchUpLocally(bench, 'updates'),
  inserts: (bench) => catchUpLocally(bench, 'inserts'),
  'sql-target': catchUpIntoPostgres,
  transactions,
  logging,
  visible,
  sequential,
  start,
  scale,
  flat,
  memory,
  'command-log': commandLog,
};
const USAGE = `Usage: npm run bench -- [ROW...] [--records N] [--rounds N] [--no-pouchdb] [--no-targets]
Rows: ${Object.keys(ROWS).join(', ')}`;

function readArguments() {
  const options = {
    records: { type: 'string', default: '200000' },
    rounds: { type: 'string', default: '3' },
    'no-pouchdb': { type: 'boolean' },
    'no-targets': { type: 'boolean' },
  };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const [records, rounds] = [Number(values.records), Number(values.rounds)];
  const unknown = positionals.find((name) => !Object.hasOwn(ROWS, name));
  if (unknown !== undefined) throw new Error(`There is no row '${unknown}'`);
  if (!(records > 0 && records % 1000 === 0)) throw new Error('--records must be a multiple of 1000');
  if (!(rounds > 0 && Number.isInteger(rounds))) throw new Error('--rounds must be 1 or more');
  const names = positionals.length > 0 ? positionals : Object.keys(ROWS);
  return { names, records, rounds, withPouchdb: !values['no-pouchdb'], withTargets: !values['no-targets'] };
}

let settings;
try {
  settings = readArguments();
} catch (error) {
  console.error(`${error.message}\n${USAGE}`);
  process.exit(2);
}

if (statSync(MAIN).mtimeMs < statSync(`${ROOT}/dist/.tsbuildinfo`).mtimeMs) {
  console.error('The program is older than what tsc has built. Run: npm run build');
  process.exit(2);
}

const bench = new Bench(settings);
const [startMs, [loadBefore]] = [performance.now(), loadavg()];
const results = [];
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => bench.close().finally(() => process.exit(1)));
for (const name of settings.names) {
  console.error(`${name}, from ${((performance.now() - startMs) / 1000).toFixed(0)} s on`);
  try {
    results.push(...(await bench.scoped(() => ROWS[name](bench))));
  } catch (error) {
    console.error(error);
    results.push({ measure: name, ours: 'failed', holds: false, failed: true });
  }
}
await bench.close();

const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`\n${markdownTable(results)}\n`);
console.log(
  `${settings.records.toLocaleString('en')} records, medians of ${settings.rounds}. ${machine}; ` +
    `${[`Node ${process.versions.node}`, ...bench.versions].join(', ')}.\n` +
    `The run took ${((performance.now() - startMs) / 60_000).toFixed(1)} minutes, ` +
    `and began at a load average of ${loadBefore.toFixed(1)}.`,
);
process.exitCode = results.some(({ holds, failed }) => failed || (settings.withTargets && holds === false)) ? 1 : 0;
