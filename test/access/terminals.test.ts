import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { createServer } from 'node:net';
import { describe, expect, test, vi } from 'vitest';
import { frameText } from '../../src/dialog/model/display.js';
import { signOn } from '../../src/dialog/sign-on.js';
import { runGuardedDialog } from '../../src/frontends/tn3270/guarded-dialog.js';
import { Tn3270Server } from '../../src/frontends/tn3270/server.js';
import { accessMessages } from '../../src/messages/access.js';
import { EtpError } from '../../src/messages/message.js';
import { ADD_MASTER, deck, defineAccounts } from '../net/commands.js';
import { openCli } from '../support/cli.js';
import { needsProgram } from '../support/programs.js';
import { openS3270 } from '../support/s3270.js';
import { openTestSite, START_MS } from '../support/site.js';
import { openCertificates } from './certificates.js';
import { addUser, gateOf, listening, PASSWORD, startServer } from './serving.js';

const certificates = openCertificates();

async function signOnWith(...answers) {
  const [screens, attempts] = [[], []];
  const display = {
    async exchange(frame) {
      screens.push(`${frameText(frame).join('\n').replace(/ +$/gm, '')}\n`);
      const [key, changes = {}] = answers.shift() ?? [];
      return key && { key, changes };
    },
  };
  const admit = async (...given) => {
    if (attempts.push(given) > 1) return 'admitted';
    throw new EtpError(accessMessages.signOnFailed());
  };
  return { pass: await signOn({ display, clock: () => START_MS, admit }), screens, attempts };
}

test('the sign-on screen looks as it should, and shows nothing that was typed', async () => {
  const { pass, screens, attempts } = await signOnWith(
    ['ENTER', { user: 'sesame__', password: 'Sesame' }],
    ['ENTER', { command: 'Sesame' }],
    ['PF9', { user: 'oper1', password: 'Sesame' }],
    ['CLEAR'],
    ['ENTER', { user: 'oper1___', password: ' %K3 Sesame_   ' }],
  );
  await expect(screens[0]).toMatchFileSnapshot('../dialog/snapshots/sign-on.txt');
  await expect(screens[1]).toMatchFileSnapshot('../dialog/snapshots/sign-on-refused.txt');
  expect(screens.join()).not.toMatch(/sesame/i);
  expect(screens.slice(2).map((screen) => screen.match(/ETP\d+/)[0])).toEqual(Array(3).fill('ETP1407'));
  expect([pass, attempts.at(-1)]).toEqual(['admitted', ['OPER1', ' %K3 Sesame_']]);
});

test.each([['PF3'], ['PF12'], ['ENTER', { command: 'fin' }]])('%s leaves the sign-on screen', async (...answer) => {
  expect(await signOnWith(answer, ['ENTER'])).toMatchObject({ pass: undefined, screens: { length: 1 }, attempts: [] });
});

describe('with s3270', () => {
  needsProgram('s3270');
  needsProgram('openssl');

  async function enter(terminal, ...fields) {
    for (const [at, text] of fields.entries()) {
      if (at > 0) await terminal.run('Tab()');
      await terminal.type(text);
    }
    await terminal.press('ENTER');
  }

  test("over TLS, a user signs on and works under that user's name and security, until removed", async () => {
    const cli = openCli();
    await defineAccounts(cli);
    const { tn3270 } = await startServer(cli, ['--tn3270', '0', ...certificates.flags()]);
    const connect = (authority = 'ours') =>
      openS3270(tn3270, {
        tls: true,
        args: ['-accepthostname', 'localhost', '-cafile', certificates.authority(authority).cert],
      });
    await expect(connect('theirs')).rejects.toThrow('Connection failed');

    const early = await connect();
    await early.waitFor('Special functions');
    await cli.succeed('user add OPER1', { input: PASSWORD });
    await early.waitFor('ETP1405');
    // The first command of the list is ADD MASTER.
    await cli.succeed('batch -', deck(...ADD_MASTER, 'NATURAL SYSSEC OPER1', 'N', 'EXIT'));

    const terminal = await connect();
    await enter(terminal, 'oper1', 'wrong password');
    await terminal.waitFor('ETP1400');
    await terminal.type('oper1');
    await terminal.run('Tab()');
    await terminal.type(PASSWORD);
    expect((await terminal.screen()).join()).not.toContain('Sesame');
    await terminal.press('ENTER');
    await terminal.waitFor('Special functions');
    await enter(terminal, 'ADD MASTER');
    expect((await terminal.screen()).join('\n')).toMatch(/ETP06\d\d .*OPER1.*ADD MASTER/);
    await enter(terminal, 'MODIFY MASTER 10 11');
    await terminal.type('N');
    await terminal.press('PF5');
    await enter(terminal, 'Y');
    expect(await cli.succeed('history')).toMatch(/OPER1 +MODIFY MASTER 10\/11/);
    await cli.succeed('user remove OPER1');
    await terminal.waitFor('ETP1405');
  });

  test('a terminal at which nobody signs on is sent away', async () => {
    const home = await openTestSite();
    await addUser(home, 'OPER1');
    const options = { home, gate: gateOf(home), signOnMs: 50 };
    const server = new Tn3270Server({ dialog: (...given) => runGuardedDialog(options, ...given) });
    const terminal = await openS3270(await listening(createServer((socket) => server.accept(socket))));
    await terminal.waitFor('ETP1406');
    await vi.waitFor(async () => expect((await terminal.state()).connected).toBe(false), 60_000);
  });
});

describe('the metrics port', () => {
  needsProgram('openssl');

  test('has TLS too, and asks for a password once there is a user', async () => {
    const cli = openCli();
    const { metrics: port } = await startServer(cli, ['--metrics', '0', ...certificates.flags()]);
    const ca = readFileSync(certificates.authority().cert);
    const status = (auth?) =>
      new Promise((resolve, reject) => {
        const request = { host: '127.0.0.1', port, path: '/metrics', ca, auth };
        get(request, (response) => resolve(response.resume().statusCode)).on('error', reject);
      });
    expect(await status()).toBe(200);
    await cli.succeed('user add PROBE', { input: PASSWORD });
    expect([await status(), await status('PROBE:wrong'), await status(`PROBE:${PASSWORD}`)]).toEqual([401, 401, 200]);
  });
});
