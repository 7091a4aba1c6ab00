import { expect, test } from 'vitest';
import { ETP, openCli } from '../support/cli.js';
import { openBusySite, openPlainSite } from '../support/dialog.js';
import { functionKey, openPty } from '../support/pty.js';

const EXAMPLE = `LOGON SYSETP
MENU
ADD MASTER
10,11,Y,152,Y,AL,A3,N,N,EXIT
ADD REPLICATE
20,11,Y,,10,11,153,Y,I,EXIT
ADD REPLICATE
30,11,Y,,10,11,153,Y,I,+
D,D,F,F
EXIT
REPLICATE TRANSACTIONS
1,1,65535,65535,1,65535,,200,1000,N,EXIT
EXIT
FIN
`;

async function cliOn(site) {
  await site.close();
  const cli = openCli();
  const options = { env: { ETP_HOME: site.path } };
  const lines = async (words) => (await cli.succeed(words, options)).trim().split('\n');
  const pending = async () =>
    JSON.parse(await cli.succeed('status --json', options)).map((one) => `${one.state} ${one.pending}`);
  return { cli, options, lines, pending };
}

test('a deck runs as Windows saves it, with sequence numbers and in lower case', async () => {
  const { cli, options, lines } = await cliOn(await openPlainSite());
  const cards = EXAMPLE.trimEnd()
    .split('\n')
    .map((line, index) => {
      return (line.startsWith('D,') ? line : line.toLowerCase()).padEnd(72) + String(10 * index).padStart(8, '0');
    });
  const path = cli.write('deck.txt', Buffer.from(`\ufeff${cards.join('\r\n')}\r\n`, 'utf16le'));
  expect(await cli.run(['batch', path], options)).toMatchObject({ status: 0, stderr: '' });
  expect((await lines('file unload 30/11')).map((line) => JSON.parse(line).AE)).toEqual(['ADLER', 'BLANC']);
});

test('an error is the exit status 8, and is on standard error too', async () => {
  const { cli, options } = await cliOn(await openBusySite());
  const { status, stdout, stderr } = await cli.run('batch -', { ...options, input: EXAMPLE });
  expect([status, stderr]).toEqual([8, expect.stringMatching(/^ETP\d{4} standard input, line 4: .*10\/11/)]);
  expect(stdout).toContain(stderr);
  expect((await cli.run('batch nothing.txt', options)).status).toBe(8);
});

test.each(['SIGINT', 'SIGTERM'])('a restarting task prints as it goes, and %s ends it cleanly', async (signal) => {
  const { cli, options, pending } = await cliOn(await openBusySite());
  const deck = cli.write('deck.txt', EXAMPLE.replace(/ADD[\s\S]*F\nEXIT\n/, '').replace(',,200', ',00:30:00,200'));
  const running = cli.start(['batch', deck], options);
  await running.waitFor('Replicate database summary');
  running.kill(signal);
  expect(await running.ended).toMatchObject({ status: 0, stdout: expect.stringContaining('The task was stopped') });
  expect(await pending()).toEqual(['ok 0', 'ok 0']);
});

test('the utility goes from its main menu through a replication to its end', async () => {
  const site = await openBusySite();
  const { pending } = await cliOn(site);
  const pty = openPty([...ETP, '--home', site.path]);
  for (const [shows, keys] of [
    ['Maintain master', 'r\r'],
    ['First replicate DB', '\r'],
    ['Replicate database summary', `${functionKey(2)}${functionKey(3)}`],
  ]) {
    await pty.waitFor(shows);
    pty.type(keys);
  }
  expect([(await pty.exited).exitCode, await pending()]).toEqual([0, ['ok 0', 'ok 0']]);
});
