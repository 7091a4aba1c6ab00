import { readFileSync } from 'node:fs';
import { createServer } from 'node:tls';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { NATIVE } from '../../src/adabas/call.js';
import { decodeAcbxReply, encodeAcbxCall, unpackAcbx } from '../../src/adabas/control/acbx.js';
import { open } from '../../src/library/index.js';
import { connectAdatcp } from '../../src/net/adatcp/client.js';
import { decodeData, encodeData, encodeGreeting } from '../../src/net/adatcp/payloads.js';
import { encodeFrame, FRAME } from '../../src/net/frame.js';
import { encodeValue } from '../../src/net/rpc/codec.js';
import { ACCOUNTS, accounts, add, ET, hold, read, responses } from '../net/calls.js';
import { ADD_MASTER, addReplicate, deck, defineAccounts, replicateEvery, storeLine } from '../net/commands.js';
import { openSocket, serve } from '../net/serving.js';
import { jsonLines, openCli } from '../support/cli.js';
import { load, makeMaster, recordsOf } from '../support/core.js';
import { needsProgram } from '../support/programs.js';
import { openTestSite } from '../support/site.js';
import { openCertificates } from './certificates.js';
import { addUser, gateOf, listening, PASSWORD, startServer } from './serving.js';

const certificates = openCertificates();
const IN_URL = encodeURIComponent(PASSWORD);
const GREETING = encodeFrame(1, encodeGreeting({ version: '', user: 'APP', node: '', dbid: 0, architecture: NATIVE }));
const frameOf = (call) => encodeFrame(7, encodeData(encodeAcbxCall(call, 10), 'call', { architecture: NATIVE }));
const codesOf = ({ notices }) => notices.map(({ code }) => code);

async function openServer(options = {}) {
  const site = await openTestSite();
  await makeMaster(site, '10/11', {}, ACCOUNTS);
  await load(site, '10/11', accounts(2));
  await addUser(site, 'APP');
  await addUser(site, 'HEAD', { privileged: true });
  return { site, server: await serve(site.database(10), { gate: gateOf(site), ...options }) };
}

function client({ host, port }, user?, password = PASSWORD) {
  const connection = connectAdatcp({ host, port, credentials: user && { user, password } });
  onTestFinished(() => connection.close());
  return connection;
}

/** As a client of another make, which knows only ADATCP's own frames. */
async function foreignCalls(server, ...calls) {
  const socket = await openSocket(server);
  await socket.write(GREETING + calls.map(frameOf).join(''));
  expect((await socket.next()).type).toBe(FRAME.connectReply);
  const replies = [];
  for (const _ of calls) {
    const { body, abdCount } = decodeData((await socket.next()).payload, 'reply', NATIVE);
    const { response, subcode } = decodeAcbxReply(unpackAcbx(body, abdCount, 'reply', NATIVE), NATIVE);
    replies.push(subcode ? `${response}/${subcode}` : response);
  }
  return replies;
}

test('without the right password no call runs, and each client is told in its own terms', async () => {
  const { site, server } = await openServer();
  expect(await client(server).call(read(1))).toMatchObject({ response: 200, reason: { code: 'ETP1402' } });
  expect(await client(server, 'APP', 'x').call(read(1))).toMatchObject({ response: 200, reason: { code: 'ETP1400' } });
  expect(await foreignCalls(server, add('X'), ET)).toEqual(['200/31', '200/31']);
  const eager = await openSocket(server);
  const request = encodeFrame(FRAME.request, encodeValue([1, 'database.dropFile', 10, [11]]));
  await eager.write(encodeFrame(FRAME.hello, encodeValue({ version: 1 })) + request);
  expect([(await eager.next()).type, await eager.next()]).toEqual([FRAME.refusal, undefined]);
  expect(await recordsOf(site, '10/11')).toEqual(accounts(2));
  expect(await responses(client(server, 'app'), add('X'), ET)).toEqual([0, 0]);
});

test('parallel connections share their failures', async () => {
  const { site, server } = await openServer();
  const replies = await Promise.all(Array.from({ length: 40 }, (_, at) => client(server, 'APP', `${at}`).call(ET)));
  expect(replies.map(({ reason }) => reason.code).sort()).toEqual([
    ...Array(3).fill('ETP1400'),
    ...Array(37).fill('ETP1401'),
  ]);
  site.time.advance(1000);
  expect(await responses(client(server, 'APP'), read(1))).toEqual([0]);
});

test("only a privileged user goes beyond direct calls, and they do not reach ETP's own files", async () => {
  const { server } = await openServer();
  const head = await openTestSite();
  const filesAs = async (user) => {
    await head.remotes.set(20, server.url.replace('//', `//${user}`));
    return (await head.database(20).files()).map(({ fnr }) => fnr);
  };
  await expect(filesAs('')).rejects.toMatchObject({ detail: { code: 'ETP1404', response: 148 } });
  await expect(filesAs(`APP:${IN_URL}@`)).rejects.toThrow('ETP0911');
  expect(await filesAs(`HEAD:${IN_URL}@`)).toEqual([11, 152]);
  const onLog = [read(1), add('X'), { command: 'E1' }].map((call) => ({ ...call, fnr: 152 }));
  expect(await responses(client(server, 'APP'), ...onLog)).toEqual([17, 17, 17]);
});

test('anonymous calls can be allowed, which opens nothing else', async () => {
  const { server } = await openServer({ takesAnonymousCalls: true });
  expect(await foreignCalls(server, add('X'), ET)).toEqual([0, 0]);
  expect(await responses(client(server, 'APP', 'wrong'), read(1))).toEqual([200]);
  const head = await openTestSite();
  await head.remotes.set(20, server.url);
  await expect(head.database(20).files()).rejects.toThrow('ETP1404');
});

test("a removed user's open transaction is backed out", async () => {
  const { site, server } = await openServer();
  const app = client(server, 'APP');
  expect(await responses(app, hold(1), add('X'))).toEqual([0, 0]);
  await site.users.remove({ name: 'APP' });
  expect(await responses(client(server, 'HEAD'), hold(1), ET)).toEqual([0, 0]);
  expect((await app.call(ET)).response).not.toBe(0);
  expect([codesOf(server), await recordsOf(site, '10/11')]).toEqual([['ETP1405'], accounts(2)]);
});

test('a stranger gets little time and memory', async () => {
  const { server } = await openServer({ limits: { signOnMs: 100 } });
  await (await openSocket(server)).closed;
  await vi.waitFor(() => expect(codesOf(server)).toEqual(['ETP1406']), 60_000);
  const { server: patient } = await openServer();
  const greedy = await openSocket(patient);
  await greedy.write(GREETING + encodeFrame(7, 'x'.repeat(1 << 20)).slice(0, -1));
  await greedy.closed;
  await vi.waitFor(() => expect(patient.notices[0].text).toContain('over 65536 bytes before a sign-on'), 60_000);
});

test('an idle connection is ended, and one that waits for a hold is not', async () => {
  const { site, server } = await openServer({ limits: { idleMs: 300 }, takesAnonymousCalls: true });
  const holder = site.database(10).connect();
  await holder.call(hold(1));
  const waiting = foreignCalls(server, hold(1));
  for (const _ of [1, 2]) {
    const idle = await openSocket(server);
    await idle.write(GREETING);
    await idle.closed;
  }
  await holder.close();
  expect([await waiting, codesOf(server)[0]]).toEqual([[0], 'ETP1409']);
});

test('a full port says so, and takes the next client once there is room', async () => {
  const { server } = await openServer({ limits: { connections: 2 } });
  const [first, second, third] = [1, 2, 3].map(() => client(server, 'APP'));
  expect([await responses(first, read(1)), await responses(second, read(1))]).toEqual([[0], [0]]);
  for (const _ of [1, 2]) expect(await third.call(read(1))).toMatchObject({ reason: { code: 'ETP1410' } });
  expect(codesOf(server)).toEqual(['ETP1410']);
  await first.close();
  await vi.waitFor(async () => expect(await responses(third, read(1))).toEqual([0]), 60_000);
});

describe('with TLS', () => {
  needsProgram('openssl');
  const query = (files) =>
    Object.entries({ ca: certificates.authority().cert, ...files })
      .map(([name, path]) => `${name}=${encodeURIComponent(path)}`)
      .join('&');

  test('a head office replicates to a branch, and catches up after a change of password', async () => {
    const [head, branch] = [openCli(), openCli()];
    await Promise.all([
      branch.succeed('user add HEAD --privileged', { input: PASSWORD }),
      defineAccounts(head, accounts(2)),
    ]);
    const { adatcp } = await startServer(branch, ['--adatcp', '10=0', ...certificates.flags()]);
    const name = ['db', 'add', '20', `adatcps://HEAD@localhost:${adatcp}?${query()}`, '--ask-password'];
    await head.succeed(name, { input: PASSWORD });
    await head.succeed('batch -', deck(...ADD_MASTER, ...addReplicate(20)));
    await head.succeed('apply -', { input: jsonLines([storeLine({ AA: 'K3', AM: 100 })]) });
    await branch.succeed('user password HEAD', { input: 'the new password' });
    const refused = await head.run('batch -', deck(...replicateEvery()));
    expect(refused.stdout.replace(/\s+/g, ' ')).toContain('The user ID or the password is wrong');
    await head.succeed(name, { input: 'the new password' });
    await head.succeed('batch -', deck(...replicateEvery()));
    expect(await branch.records('10/11')).toEqual(accounts(3));
  });

  test('a program signs on with a password, or with the certificate of a user', async () => {
    const cli = openCli();
    await defineAccounts(cli, accounts(1));
    await cli.succeed('user add APP', { input: PASSWORD });
    const flags = ['--adatcp', '10=0', ...certificates.flags()];
    const servers = [[...flags, '--tls-client-ca', certificates.authority().cert], flags];
    const env = { NODE_EXTRA_CA_CERTS: certificates.authority().cert };
    const [server, withoutCa] = await Promise.all(servers.map((words) => startServer(cli, words, { env })));
    const attempt = async (url) => {
      try {
        const program = await open(url);
        return (await program.read('10/11', 1).finally(() => program.close())).AA;
      } catch ({ message }) {
        return message;
      }
    };
    const place = `127.0.0.1:${server.adatcp}`;
    const showing = (files, where = place) => attempt(`adatcps://${where}?${query(files)}`);
    expect(await attempt(`adatcps://APP:${IN_URL}@${place}?${query()}`)).toBe('K1');
    expect(await showing(certificates.issue('app'))).toBe('K1');
    expect(await showing(certificates.issue('NOBODY'))).toContain('its common name is no user');
    expect(await showing(certificates.issue('app', { by: 'theirs' }))).toContain('not from a trusted authority');
    expect(await showing({})).toContain('needs a user and password');
    expect(await showing(certificates.issue('app'), `127.0.0.1:${withoutCa.adatcp}`)).toContain('needs a user');
    expect(await showing({ ca: 'missing.pem' })).toContain('there is no such file');
    expect(await attempt(`adatcp://${place}`)).toContain('cannot be reached');
    await server.waitFor('does not use TLS', 'stderr');
  });

  test.each([
    ['from another authority', ['localhost', { by: 'theirs' }], 'not from a trusted authority'],
    ['for another host', ['other', { names: 'DNS:other.example' }], 'for another host'],
  ])('a server with a certificate %s is sent nothing', async (_, issued, reason) => {
    vi.stubEnv('NODE_TLS_REJECT_UNAUTHORIZED', '0');
    onTestFinished(() => void vi.unstubAllEnvs());
    const { cert, key } = certificates.issue(...issued);
    const heard = [];
    const impostor = createServer({ cert: readFileSync(cert), key: readFileSync(key) }, (socket) =>
      socket.on('data', (bytes) => heard.push(bytes)).on('error', () => {}),
    );
    const url = `adatcps://HEAD:${IN_URL}@127.0.0.1:${await listening(impostor)}?${query()}`;
    const head = await openTestSite();
    await head.remotes.set(20, url);
    await expect(head.database(20).files()).rejects.toThrow(reason);
    await expect(open(url)).rejects.toThrow(reason);
    await new Promise((resolve) => impostor.close(resolve));
    expect(heard).toEqual([]);
  });
});
