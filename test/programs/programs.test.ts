import { spawnSync } from 'node:child_process';
import { existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { shippedPath } from '../../src/text/shipped.js';
import { ET, openFolder, recordCall } from './folder.js';

const NOTICE = { code: 'ETP0412', severity: 'info', text: 'Done.' };
const program = (body) => `import fs from 'node:fs';\nexport default async (p) => { ${body} }`;
const touch = "fs.appendFileSync(new URL('../ran', import.meta.url), 'x');";

function refusedWith(promise, text) {
  return expect(promise).rejects.toMatchObject({ name: 'EtpError', message: expect.stringContaining(text) });
}

test('WADUSER2 overrules the key ranges either way, or leaves it to them', async () => {
  const { programs } = openFolder({ 'waduser2.js': program('return p.record.answer') });
  const calls = [true, false].flatMap((selected) =>
    [true, false, undefined].map((answer) => recordCall(1, { selected, record: { answer } })),
  );
  expect(await programs.filterRecords(calls)).toEqual([true, false, true, true, false, false]);
});

test('WADUSER3 can reword a message, but not put control characters in it', async () => {
  const { programs } = openFolder({ 'WADUSER3.js': program("return p.number + '\\x1b[2J' + p.text") });
  expect(await programs.filterMessage(NOTICE)).toEqual({ ...NOTICE, text: '412?[2JDone.' });
});

test.each([
  ["throw new Error('no')", 'failed: no (WADUSER2.js, line 2)'],
  ['throw undefined', 'failed: undefined'],
  ["await new Promise(() => setTimeout(() => { throw new Error('late') }))", 'failed: late'],
  ['process.exit(0)', 'called process.exit(0)'],
  ["return 'yes'", "returned 'yes'"],
  ['for (const all = []; ; ) all.push(Array(1e6).fill(1.5))', 'failed: Worker terminated due to reaching memory limit'],
])('an exit that does `%s` names the record, and works again afterwards', async (fault, expected) => {
  const files = { 'WADUSER2.js': program(`if (p.isn === 2) { ${fault} } return false`) };
  const { programs } = openFolder(files, { timeLimitMs: 100_000 });
  const calls = [1, 2, 3].map((isn) => recordCall(isn));
  await refusedWith(programs.filterRecords(calls), `ISN 2 of 10/11: Program WADUSER2 ${expected}`);
  expect(await programs.filterRecords([recordCall(3)])).toEqual([false]);
});

test.each([
  ['loops', program('for (;;);')],
  ['waits for ever', program('await new Promise(() => {})')],
  ['loops while it is loaded', 'for (;;);'],
])('an exit that %s is stopped', async (_, text) => {
  const { programs } = openFolder({ 'HANG.js': text }, { timeLimitMs: 500 });
  await refusedWith(programs.startAfterEt('HANG', ET), 'Program HANG did not end within 0.5 seconds');
});

test.each([
  [{}, 'Program X does not exist'],
  [{ 'X.js': 'export default function (' }, 'Program X cannot be loaded: SyntaxError'],
  [{ 'X.js': "import './gone.js'" }, 'Program X cannot be loaded'],
  [{ 'X.js': 'export const a = 1' }, 'Program X has no function'],
  [{ 'X.js': '', 'x.mjs': '' }, 'Program X exists more than once: X.js, x.mjs'],
  [{ 'X.js': program("for (;;) console.log('x'.repeat(1e5))") }, 'Program X wrote more than'],
])('%j is refused', async (files, expected) => {
  await refusedWith(openFolder(files).programs.run('X', []), expected);
});

test("a program's output comes back as plain lines", async () => {
  const { programs } = openFolder({
    'X.js': program("console.log(p.join('\\t')); console.error('\\x1b[31mred\\x07')"),
  });
  expect(await programs.run('x', ['a', '$(id);'])).toEqual(['a       $(id);', 'red?']);
});

test.each(['module', 'commonjs'])('either kind of module runs inside a project of type %s', async (type) => {
  const { home, programs } = openFolder({
    'OLD.js': "module.exports = () => console.log(require('node:path').basename(__filename))",
    'NEW.js': Buffer.from(`\ufeff${program("console.log('ü')")}`, 'utf16le'),
  });
  writeFileSync(join(home, 'package.json'), JSON.stringify({ type }));
  expect([await programs.run('OLD', []), await programs.run('NEW', [])]).toEqual([['OLD.js'], ['ü']]);
});

test('an exit keeps its state until its file changes', async () => {
  const { programs, write } = openFolder({ 'WADUSER3.js': `${program('return String(++count)')}\nlet count = 0;` });
  const texts = await Promise.all([1, 2].map(async () => (await programs.filterMessage(NOTICE)).text));
  write('WADUSER3.js', program("return 'new'"));
  expect([...texts, (await programs.filterMessage(NOTICE)).text]).toEqual(['1', '2', 'new']);
});

test('no name and no link leads out of the folder', async () => {
  const { home, path, programs } = openFolder({});
  writeFileSync(join(home, 'OUT.mjs'), program("console.log('escaped')"));
  symlinkSync(join(home, 'OUT.mjs'), join(path, 'LINK.mjs'));
  for (const name of ['../OUT', '..\\OUT', join(home, 'OUT'), 'LINK.mjs', 'node:fs', 'a;b', 'a b', '', 'a\0']) {
    await refusedWith(programs.run(name, []), 'is not a program name');
  }
  await refusedWith(programs.run('LINK', []), 'is not a file in the programs folder');
  expect(await programs.list()).toEqual([]);
});

test('a command stops when its session ends', async () => {
  const { home, programs } = openFolder({ 'X.js': program(`${touch} for (;;);`) }, { timeLimitMs: 100_000 });
  const session = new AbortController();
  const running = programs.run('X', [], session.signal);
  await vi.waitUntil(() => existsSync(join(home, 'ran')), { timeout: 60_000 });
  session.abort();
  await refusedWith(running, 'Program X was stopped');
});

test("closing waits for the last ET's program", async () => {
  const { home, programs } = openFolder({ 'X.js': program(touch) });
  const started = programs.startAfterEt('X', ET);
  await programs.close();
  expect(existsSync(join(home, 'ran'))).toBe(true);
  await started;
});

test('no thread starts until a program is called', async () => {
  const started = vi.fn();
  process.on('worker', started);
  onTestFinished(() => process.off('worker', started));
  const { programs } = openFolder({ 'WADUSER2.js': program('') });
  expect(await programs.filterMessage(NOTICE)).toEqual(NOTICE);
  expect(await programs.filterRecords([])).toEqual([]);
  expect(await programs.list()).toEqual(['WADUSER2']);
  expect(started).toHaveBeenCalledTimes(0);
  await programs.filterRecords([recordCall(1)]);
  expect(started).toHaveBeenCalledTimes(1);
});

test('an exit neither writes to the terminal nor keeps the process alive', () => {
  const { path } = openFolder({ 'X.js': program("console.log('noise'); setInterval(() => {}, 1000)") });
  const script = `
    const { openPrograms } = await import(process.argv[1]);
    await openPrograms(process.argv[2]).startAfterEt('X', {});
    console.log('done');`;
  const module = pathToFileURL(shippedPath('dist/src/programs/folder.js')).href;
  const child = spawnSync(process.execPath, ['--input-type=module', '-e', script, module, path], { timeout: 60_000 });
  expect([child.status, `${child.stdout}${child.stderr}`]).toEqual([0, 'done\n']);
});
