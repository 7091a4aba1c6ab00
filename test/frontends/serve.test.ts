import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openCli } from '../support/cli.js';
import { needsProgram } from '../support/programs.js';
import { openS3270, serveTn3270 } from '../support/s3270.js';

describe('with emulators', () => {
  needsProgram('s3270');

  test.each(['SIGINT', 'SIGTERM'])(
    'it serves the utility until %s, tells its users, and ends with 0',
    async (signal) => {
      const { server, port } = await serveTn3270(openCli());
      const terminals = await Promise.all([openS3270(port), openS3270(port, { enhanced: false })]);
      for (const terminal of terminals) await terminal.waitFor('ENTIRE TRANSACTION PROPAGATOR');
      server.kill(signal);
      expect(await server.ended).toEqual({
        status: 0,
        stdout: `ready tn3270=127.0.0.1:${port}\n`,
        stderr: expect.not.stringMatching(/"level":"(?!info)/),
      });
      for (const terminal of terminals) await terminal.waitFor('ETP0830');
    },
  );

  test('--code-page sets the code page of every terminal', async () => {
    const { port } = await serveTn3270(openCli(), '--code-page', 'cp273');
    const terminal = await openS3270(port, { codePage: 'cp037' });
    await terminal.type('*');
    await terminal.press('ENTER');
    // A window's edge is `!`, which 273 has where 037 has `|`.
    expect((await terminal.screen()).join('\n')).toMatch(/\| _ +Add MAster/);
  });
});

test('a port in use is named', async () => {
  const other = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void other.close());
  await once(other, 'listening');
  const { port } = other.address();
  const { status, stdout, stderr } = await openCli().run(`serve --tn3270 ${port}`);
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toContain(`ETP0821 Port ${port} on 127.0.0.1 is in use.`);
});

test.each([
  ['', 'Name a service'],
  ['--tn3270 65536', "--tn3270 takes a number from 0 to 65535, not '65536'"],
  ['--tn3270 telnet', "not 'telnet'"],
  ['--tn3270 0 --idle-minutes 0', '--idle-minutes takes a number from 1'],
  ['--tn3270 0 --code-page 1252', "There is no code page '1252'. Choose one of 037, 273"],
])('serve %s is wrong usage, and makes no home', async (words, reason) => {
  const cli = openCli();
  const { status, stderr } = await cli.run(`serve ${words}`);
  expect([status, existsSync(cli.home)]).toEqual([2, false]);
  expect(stderr).toContain(reason);
});
