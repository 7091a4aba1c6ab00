import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readUrl } from '../../src/home/schemes.js';
import { shownUrl } from '../../src/text/shown-url.js';
import { openCli } from '../support/cli.js';
import { defineAccounts } from './commands.js';

const URL = 'adatcp://127.0.0.1:49152';

test('a remote DBID is added, listed, moved and removed, and never hides a local one', async () => {
  const cli = openCli();
  const refusal = async (words) => {
    const { status, stderr } = await cli.run(words);
    return `${status} ${stderr.slice(0, 7)}`;
  };
  await defineAccounts(cli);
  await cli.succeed(`db add 20 ${URL}`);
  expect(statSync(join(cli.home, 'remotes', '20')).mode & 0o777).toBe(0o600);
  const refused = [`db add 10 ${URL}`, 'db add 20 adatcp://localhost', 'db remove 30', 'serve --adatcp 20=0'];
  expect(await Promise.all(refused.map(refusal))).toEqual(['1 ETP0921', '1 ETP0922', '1 ETP0923', '1 ETP0915']);
  expect(await cli.succeed('db list')).toBe(`DBID  URL\n  20  ${URL}\n`);
  await cli.succeed('db add 20 adatcp://localhost --replace');
  expect(JSON.parse(await cli.succeed('db list --json'))).toEqual([{ dbid: 20, url: 'adatcp://localhost' }]);
  await cli.succeed('db remove 20');
  expect(await cli.succeed('db list --json')).toBe('[]\n');
});

test('one process serves several databases, and wrong usage exits with 2', async () => {
  const cli = openCli();
  await cli
    .start('serve --adatcp 10=0 --adatcp 20=0')
    .waitFor(/^ready adatcp=10=127.0.0.1:\d+ adatcp=20=127.0.0.1:\d+\n$/);
  const outcomes = await Promise.all(['serve --adatcp 49152', `db add 255 ${URL}`].map((words) => cli.run(words)));
  expect(outcomes).toMatchObject([
    { status: 2, stderr: expect.stringContaining('DBID=PORT') },
    { status: 2, stderr: expect.stringContaining("'255' is no DBID") },
  ]);
});

test.each([
  ['localhost:49152', 'its scheme is not one of adatcp'],
  ['adatcp://', 'it names no host'],
  ['adatcp://localhost:70000', 'its host or port is not valid'],
  ['adatcp://localhost:0', 'its port is 0'],
  ['adatcp://localhost:1/10', 'nothing may follow the port'],
  ['adatcp://hal:secret@localhost/1', "'adatcp://hal:***@localhost/1' is no database URL"],
])('%s is refused', (text, reason) => {
  expect(() => readUrl(text)).toThrow(reason);
});

test.each([
  ['postgres://hal:se@c/r:et@localhost:5432/db', 'postgres://hal:***@localhost:5432/db'],
  ['hal:secret@localhost', 'hal:***@localhost'],
  ['mysql://hal@localhost:3306/db?ssl=1&Password=secret&x=1', 'mysql://hal@localhost:3306/db?ssl=1&Password=***&x=1'],
  ['adatcp://[::1]:49152', 'adatcp://[::1]:49152'],
])('%s is shown as %s', (text, shown) => {
  expect(shownUrl(text)).toBe(shown);
});
