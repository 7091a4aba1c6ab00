import { expect, it } from 'vitest';
import { ETP, jsonLines } from '../support/cli.js';
import { openPty } from '../support/pty.js';
import { addReplicates, openStaff, STAFF, STAFF_FDT } from './staff.js';

const many = (count: number) =>
  jsonLines(Array.from({ length: count }, (_, at) => ({ AA: `M${at}`, AE: 'X'.repeat(20) })));

it('shows the fields of a defined file', async () => {
  const cli = await openStaff();
  expect(JSON.parse(await cli.succeed('file fields 10/11 --json')).slice(0, 2)).toEqual([
    { name: 'AA', level: 1, format: 'A', length: 8, options: ['DE', 'UQ'], longName: null },
    { name: 'AB', level: 1, format: null, length: 0, options: [], longName: null },
  ]);
  expect(await cli.succeed('file fields 10/11')).toMatch(/^ 2 +AE +20 +A +DE$.*^sub +S1 +2 +A +DE +AA\(1,2\)$/ms);
});

it('an unload loads back as the same file, in both formats', async () => {
  const cli = await openStaff();
  expect(await cli.succeed('file load 10/11 -', { input: jsonLines(STAFF) })).toMatch('3 records loaded');
  expect(await cli.succeed('file unload 10/11')).toBe(jsonLines(STAFF));
  const csv = await cli.succeed('file unload 10/11 --format csv');
  await cli.succeed('file define 10/12 -', { input: STAFF_FDT });
  await cli.succeed(['file', 'load', '10/12', cli.write('wide.csv', Buffer.from(`\ufeff${csv}`, 'utf16le'))]);
  expect(await cli.records('10/12')).toEqual(STAFF);
  await cli.succeed('file load 10/12 -', { input: Buffer.from('Staff\r\naa;ae\r\n4;Jos\xe9 \x80\r\n', 'latin1') });
  expect((await cli.records('10/12')).at(-1)).toEqual({ isn: 10, AA: '4', AE: 'José €' });
});

it('a load that fails names its first fault, and leaves the file as it was', async () => {
  const cli = await openStaff();
  await cli.succeed('file load 10/11 -', { input: jsonLines(STAFF) });
  cli.write('bad.jsonl', `${many(2500)}{"PR":"x"}\n`);
  expect(await cli.run('file load 10/11 bad.jsonl')).toEqual({
    status: 1,
    stdout: '',
    stderr: 'ETP0210 bad.jsonl, line 2501: Field PR takes a number, not "x".\n',
  });
  const twice = await cli.run('file load 10/11 -', { input: `${many(1500)}{"AA":"M7"}\n{"PR":"x"}\n` });
  expect(twice).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/standard input, line 1501: Field AA .*198/),
  });
  expect(await cli.records('10/11')).toEqual(STAFF);
});

it('a load that is interrupted leaves the file as it was', async () => {
  const cli = await openStaff();
  const load = cli.start('file load 10/11 -');
  // More than a pipe holds, so that the load is under way when this returns.
  await new Promise((resolve) => load.child.stdin.write(many(40_000), resolve));
  load.kill('SIGINT');
  expect(await load.ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/^ETP0012 /) });
  expect(await cli.records('10/11')).toEqual([]);
});

it('draws progress on a terminal alone, and is quiet when its pipe closes', async () => {
  const cli = await openStaff();
  const path = cli.write('many.jsonl', many(20_000));
  const pty = openPty([...ETP, '--home', cli.home, 'file', 'load', '10/11', path]);
  expect((await pty.exited).exitCode).toBe(0);
  expect(pty.lines().join('\n')).toMatch(/Loading 10\/11 █+ 100% 20,000 records\s+ETP0011/);
  const unload = cli.start('file unload 10/11');
  unload.child.stdout.once('data', () => unload.child.stdout.destroy());
  expect(await unload.ended).toMatchObject({ status: 0, stderr: '' });
});

it('draws progress on a terminal without a size, and does not clear it', async () => {
  const cli = await openStaff();
  const load = [...ETP, '--home', cli.home, 'file', 'load', '10/11', cli.write('few.jsonl', many(3))];
  const pty = openPty(['sh', '-c', 'stty rows 0 cols 0; exec "$@"', 'sh', ...load]);
  await pty.exited;
  expect(pty.output()).toContain('100% 3 records');
  expect(pty.output()).not.toContain('\x1b[2J');
});

it('lists, empties and removes files, but not around a log', async () => {
  const cli = await openStaff();
  await cli.succeed('file define 10/12 -', { input: STAFF_FDT });
  await cli.succeed('file load 10/12 -', { input: jsonLines(STAFF) });
  await addReplicates(cli, '20/11');
  const list = await cli.succeed('file list');
  expect(list).toMatch(/^10\/11 +0 +master\n10\/12 +3 +9\n10\/152 +0 +log\n20\/11 +0 +replicate$/m);
  await cli.succeed('file refresh 10/12');
  expect(await cli.records('10/12')).toEqual([]);
  await cli.succeed('file drop 10/12');
  expect(await cli.run('file unload 10/12')).toMatchObject({ status: 1, stderr: expect.stringMatching('not exist') });
  expect(await cli.run('file refresh 10/11')).toMatchObject({ status: 1, stderr: expect.stringMatching('master') });
});
