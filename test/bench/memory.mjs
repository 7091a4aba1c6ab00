// Peak memory of each command on the way from load to unload. Build first, then: node test/bench/memory.mjs [RECORDS]
// It needs Linux, whose /proc tells a process's own memory from the files that it has mapped.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createWriteStream, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';

const LIMIT_MB = 400;
const SAMPLE_MS = 5;
const RECORDS = Number(process.argv[2] ?? 100_000);
const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const REPLICATE = 'REPLICATE TRANSACTIONS\n1,1,65535,65535,1,65535,,200,1000,N,EXIT';

if (!existsSync('/proc/self/status')) throw new Error('This measurement needs the /proc of Linux');
if (!Number.isInteger(RECORDS) || RECORDS < 1) throw new Error('Give the number of records, or nothing');

const folder = mkdtempSync(join(tmpdir(), 'etp-bench-'));
const data = join(folder, 'employees.jsonl');

async function generateRecords() {
  const flags = ['--ignoreConfig', '--noCheck', '--module', 'nodenext', '--outDir', folder];
  execFileSync('npx', ['tsc', ...flags, 'test/support/demo/records.ts'], { cwd: ROOT, stdio: 'inherit' });
  writeFileSync(join(folder, 'package.json'), '{"type":"module"}');
  const { employee } = await import(pathToFileURL(join(folder, 'records.js')));
  await pipeline(function* () {
    for (let number = 1; number <= RECORDS; number++) yield `${JSON.stringify(employee(number))}\n`;
  }, createWriteStream(data));
}

/** Zeros once the process has ended. */
function memoryMb(pid) {
  let status = '';
  try {
    status = readFileSync(`/proc/${pid}/status`, 'latin1');
  } catch {}
  const mb = (name) => (Number(new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(status)?.[1] ?? 0) * 1024) / 1e6;
  return { own: mb('RssAnon') + mb('RssShmem') + mb('VmSwap'), all: mb('VmHWM') };
}

async function etp(args, input = '') {
  const command = [join(ROOT, 'dist/src/cli/main.js'), ...args, '--home', join(folder, 'home')];
  const child = spawn(process.execPath, command, { cwd: ROOT });
  const result = { own: 0, all: 0, lines: 0 };
  const sampler = setInterval(() => {
    for (const [name, mb] of Object.entries(memoryMb(child.pid))) result[name] = Math.max(result[name], mb);
  }, SAMPLE_MS);
  const hash = createHash('sha256');
  child.stdout.on('data', (chunk) => {
    hash.update(chunk);
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) result.lines++;
  });
  let errors = '';
  child.stderr.on('data', (chunk) => {
    errors += chunk;
  });
  child.stdin.end(input);
  const [status] = await once(child, 'close');
  clearInterval(sampler);
  if (status !== 0) throw new Error(`etp ${args.join(' ')} ended with ${status}: ${errors}`);
  return { ...result, digest: hash.digest('hex') };
}

const deck = (text) => etp(['batch', '-'], text);
const row = (step, ...cells) =>
  console.log((step.padEnd(36) + cells.map((cell) => cell.padStart(20)).join('')).trimEnd());

async function measure(step, run) {
  const result = await run;
  if (result.own === 0) throw new Error(`${step}: no sample was taken`);
  const isOver = result.own > LIMIT_MB;
  if (isOver) process.exitCode = 1;
  row(step, result.own.toFixed(0), result.all.toFixed(0), isOver ? 'over the limit' : '');
  return result;
}

try {
  await generateRecords();
  for (const file of ['10/11', '10/12']) {
    await etp(['file', 'define', file, 'data/employees.fdt', '--ddm', 'data/EMPLOYEES.NSD']);
  }
  console.log(
    `${RECORDS} records, limit ${LIMIT_MB} MB, Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`,
  );
  row('', 'Peak MB', 'With mapped files');

  await measure('Load a plain file', etp(['file', 'load', '10/11', data]));
  await deck('ADD MASTER\n10,11,Y,152,Y,,,N,N,EXIT\nADD MASTER\n10,12,Y,152,Y,,,N,N,EXIT');
  await measure('Copy it to a new replicate', deck('ADD REPLICATE\n20,11,Y,,10,11,153,Y,I,EXIT'));

  await deck('ADD REPLICATE\n20,12,Y,,10,12,153,Y,I,EXIT');
  await measure('Load a master, with logging', etp(['file', 'load', '10/12', data]));
  await measure('Replicate that load from the log', deck(REPLICATE));

  const master = await measure('Unload the master', etp(['file', 'unload', '10/11']));
  if (master.lines !== RECORDS) throw new Error(`The master has ${master.lines} records`);
  for (const file of ['20/11', '20/12']) {
    const { digest } = await measure(`Unload replicate ${file}`, etp(['file', 'unload', file]));
    if (digest !== master.digest) throw new Error(`Replicate ${file} differs from its master`);
  }
  await measure('Unload the master as CSV', etp(['file', 'unload', '10/11', '--format', 'csv']));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
