import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readDocument, writeDocuments } from '../../src/etp/documents.js';
import { dial } from '../../src/net/address.js';
import { Remote } from '../../src/net/remote.js';
import {
  define,
  imageOf,
  load,
  makeMaster,
  makeReplicate,
  recordsOf,
  replicate,
  states,
  store,
  transact,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { ACCOUNTS, accounts, add, ET, hold, open, read, responses, set } from './calls.js';
import { openRelay, serve } from './serving.js';

/** DBID 20 of `site` is DBID 10 of `other`, behind a relay. */
async function openPair({ file = true } = {}) {
  const [site, other] = [await openTestSite(), await openTestSite()];
  const server = await serve(other.database(10));
  const relay = await openRelay(server);
  await site.remotes.set(20, relay.url);
  if (file) await define(site, '20/11', ACCOUNTS);
  return { site, other, server, relay, database: site.database(20) };
}

const names = async (site, file) => (await recordsOf(site, file)).map(({ AA }) => AA);

describe.each([
  ['before the request arrives', 'before', false],
  ['before the answer is back', 'after', false],
  ['unknown to the server', 'before', true],
])('a line that breaks %s', (_, when, lingers) => {
  test('commits an ET once, under the same user ID', async () => {
    const { other, relay, database } = await openPair();
    const connection = database.connect();
    await responses(connection, open('ANNA'), add('FIRST'), ET, add('SECOND'));
    const fired = relay.cutAt('\x06\x02ET', when, lingers);
    expect(await connection.call(ET)).toMatchObject({ response: 0, stamp: expect.stringMatching(/^[0-9A-F]{16}$/) });
    await fired;
    expect(await responses(connection, add('THIRD'), ET)).toEqual([0, 0]);
    expect(await names(other, '10/11')).toEqual(['FIRST', 'SECOND', 'THIRD']);
    expect(await responses(other.database(10).connect(), open('ANNA'))).toEqual([48]);
  });

  test.each([0, 1])('commits a load once, into a file with %i records', async (count) => {
    const { site, other, relay } = await openPair();
    await load(site, '20/11', accounts(count));
    const fired = relay.cutAt('load.commit', when, lingers);
    await load(site, '20/11', [{ AM: 1, AA: 'A' }, { AA: 'B' }]);
    await fired;
    expect((await names(other, '10/11')).slice(count)).toEqual(['A', 'B']);
  });

  test('applies a run once, and without a warning', async () => {
    const { site, other, relay } = await openPair({ file: false });
    await makeMaster(site);
    await makeReplicate(site, '20/11');
    for (const AA of ['1', '2', '3']) await transact(site, [store({ AA })]);
    const fired = relay.cutAt('replicates.apply', when, lingers);
    const { severity, databases } = await replicate(site, { skipEts: 0 });
    await fired;
    expect([severity, databases[0].transactions]).toEqual(['info', 3]);
    expect(await recordsOf(other, '10/11')).toEqual(await recordsOf(site, '10/11'));
  });

  test('writes a conditional document, and defines a file, as if nothing had happened', async () => {
    const { site, relay, database } = await openPair();
    const remotely = { ...site, admin: { dbid: 20, fnr: 200 } };
    const fired = relay.cutAt('documents.write', when, lingers);
    expect(await writeDocuments(remotely, [{ key: 'V', text: '1', expected: null }])).toBe(true);
    await fired;
    expect(await readDocument(remotely, 'V')).toBe(1);
    const again = relay.cutAt('database.defineFile', when, lingers);
    await database.defineFile(12, ACCOUNTS);
    await again;
    expect(await database.fdt(12)).toEqual(ACCOUNTS);
  });
});

test('a transaction gets response 9 where what it read has changed in the meantime', async () => {
  const { site, other, relay, database } = await openPair();
  await load(site, '20/11', accounts(1));
  const connection = database.connect();
  await responses(connection, hold(1), set(1, 101));
  relay.cut();
  expect(await responses(other.database(10).connect(), hold(1), set(1, 500), ET)).toEqual([0, 0, 0]);
  expect(await connection.call(ET)).toMatchObject({ response: 9, reason: { code: 'ETP0903' } });
  expect(await responses(connection, ET)).toEqual([0]);
  expect(await recordsOf(other, '10/11')).toEqual(accounts(1, 500));
});

test('a sequential read gets response 9, and does not start from the top in silence', async () => {
  const { site, relay, database } = await openPair();
  await load(site, '20/11', accounts(3));
  const connection = database.connect();
  const next = { ...read(0), command: 'L2', commandId: 'SEQ1' };
  expect(await responses(connection, next, ET)).toEqual([0, 0]);
  relay.cut();
  expect(await responses(connection, next, next)).toEqual([9, 0]);
});

test("an exclusive user's change, which commits at once, is not made again", async () => {
  const { other, relay, database } = await openPair();
  const connection = database.connect();
  await responses(connection, { command: 'OP', buffers: [{ record: 'EXU=11.' }] }, add('FIRST'));
  const fired = relay.cutAt('SECOND', 'after');
  expect(await connection.call(add('SECOND'))).toMatchObject({ response: 148, reason: { code: 'ETP0902' } });
  await fired;
  expect(await responses(connection, add('THIRD'), add('THIRD'))).toEqual([9, 0]);
  expect(await names(other, '10/11')).toEqual(['FIRST', 'SECOND', 'THIRD']);
});

test('a load that conflicts with what was stored during the break fails whole', async () => {
  const { other, relay, database } = await openPair();
  const running = await database.beginLoad(11, 'HAL');
  await running.add(['A', 'B'].map((AA) => ({ image: imageOf({ AA }, ACCOUNTS) })));
  relay.cut();
  await responses(other.database(10).connect(), add('B'), ET);
  await expect(running.commit()).rejects.toThrow(/ETP0905.*AA is unique/);
  await running.abort();
  expect(await names(other, '10/11')).toEqual(['B']);
});

test('a snapshot goes on after a break, unless what it has given has changed', async () => {
  const { site, other, server, relay, database } = await openPair();
  await load(site, '20/11', accounts(4));
  const snapshot = await database.snapshot();
  const next = async (afterIsn) => (await snapshot.readRecords(11, { afterIsn, limit: 1 }))[0].isn;
  expect(await next(0)).toBe(1);
  relay.cut();
  expect(await next(1)).toBe(2);
  await responses(other.database(10).connect(), hold(1), set(1, 0), ET);
  expect(await next(2)).toBe(3);
  relay.cut();
  await expect(next(3)).rejects.toThrow('ETP0904');
  await snapshot.close();
  expect(server.notices).toEqual([]);
});

test('a database that is down holds up no other, and is caught up when it returns', async () => {
  const [site, branch] = [await openTestSite(), await openTestSite()];
  const server = await serve(branch.database(10));
  await site.remotes.set(20, server.url);
  await makeMaster(site);
  for (const file of ['20/11', '30/11']) await makeReplicate(site, file);
  await server.stop();
  await transact(site, [store({ AA: '1' })]);
  const { messages } = await replicate(site);
  expect(messages.filter(({ response }) => response === 148)).toHaveLength(1);
  expect(await states(site)).toEqual({ '20/11': 'error undefined', '30/11': 'ok 0' });
  await serve(branch.database(10), server);
  await replicate(site);
  expect(await states(site)).toEqual({ '20/11': 'ok 0', '30/11': 'ok 0' });
  expect(await names(branch, '10/11')).toEqual(['1']);
});

test('master, replicate and administration file can all be remote', async () => {
  const site = { ...(await openTestSite()), admin: { dbid: 5, fnr: 200 } };
  const others = {};
  for (const dbid of [5, 10, 20]) {
    others[dbid] = await openTestSite();
    await site.remotes.set(dbid, (await serve(others[dbid].database(10))).url);
  }
  await makeMaster(site);
  await load(site, '10/11', [{ AA: '1' }]);
  await makeReplicate(site, '20/11');
  await transact(site, [store({ AA: '2' })]);
  expect(await states(site)).toEqual({ '20/11': 'ok 1' });
  await replicate(site);
  expect(await names(others[20], '10/11')).toEqual(['1', '2']);
  expect(await site.dbids()).toEqual([1, 5, 10, 20]);
});

test('a database that stops answering gives response 224, and is used again when it answers', async () => {
  const { site, relay } = await openPair();
  const remote = new Remote({
    dbid: 20,
    url: relay.url,
    dial: () => dial(relay),
    scratchPath: site.path,
    silenceMs: 1500,
  });
  onTestFinished(() => remote.close());
  const { database } = remote;
  const connection = database.connect();
  await connection.call(add('LOST'));
  relay.frozen = true;
  await expect(database.files()).rejects.toMatchObject({ detail: { response: 224 } });
  expect(await responses(connection, add('NEXT'))).toEqual([224]);
  relay.frozen = false;
  await vi.waitFor(async () => expect(await database.files()).toHaveLength(1), { timeout: 60_000 });
  expect(await responses(connection, ET, add('KEPT'), ET)).toEqual([9, 0, 0]);
  expect(await names(site, '20/11')).toEqual(['KEPT']);
});

test('a damaged URL fails its own DBID alone, and never passes for a local database', async () => {
  const site = await openTestSite();
  writeFileSync(join(site.path, 'remotes', '20'), 'gopher://somewhere\n');
  await expect(define(site, '20/11')).rejects.toThrow('ETP0925');
  expect(await responses(site.database(20).connect(), read(1))).toEqual([148]);
  expect(await site.ownDatabase(20).files()).toEqual([]);
});
