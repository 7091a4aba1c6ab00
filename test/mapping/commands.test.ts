import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openCli } from '../support/cli.js';
import { runScript, stepsOf } from '../support/pages.js';
import { programFor } from '../support/programs.js';

const select = (cli, sql) => execFileSync('sqlite3', [join(cli.home, 'staff.db'), sql], { encoding: 'utf8' }).trim();

test('a mapping changes the tables only when it is attached', async (context) => {
  programFor(context, 'sqlite3');
  const cli = openCli();
  runScript(cli, stepsOf('README.md')[0].script);
  expect(await cli.succeed('map tables 40 employees_lang')).toMatch(/^lang_index +INTEGER.* no$/m);

  runScript(cli, stepsOf('docs/mapping.md')[0].script);
  expect(select(cli, 'SELECT personnel_id, surname, lang_1, area, town FROM staff WHERE isn = 2')).toBe(
    '20000002|Wagner|GER|90|461',
  );
  await cli.succeed('map rename staff --field surname family');
  expect(await cli.succeed('map targets')).toMatch(/40\/11 +staff \(changed since it was attached\)/);
  await cli.succeed('apply -', { input: '{"ops":[{"op":"update","file":"10/11","isn":2,"record":{"AE":"EVE"}}]}' });
  await cli.succeed('batch -', { input: readFileSync('batch/replicate.txt') });
  expect(select(cli, 'SELECT surname FROM staff WHERE isn = 2')).toBe('EVE');
  expect(await cli.run('map detach 40/11')).toMatchObject({ status: 1, stderr: expect.stringContaining('--replace') });
  await cli.succeed('map detach 40/11 --replace');
  expect(select(cli, 'SELECT name FROM employees WHERE isn = 2')).toBe('EVE');
  await cli.succeed('verify');
});

test('DDMs are found by extension, several to a file, and the log follows its level', async (context) => {
  programFor(context, 'sqlite3');
  const cli = openCli();
  mkdirSync(join(cli.folder, 'ddms'));
  cli.write('ddms/SHOP.SYSTRANS', readFileSync('test/adabas/source/fixtures/shop.systrans'));
  cli.write('ddms/staff.txt', readFileSync('data/EMPLOYEES.NSD'));
  cli.write('ddms/notes.ddm', 'Nothing here');
  await cli.succeed('map options --ddm-folder ddms --extensions systrans;*.ddm;TXT --occurrences 2 --log-level warn');
  const { stdout, stderr } = await cli.run('map ddms');
  expect(
    stdout
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(/ +/)[0]),
  ).toEqual(['PRICES', 'STOCK', 'BROKEN', 'EMPLOYEES']);
  expect(stderr).toContain('notes.ddm holds no DDM');
  await cli.succeed('map create employees');
  expect(await cli.succeed('map gfb EMPLOYEES')).toContain(',AT1-2(1-2),5,P,');
  expect(await cli.succeed('map show EMPLOYEES BONUS')).toMatch(/^Table +employees_income_bonus$/m);
  select(cli, await cli.succeed('map ddl EMPLOYEES --dialect sqlite'));
  await cli.succeed('db add 40 sqlite:home/staff.db');
  await cli.succeed('map field EMPLOYEES CITY 40 EMPLOYEES zip --schema towns');
  const saved = readFileSync(join(cli.folder, 'etp.map'), 'utf8');
  expect(saved).toMatch(/schema towns .* existing\n +field +2 AJ CITY +A20 +column=zip /);
  expect(await cli.run('map key EMPLOYEES LANG')).toMatchObject({ status: 1, stdout: '' });
  expect(await cli.run('map redefine EMPLOYEES NAME oops')).toMatchObject({ status: 2 });
  expect(readFileSync(join(cli.folder, 'etp.map'), 'utf8')).toBe(saved);
  const log = readFileSync(join(cli.home, 'logs/MT-log.txt'), 'utf8');
  expect(
    new Set(
      log
        .trim()
        .split('\n')
        .map((line) => line.split(/ +/).slice(2, 4).join(' ')),
    ),
  ).toEqual(new Set(['WARN ETP1018', 'ERROR ETP1012']));
});
