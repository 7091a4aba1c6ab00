import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join, relative } from 'node:path';
import { Level } from 'level';
import { expect, test } from 'vitest';
import { fromAscii } from '../../src/adabas/buffers/caller.js';
import { connectAdatcp } from '../../src/net/adatcp/client.js';
import { accounts, add, ET, responses } from '../net/calls.js';
import { ADD_MASTER, deck, defineAccounts, replicateEvery } from '../net/commands.js';
import { openCli } from '../support/cli.js';
import { listening } from './serving.js';

/** Every password starts with it. */
const MARK = 'QZXJK';
const FORMS = [MARK, fromAscii(MARK, { charset: 'ebcdic' })].flatMap((form) => [
  form,
  Buffer.from(form, 'latin1').toString('hex'),
]);

function hasMark(text: string): boolean {
  const plain = text.replaceAll(' ', '').toLowerCase();
  return FORMS.some((form) => plain.includes(form.toLowerCase()));
}

test('passwords planted everywhere turn up in no output, and in no file but the URLs that we must present', async () => {
  const cli = openCli();
  const outputs = [];
  const run = async (words, options?) => {
    const { status, stdout, stderr } = await cli.run(words, options);
    outputs.push(stdout + stderr);
    return status;
  };
  const all = (...commands) => Promise.all(commands.map((command) => run(...[command].flat())));
  const logged = (name) => `--clog ${name}.clog --clog-buffers ALL`;

  await defineAccounts(cli, accounts(1));
  const replicate = (dbid, line = `${dbid},11,Y,${MARK}REP,10,11,153,Y,I,EXIT`) => deck('ADD REPLICATE', line);
  const planting = [
    ['user add OPER1', { input: `${MARK}-user` }],
    ['batch -', deck(...ADD_MASTER)],
  ];
  expect(await all(...planting)).toEqual([0, 0]);
  expect(await run(`batch - ${logged('deck')}`, replicate(20))).toBe(0);

  // The source comes on standard input, so that it is not among the files.
  const server = cli.start(`serve --etcparm - --adatcp 10=0 --metrics 0 ${logged('server')}`);
  server.child.stdin.end(`ETCPARM 10,ADMIN=(1,200,${MARK}ETC,12345678)\n`);
  await server.waitFor(/^ready .*\n/);
  const [port, metrics] = server.seen.stdout.match(/(?<=:)\d+/g).map(Number);
  const calls = [{ ...add('X'), additions3: `${MARK}AD3`, additions4: `${MARK}AD4` }, ET];
  for (const [user, password, response] of [
    ['OPER1', `${MARK}-user`, 0],
    ['OPER1', `${MARK}-wrong`, 200],
    [`${MARK}ID`, 'typed in the wrong field', 200],
  ]) {
    const connection = connectAdatcp({ host: '127.0.0.1', port, credentials: { user, password } });
    expect(await responses(connection, ...calls.slice(0, response ? 1 : 2))).toContain(response);
    await connection.close();
  }

  const mute = `127.0.0.1:${await listening(createServer((socket) => socket.destroy()))}`;
  const urls = [
    `adatcp://HEAD:${MARK}1@127.0.0.1:${port}`,
    `adatcps://HEAD:${MARK}2@${mute}`,
    `postgres://etp:a@${MARK}3@${mute}/db`,
    `mysql://etp:${MARK}4@${mute}/db`,
    `nats://etp:${MARK}5@${mute}`,
    `nats://${MARK}6@${mute}`,
  ];
  const dbids = urls.map((_, at) => 31 + at);
  expect(await all(...urls.map((url, at) => `db add ${dbids[at]} ${url}`))).toEqual(urls.map(() => 0));
  const failures = await all(
    ...dbids.map((dbid) => ['batch -', replicate(dbid)]),
    ['batch -', deck('ADD REPLICATE', '%*', `21,11,${MARK}POS,10,11,153,Y,I,EXIT`)],
    ['serve --etcparm - --adatcp 10=0', { input: `ETCPARM 10,ADMIN=(1,${MARK}ETC,,,)\n` }],
    `db add 31 ${urls[1]}`,
    `db add ${urls[2]} 40`,
    `db add 40 postgres://etp:${MARK}#/?7@${mute}/db`,
    `db add 40 postgress://etp@${mute}/db?password=${MARK}@${MARK};${MARK}`,
    `db add 40 sqlite:x.db?password=${MARK}`,
    `user add OPER2 ${MARK}-argument`,
  );
  expect(failures).not.toContain(0);

  const reports = [
    ...replicateEvery(),
    ...['DISPLAY REPLICATE', '20,11,,EXIT', 'DISPLAY REPLICATE', '20,11,PRT1,EXIT', 'CHECK DEFINITIONS', 'Y,,EXIT'],
    ...['DISPLAY TRANSACTIONS', '10,152,*,,X,X,X,X,,PROCESS'],
  ];
  expect(await run('batch -', deck(...reports)), outputs.at(-1)).toBe(0);
  const authorization = `Basic ${btoa(`OPER1:${MARK}-user`)}`;
  outputs.push(await (await fetch(`http://127.0.0.1:${metrics}/metrics`, { headers: { authorization } })).text());
  server.kill('SIGTERM');
  outputs.push((await server.ended).stderr);
  const lists = ['db list', 'user list --json', 'history', 'save all.etp', 'prilog server.clog', 'prilog deck.clog'];
  expect(await all(...lists)).toEqual(lists.map(() => 0));

  const text = outputs.join('\n');
  for (const sign of ['HEAD:***@', 'nats://***@', 'ETP1404', 'ETP1408', 'new password', 'N1'])
    expect(text).toContain(sign);
  expect(text.split('\n').filter(hasMark)).toEqual([]);

  const files = readdirSync(cli.folder, { recursive: true })
    .map((path) => join(cli.folder, path))
    .filter((path) => statSync(path).isFile() && hasMark(readFileSync(path, 'latin1')));
  expect(files.map((path) => [relative(cli.home, path), statSync(path).mode & 0o777]).sort()).toEqual(
    dbids.map((dbid) => [`remotes/${dbid}`, 0o600]),
  );
  // LevelDB compresses its files, so they are also read through it.
  for (const dbid of ['1', '10', '20']) {
    const store = new Level(join(cli.home, 'databases', dbid), { keyEncoding: 'buffer', valueEncoding: 'buffer' });
    const entries = await store.iterator().all();
    await store.close();
    expect(entries.length).toBeGreaterThan(3);
    expect(hasMark(Buffer.concat(entries.flat()).toString('latin1'))).toBe(false);
  }
});
