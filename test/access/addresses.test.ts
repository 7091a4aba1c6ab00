import { describe, expect, test } from 'vitest';
import { Ports } from '../../src/cli/services/ports.js';
import { addressOf } from '../../src/home/adatcp-url.js';
import { readUrl } from '../../src/home/schemes.js';
import { isLoopback } from '../../src/net/address.js';
import { openCli } from '../support/cli.js';
import { needsProgram } from '../support/programs.js';
import { openTestSite } from '../support/site.js';
import { openCertificates } from './certificates.js';
import { addUser, outcomeOf, PASSWORD } from './serving.js';

const certificates = openCertificates();
const env = { NODE_OPTIONS: `--import=${new URL('no-listening.mjs', import.meta.url)}` };

test('loopback is told by the text alone', () => {
  const near = ['127.0.0.1', '127.255.0.9', '::1', '0:0:0:0:0:0:0:1', '::ffff:127.0.0.1', 'LocalHost'];
  const far = ['0.0.0.0', '::', '', '0', '128.0.0.1', '127.0.0.1.example', 'localhost.example', '::ffff:192.0.2.1'];
  expect([...near, ...far].filter(isLoopback)).toEqual(near);
});

describe('a server', () => {
  needsProgram('openssl');

  test('listens beyond loopback only with TLS and users, or when told to be insecure', async () => {
    const [bare, guarded] = [openCli(), openCli()];
    await guarded.succeed('user add OPER1', { input: PASSWORD });
    const far = ['--host', '192.0.2.1'];
    const tls = certificates.flags();
    const cases = [
      [bare, ['--tn3270', '0'], 'would listen on 127.0.0.1'],
      [bare, ['--metrics', '0', '--insecure'], 'would listen on 127.0.0.1'],
      [bare, ['--tn3270', '0', ...far], /ETP1420.* needs TLS and users/],
      [bare, ['--metrics', '0', ...far, ...tls], /ETP1420.* needs users/],
      [guarded, ['--adatcp', '10=0', ...far], /ETP1420.* needs TLS\./],
      [guarded, ['--adatcp', '10=0', ...far, ...tls], /^would listen on 192.0.2.1\n$/],
      [bare, ['--adatcp', '10=0', ...far, '--insecure'], /^would listen on 192.0.2.1\n.*ETP1421/],
      [bare, ['--tn3270', '0', '--host', ''], /ETP0001.*--host takes/],
      [bare, ['--tn3270', '0', ...tls.slice(0, 2)], /ETP0001.*go together/],
    ];
    const outcomes = await Promise.all(cases.map(([cli, words]) => cli.run(['serve', ...words], { env })));
    for (const [at, { stdout, stderr }] of outcomes.entries()) expect(stdout + stderr).toMatch(cases[at][2]);
  });

  test('beyond loopback stays shut when its last user goes', async () => {
    const site = await openTestSite();
    await addUser(site, 'OPER1');
    const { cert: tlsCert, key: tlsKey } = certificates.issue('localhost');
    const { gate } = new Ports(site, { host: '192.0.2.1', tlsCert, tlsKey });
    await site.users.remove({ name: 'OPER1' });
    expect(await outcomeOf(gate.admit({ kind: 'none' }, ''))).toBe('ETP1402');
  });

  test('names the TLS file that is wrong', async () => {
    const site = await openTestSite();
    const { cert, key } = certificates.issue('localhost');
    const other = certificates.authority().key;
    const start = (tlsCert, tlsKey, tlsClientCa?) => () => new Ports(site, { tlsCert, tlsKey, tlsClientCa });
    expect(start(`${cert}x`, key)).toThrow(`${cert}x: there is no such file`);
    expect(start(key, key)).toThrow(`${key}: it holds no certificate`);
    expect(start(cert, cert)).toThrow(`${cert}: it holds no key`);
    expect(start(cert, other)).toThrow(`${other}: it is not the key of the certificate`);
    expect(start(cert, key, other)).toThrow(`${other}: it holds no certificate`);
  });
});

test.each([
  ['adatcp://HEAD:secret@branch.example', 'as plain text'],
  ['adatcps://HEAD@localhost', 'a user and a password go together'],
  ['adatcps://HEAD:50%@localhost', 'must be written %25'],
  ['adatcp://localhost?ca=ca.pem', 'need adatcps'],
  ['adatcps://localhost?verify=no', 'its parameters are'],
  ['adatcps://localhost?cert=me.pem', 'cert and key go together'],
])('%s is refused', (text, reason) => {
  expect(() => readUrl(text)).toThrow(reason);
});

test('a URL keeps its credentials, and its files get their whole paths', () => {
  const address = (text) => addressOf(readUrl(readUrl(text).url.href).url);
  expect(address('adatcps://%23HEAD:a%40b@[::1]?ca=c++/my%20ca.pem')).toEqual({
    host: '::1',
    port: 49152,
    tls: { ca: `${process.cwd()}/c++/my ca.pem` },
    credentials: { user: '#HEAD', password: 'a@b' },
  });
  expect(address('adatcp://HEAD:secret@branch.example?insecure=true').tls).toBeUndefined();
});
