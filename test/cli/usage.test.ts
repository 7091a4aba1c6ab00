import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parseCommandLine } from '../../src/cli/parse.js';
import { openCli } from '../support/cli.js';

it.each([
  ['stauts', "Did you mean 'status'?", 'etp'],
  ['file lod', "Did you mean 'load'?", 'etp file'],
  ['load 10/11 staff.csv', "Did you mean 'file load'?", 'etp'],
  ['add', "Did you mean 'db add' or 'user add'?", 'etp'],
  ['file', 'Name one of: define,', 'etp file'],
  ['--bogus', 'Unknown argument: bogus', 'etp'],
  ['status now', 'Unknown argument: now', 'etp status'],
  ['file load 10/11', 'Not enough arguments', 'etp file load'],
  ['file drop 255/1', "'255/1' is no file", 'etp file drop'],
  ['status --admin 7', "'7' is no file", 'etp status'],
  ['status --home', 'home', 'etp status'],
  ['status --home a --home b', '--home is given more than once', 'etp status'],
  ['file unload 1/1 --format xml', '"jsonl", "csv"', 'etp file unload'],
  ['serve --adatcp 10=0 --tls-cert a.pem', 'go together', 'etp serve'],
  ['status --clog-layout 5', 'needs --clog FILE', 'etp status'],
])('etp %s is wrong usage', async (line, reason, command) => {
  const { run } = await parseCommandLine(line.split(' '));
  await expect(run()).rejects.toMatchObject({
    detail: { code: 'ETP0001', text: expect.stringContaining(reason), hint: `See: ${command} --help` },
  });
  await expect(run()).rejects.toMatchObject({ detail: { text: expect.not.stringContaining('ETP0001') } });
});

it('wrong usage exits with 2, and creates no home', async () => {
  const cli = openCli();
  expect(await cli.run('stauts')).toEqual({
    status: 2,
    stdout: '',
    stderr: "ETP0001 There is no such command. Did you mean 'status'?\n        See: etp --help\n",
  });
  expect(existsSync(cli.home)).toBe(false);
});

it('help has examples at each level', async () => {
  const cli = openCli();
  for (const words of ['', 'file', 'file load']) {
    expect(await cli.succeed(`${words} --help`)).toMatch(new RegExp(`Examples:\\n(.*\\n)*  etp ${words}`));
  }
});

it('the word help may stand before a command', async () => {
  const cli = openCli();
  expect(await cli.succeed('help file load')).toBe(await cli.succeed('file load --help'));
});

it('tells its version, and completes commands', async () => {
  const cli = openCli();
  expect(await cli.succeed('--version')).toBe(`${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`);
  expect(await cli.succeed('completion')).toContain('etp --get-yargs-completions');
  expect(await cli.succeed(['--get-yargs-completions', 'etp', 'file', ''], { env: { SHELL: 'bash' } })).toMatch(
    /^unload$/m,
  );
});

it.each(['bash', 'zsh'])('%s gets options only after a dash, and so can complete the name of a file', async (SHELL) => {
  const cli = openCli();
  const offered = async (line: string) =>
    (await cli.succeed(['--get-yargs-completions', ...line.split(' ')], { env: { SHELL } })).trim();
  expect(await offered('etp batch ')).toBe('');
  expect(await offered('etp status --home ')).toBe('');
  expect(await offered('etp batch -')).toMatch(/^--encoding/m);
  expect(await offered('etp file unload 10/11 --format ')).toBe('jsonl\ncsv');
});

it('the home is --home, else ETP_HOME, else .etp', async () => {
  const cli = openCli();
  const homes = () => ['named', 'home', '.etp'].filter((name) => existsSync(join(cli.folder, name)));
  await cli.succeed('--home named status');
  expect(homes()).toEqual(['named']);
  await cli.succeed('status');
  expect(homes()).toEqual(['named', 'home']);
  await cli.succeed('status', { env: { ETP_HOME: undefined } });
  expect(homes()).toEqual(['named', 'home', '.etp']);
});
