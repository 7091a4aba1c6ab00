// Our side: whole commands, each in a process of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, createWriteStream, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { openLevelStore } from '../../dist/src/store/level.js';
import { checkCopy, FDT, recordOf, SKIP_ETS } from './workload.mjs';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = join(ROOT, JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).bin.etp);
export const [MASTER, REPLICATE] = ['10/11', '20/11'];
const SAMPLE_MS = 10;

export const decks = {
  addMaster: (fnr = 11) => `ADD MASTER\n10,${fnr},Y,152,Y,,,N,N,EXIT`,
  addReplicate: (dbid, fnr = 11) => `ADD REPLICATE\n${dbid},${fnr},Y,,10,${fnr},153,Y,I,EXIT`,
  replicate: (dbid) => `REPLICATE TRANSACTIONS\n1,1,65535,65535,${dbid},${dbid},,${SKIP_ETS},1000,N,EXIT`,
  cleanUp: `CLEANUP LOGFILE\n1,1,65535,65535,,,N,,${SKIP_ETS},1000,EXIT`,
  xref: 'XREF TRANSACTIONS\n,,3,,EXIT',
};

export class Home {
  constructor(bench) {
    this.bench = bench;
    this.path = bench.path('home');
  }

  /** With the workload's file defined, and empty. */
  static async defined(bench) {
    const home = new Home(bench);
    await home.run(['file', 'define', MASTER, '-'], { input: FDT });
    return home;
  }

  /** With the workload's records in a plain file. It is shared, so change only a copy. */
  static loaded(bench) {
    return bench.once('loaded home', async () => {
      const home = await Home.defined(bench);
      await home.run(['file', 'load', MASTER, await recordsFile(bench, bench.records)]);
      return home;
    });
  }

  async copy() {
    const home = new Home(this.bench);
    cpSync(this.path, home.path, { recursive: true });
    // Files that have been copied are checked in full when they are first opened, which is no part of any row.
    const databases = join(home.path, 'databases');
    for (const dbid of readdirSync(databases)) await (await openLevelStore(join(databases, dbid), dbid)).close();
    return home;
  }

  /** Gives the seconds from its start to its end and, with `weigh`, its peak memory. `read` takes its output. */
  async run(args, { input = '', read = (output) => output.resume(), weigh = false } = {}) {
    const startMs = performance.now();
    const { child, ended } = this.#start(args);
    let megabytes = 0;
    const sample = () => {
      megabytes = Math.max(megabytes, ownMegabytes(child.pid));
    };
    const sampler = weigh ? setInterval(sample, SAMPLE_MS) : undefined;
    child.stdin.end(input);
    await Promise.all([ended, read(child.stdout)]).finally(() => clearInterval(sampler));
    if (weigh && megabytes === 0) throw new Error('No memory was sampled. That needs the /proc of Linux');
    return { seconds: (performance.now() - startMs) / 1000, megabytes };
  }

  deck(lines, options) {
    return this.run(['batch', '-'], { ...options, input: [lines].flat().join('\n') });
  }

  /** Serves these databases until the scope ends, and gives the URL of each. */
  async serve(dbids, ...flags) {
    const { child, ended } = this.#start(['serve', ...dbids.flatMap((dbid) => ['--adatcp', `${dbid}=0`]), ...flags]);
    const [ready] = await Promise.race([once(createInterface(child.stdout), 'line'), ended]);
    return dbids.map((dbid) => `adatcp://${new RegExp(`adatcp=${dbid}=(\\S+)`).exec(ready)[1]}`);
  }

  async check(file, records, updates) {
    async function* parsed(output) {
      for await (const line of createInterface(output)) yield JSON.parse(line);
    }
    await this.run(['file', 'unload', file], { read: (output) => checkCopy(file, parsed(output), records, updates) });
  }

  #start(args) {
    const child = spawn(process.execPath, [MAIN, ...args, '--home', this.path], { cwd: ROOT });
    let errors = '';
    child.stderr.on('data', (chunk) => {
      errors += chunk;
    });
    const ended = once(child, 'close').then(([status]) => {
      if (status !== 0) throw new Error(`etp ${args.join(' ')} ended with ${status}: ${errors}`);
    });
    this.bench.defer(() => child.kill() && ended);
    return { child, ended };
  }
}

/** Resident memory without mapped files, or 0 once the process has ended. */
function ownMegabytes(pid) {
  try {
    const sizes = readFileSync(`/proc/${pid}/status`, 'latin1').matchAll(/^(?:RssAnon|RssShmem|VmSwap):\s*(\d+)/gm);
    return [...sizes].reduce((sum, [, kibibytes]) => sum + (kibibytes * 1024) / 1e6, 0);
  } catch {
    return 0;
  }
}

export async function jsonLinesFile(bench, count, valueAt) {
  const path = bench.path('data.jsonl');
  await pipeline(function* () {
    for (let first = 0; first < count; first += 1000) {
      const length = Math.min(1000, count - first);
      yield Array.from({ length }, (_, at) => `${JSON.stringify(valueAt(first + at))}\n`).join('');
    }
  }, createWriteStream(path));
  return path;
}

export function recordsFile(bench, records) {
  return bench.once(`${records} records`, () => jsonLinesFile(bench, records, (at) => recordOf(at + 1)));
}

/** For `etp apply`. `op` is `store` or `update`. */
export function transactionsFile(bench, op, transactions) {
  const opOf = ({ isn, fields }) => ({ op, file: MASTER, isn, record: fields });
  return jsonLinesFile(bench, transactions.length, (at) => ({ ops: transactions[at].map(opOf) }));
}
