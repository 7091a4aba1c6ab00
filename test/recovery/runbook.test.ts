import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { jsonLines, openCli } from '../support/cli.js';
import { BY_COUNTRY, makeMaster, makeReplicate, only, store } from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { hire, save } from './site.js';

const deck = (...lines) => ({ input: ['LOGON SYSETP', 'MENU', ...lines, 'EXIT', 'FIN', ''].join('\n') });
const TASK = deck('REPLICATE TRANSACTIONS', '1,1,65535,65535,1,65535,,200,1000,N,EXIT');

const model = await openTestSite({ keep: true });
await makeMaster(model, '10/11', BY_COUNTRY);
await makeReplicate(model, '20/11');
await makeReplicate(model, '30/11', '10/11', only('D'));
await hire(model, 1);
const archive = await save(model);
await hire(model, 2);
await model.close();
afterAll(() => model.remove());

/** Master 10/11 has records 1 and 2, both still to be replicated. `monday.etp` was saved between the two. */
function openOffice() {
  const cli = openCli();
  cpSync(model.path, cli.home, { recursive: true });
  cli.write('monday.etp', archive);
  const folderOf = (dbid) => join(cli.home, 'databases', String(dbid));
  return {
    ...cli,
    folderOf,
    damage: (dbid) => writeFileSync(join(folderOf(dbid), 'CURRENT'), 'garbage'),
    replicate: () => cli.succeed('batch -', TASK),
    hire: (number) => cli.succeed('apply -', { input: jsonLines([{ ops: [store({ AA: String(number), AL: 'D' })] }]) }),
    numbersIn: async (file) => (await cli.records(file)).map(({ AA }) => Number(AA)),
    states: async () => JSON.parse(await cli.succeed('status --json')).map(({ state }) => state),
  };
}

test('case 1: a branch that was cut off catches up by itself, and its address survives the home', async () => {
  const [office, branch] = [openOffice(), openCli()];
  await branch.succeed(['restore', join(office.folder, 'monday.etp'), '20/11']);
  rmSync(office.folderOf(20), { recursive: true });
  const open = async () => {
    const server = branch.start('serve --adatcp 20=0');
    await server.waitFor(/ready.*\n/);
    await office.succeed(`db add 20 adatcp://127.0.0.1:${/:(\d+)/.exec(server.seen.stdout)[1]} --replace`);
    return server;
  };
  const server = await open();
  server.kill('SIGKILL');
  await server.ended;
  expect((await office.run('batch -', TASK)).status).toBe(4);
  await open();
  await office.succeed('save all.etp');
  const successor = openCli();
  expect((await successor.run(['restore', join(office.folder, 'all.etp')])).stderr).toContain('ETP0532');
  await successor.succeed('batch -', TASK);
  expect((await branch.records('20/11')).map(({ AA }) => AA)).toEqual(['1', '2']);
});

test('case 2: a damaged replicate is restored and catches up, or is copied again', async () => {
  const office = openOffice();
  await office.replicate();
  office.damage(20);
  expect((await office.run('file unload 20/11')).stderr).toContain('etp restore');
  expect(await office.run('restore monday.etp 20/11')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('ETP0536'),
  });
  const [aside] = readdirSync(join(office.home, 'databases')).filter((name) => name.startsWith('20.damaged-'));
  expect(readFileSync(join(office.folderOf(aside), 'CURRENT'), 'utf8')).toBe('garbage');
  await office.replicate();
  rmSync(office.folderOf(30), { recursive: true });
  await office.succeed('verify --repair');
  expect([await office.numbersIn('20/11'), await office.numbersIn('30/11')]).toEqual([[1, 2], [1]]);
});

test('case 3: a damaged log comes back with its master, and the replicates follow', async () => {
  const office = openOffice();
  await office.replicate();
  office.damage(10);
  const { status, stderr } = await office.run('restore monday.etp 10/152');
  expect([status, stderr.match(/ETP0538/g)?.length, await office.states()]).toEqual([0, 2, ['error', 'error']]);
  await office.succeed('verify --repair');
  await office.hire(3);
  await office.replicate();
  expect([await office.numbersIn('20/11'), await office.states()]).toEqual([
    [1, 3],
    ['ok', 'ok'],
  ]);
});

test('case 4: a damaged master is rebuilt from its full replicate', async () => {
  const office = openOffice();
  await office.replicate();
  office.damage(10);
  expect(await office.succeed('rebuild master 10/11')).toContain('2 records of replicate 20/11');
  await office.hire(3);
  await office.replicate();
  expect([await office.numbersIn('10/11'), await office.numbersIn('30/11')]).toEqual([
    [1, 2, 3],
    [1, 3],
  ]);
});

test.each(['restore monday.etp 1/200', 'rebuild administration'])(
  'case 5: a damaged administration file is mended by %s',
  async (command) => {
    const office = openOffice();
    office.damage(1);
    await office.succeed(command);
    await office.replicate();
    expect([await office.numbersIn('20/11'), await office.numbersIn('30/11')]).toEqual([[1, 2], [1]]);
    const last = JSON.parse(await office.succeed('history --json')).at(-1);
    expect(last).toEqual({
      time: expect.stringMatching(/^\d{4}-\d\d-\d\dT.*Z$/),
      user: expect.any(String),
      action: expect.stringMatching(new RegExp(`^${command.split(' ')[0]}`, 'i')),
    });
  },
);

test('an archive goes through a pipe while another process holds the home, and a bad one changes nothing', async () => {
  const [office, other] = [openOffice(), openCli()];
  await office.start('serve --replicate').waitFor('ready');
  const [saving, restoring] = [office.start('save -'), other.start('restore -')];
  saving.child.stdout.setEncoding('latin1').on('data', (text) => restoring.child.stdin.write(text, 'latin1'));
  expect((await saving.ended).status).toBe(0);
  restoring.child.stdin.end();
  expect((await restoring.ended).stdout).toMatch(/10\/11 +STAFF +2 +master/);
  expect(await other.records('10/11')).toEqual(await office.records('10/11'));
  const altered = Buffer.from(archive).fill('?', archive.length - 100, archive.length - 99);
  for (const [input, code] of [
    [archive.subarray(0, -1), 'ETP0522'],
    [altered, 'ETP0523'],
  ]) {
    expect(await office.run('restore -', { input })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(code),
    });
  }
  await office.succeed('restore --check monday.etp');
  expect(await office.numbersIn('10/11')).toEqual([1, 2]);
});

test('a save that fails leaves the earlier archive, and one that succeeds is private', async () => {
  const office = openOffice();
  expect((await office.run('save monday.etp 10/99')).status).toBe(1);
  expect((await office.run('save nowhere/monday.etp')).stderr).toMatch(/^ETP0525 .*no such file or directory\n/);
  expect(readdirSync(office.folder).sort()).toEqual(['home', 'monday.etp']);
  expect(readFileSync(join(office.folder, 'monday.etp'))).toEqual(archive);
  await office.succeed('save monday.etp');
  expect(statSync(join(office.folder, 'monday.etp')).mode & 0o777).toBe(0o600);
});

test('a save of the whole home names the folders that it leaves out', async () => {
  const office = openOffice();
  expect((await office.run('save all.etp')).stderr).toBe('');
  writeFileSync(join(office.home, 'programs', 'MINE.js'), '');
  await office.succeed('user add PAYROLL --certificate-only');
  expect(await office.run('save all.etp')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('ETP0542 The archive does not have these folders of the home: programs/, users/.'),
  });
  expect((await office.run('save staff.etp 10/11')).stderr).toBe('');
});

test('status does not call a replicate that is ahead up to date, and leads a lost master to its rebuild', async () => {
  const office = openOffice();
  await office.succeed('batch -', TASK);
  await office.succeed('restore monday.etp 10/11');
  expect(await office.succeed('status')).toMatch(/Replicate 20\/11 {2}error\n.*ETP0413/);
  rmSync(office.folderOf(10), { recursive: true });
  expect(await office.succeed('status')).toMatch(/ETP0450 .*\n.*"etp rebuild master 10\/11"/);
});
