import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { logFiles } from '../../src/clog/follow.js';
import { BUFFER_NAMES } from '../../src/clog/layout.js';
import { CommandLog } from '../../src/clog/log.js';
import { readLog } from '../../src/clog/read.js';
import { Tap } from '../../src/clog/tap.js';
import { define, load, makeMaster, makeReplicate, replicate, store, transact } from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { eventOf, read } from './logs.js';

async function openLog(settings = {}) {
  const plain = await openTestSite();
  const folder = join(plain.path, 'logs');
  mkdirSync(folder);
  const path = join(folder, 'calls');
  const notices = [];
  const log = new CommandLog({ clock: plain.clock, onNotice: (notice) => notices.push(notice) });
  const start = (other = {}) =>
    log.start({ path, layout: 8, buffers: BUFFER_NAMES, sizeBytes: 2 ** 30, keep: 10, ...settings, ...other });
  const records = async (name = 'calls') => {
    log.flush();
    return (await read(readFileSync(join(folder, name)))).records;
  };
  function add(count) {
    for (let at = 0; at < count; at++) log.observe(eventOf());
    log.flush();
  }
  const site = new Tap(log, { job: 'TEST', node: 'here', login: 'HAL' }).site(plain);
  const numbers = async (name) => (await records(name)).map(({ sequence }) => sequence);
  return { site, plain, folder, path, log, notices, start, records, numbers, add };
}

const brief = ({ command, dbid, fnr, response, isnQuantity }) => `${command} ${dbid}/${fnr} ${response} ${isnQuantity}`;

test('a user ID holds from OP to CL, also where the log starts in between', async () => {
  const { site, start, records } = await openLog();
  await define(site, '10/11');
  const connection = site.database(10).connect({ origin: { user: 'EVE', job: 'BILLING' } });
  await connection.call({ command: 'OP', additions1: 'APP     ' });
  start();
  for (const command of ['L1', 'CL', 'L1']) await connection.call({ command, fnr: 99, isn: 1 });
  expect(
    (await records()).map((one) => [one.command, one.response, one.userId, one.login, one.job, one.message]),
  ).toEqual([
    ['L1', 17, 'APP', 'EVE', 'BILLING', 'ETP0301'],
    ['CL', 0, 'APP', 'EVE', 'BILLING', ''],
    ['L1', 17, '', 'EVE', 'BILLING', 'ETP0301'],
  ]);
});

test("bulk operations show as what they are, and a definition's password stays out", async () => {
  const { site, path, start, records } = await openLog();
  start();
  await makeMaster(site);
  await makeReplicate(site, '20/11', '10/11', { password: 'SESAME' });
  await load(site, '10/11', [{ AA: '1' }, { AA: '2' }]);
  await transact(site, [store({ AA: '3' })]);
  await replicate(site);
  await expect(site.database(10).fdt(99)).rejects.toThrow('ETP0301');
  const all = await records();
  expect(all.map(brief)).toEqual(
    expect.arrayContaining([
      'DEFINE 10/11 0 0',
      'STAGE 10/11 0 2',
      'LOAD 10/11 0 0',
      'APPLY 20/11 0 3',
      'LOOKUP 10/99 17 0',
    ]),
  );
  expect(all.filter(({ type }) => type !== 'bulk').map(({ command }) => command)).toEqual(['N1', 'ET', 'RE']);
  expect(readFileSync(path, 'latin1')).not.toContain('SESAME');
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

test('only the buffers that are asked for are written', async () => {
  const { site, path, start, records } = await openLog({ buffers: ['FB'] });
  await define(site, '10/11');
  start();
  await transact(site, [store({ AE: 'PRIVATE' })]);
  expect((await records())[0].buffers.map(({ name }) => name)).toEqual(['FB']);
  expect(readFileSync(path, 'latin1')).not.toContain('PRIVATE');
});

test("files rotate within their size, the oldest go, and another's file stays", async () => {
  const { folder, path, start, add, numbers } = await openLog({ sizeBytes: 1024, keep: 2 });
  writeFileSync(`${path}.1`, 'my notes');
  start();
  add(13);
  expect(readdirSync(folder)).toEqual(['calls', 'calls.1', 'calls.4', 'calls.5']);
  expect([await numbers('calls.4'), await numbers('calls.5'), await numbers()]).toEqual([
    [7, 8, 9],
    [10, 11, 12],
    [13],
  ]);
});

test('a log goes on where it ended, and one that cannot is set aside whole', async () => {
  const { path, start, add, numbers } = await openLog();
  for (const layout of [8, 8, 5]) {
    start({ layout });
    add(1);
  }
  appendFileSync(path, 'half a record');
  start({ layout: 5 });
  add(2);
  expect([await numbers('calls.1'), await numbers('calls.2'), await numbers()]).toEqual([[1, 2], [1], [1, 2]]);
});

test('a log that is moved away or emptied starts again under its name', async () => {
  const { path, start, add, numbers } = await openLog();
  start();
  add(1);
  renameSync(path, `${path}.old`);
  add(1);
  expect([await numbers('calls.old'), await numbers()]).toEqual([[1], [2]]);
  writeFileSync(path, '');
  add(1);
  expect(await numbers()).toEqual([3]);
});

test('nothing is added to another file that takes the name', async () => {
  const { path, notices, start, add } = await openLog();
  start();
  renameSync(path, `${path}.old`);
  writeFileSync(path, 'mine');
  add(1);
  expect([notices[0].code, readFileSync(path, 'utf8')]).toEqual(['ETP1202', 'mine']);
});

test('a file that is no log is left alone, and the log stays as it was', async () => {
  const { folder, start, add, numbers } = await openLog();
  start();
  writeFileSync(join(folder, 'notes'), 'mine');
  expect(() => start({ path: join(folder, 'notes') })).toThrow('ETP1201');
  expect(() => start({ path: join(folder, 'no', 'folder') })).toThrow('ETP1200');
  expect(() => start({ path: folder })).toThrow('ETP1200');
  add(1);
  expect([await numbers(), readFileSync(join(folder, 'notes'), 'utf8')]).toEqual([[1], 'mine']);
});

test('a write that fails stops the log with one warning, and not the database', async () => {
  const { site, folder, log, notices, start } = await openLog();
  await define(site, '10/11');
  start();
  rmSync(folder, { recursive: true });
  for (const AA of ['1', '2']) {
    await transact(site, [store({ AA })]);
    log.flush();
  }
  expect(notices).toMatchObject([{ code: 'ETP1202', severity: 'warning' }]);
  expect([log.isOn, (await site.database(10).files())[0].records]).toEqual([false, 2]);
});

test.skipIf(!existsSync('/dev/full'))('a disk that is full from the start is only a warning', async () => {
  const { log, notices, start } = await openLog({ path: '/dev/full' });
  start();
  expect([log.isOn, notices[0].text]).toEqual([false, expect.stringContaining('no space left on device')]);
});

test('following misses no record, however many rotations come between two reads', async () => {
  const { path, start, add } = await openLog({ sizeBytes: 1024, keep: 100 });
  start();
  add(5);
  const stop = new AbortController();
  const seen = [];
  for await (const input of logFiles(path, { all: true, follow: stop.signal })) {
    for await (const records of readLog(input, { onWarning: expect.unreachable })) {
      seen.push(...records.map(({ sequence }) => sequence));
      if (seen.length === 5) add(20);
      if (seen.length === 25) stop.abort();
    }
  }
  expect(seen).toEqual(Array.from({ length: 25 }, (_, at) => at + 1));
});
