import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fromHex } from '../../src/adabas/bytes.js';
import { connectAdatcp } from '../../src/net/adatcp/client.js';
import { encodeFrame } from '../../src/net/frame.js';
import { define, load, recordsOf } from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { ACCOUNTS, accounts, add, ET, hold, open, read, responses, set } from './calls.js';
import { openRelay, openSocket, serve } from './serving.js';

async function openServer(options = {}) {
  const site = await openTestSite();
  await define(site, '10/11', ACCOUNTS);
  await load(site, '10/11', accounts(2));
  return { site, server: await serve(site.database(10), options) };
}

function client(address, options = {}) {
  const connection = connectAdatcp(address, options);
  onTestFinished(() => connection.close());
  return connection;
}

/** Frames are laid out here by their offsets alone, so that the server is not checked against its own codec. */
function connectFrame(byteOrder = 2, charset = 1) {
  return encodeFrame(1, '\0'.repeat(64) + String.fromCharCode(byteOrder, charset, 1, 0, 0, 0, 0, 0));
}

function readFrame({ format = 'AA,AM.', room = 17, change = (_: Buffer) => {} } = {}) {
  const data = Buffer.alloc(24 + 192 + 2 * 48 + format.length + room);
  data.write('DATA0001');
  data.writeUInt32LE(data.length, 8);
  data.writeUInt32LE(1, 12);
  data.writeUInt32LE(2, 16);
  data.write('F2\xc0\0L1', 24 + 2, 'latin1');
  data.writeUInt32LE(11, 24 + 0x14);
  data.writeUInt32LE(2, 24 + 0x18);
  for (const [at, kind, length] of [
    [216, 'F', format.length],
    [264, 'R', room],
  ]) {
    data.write(`0\0G2${kind}\0I`, at, 'latin1');
    for (const offset of [16, 24, 32]) data.writeUInt32LE(length, at + offset);
  }
  data.write(format, 312);
  change(data);
  return encodeFrame(7, data.toString('latin1'));
}

test.each([1, 1024])('frames that arrive in pieces of %i bytes work', async (size) => {
  const { server } = await openServer();
  const raw = await openSocket(server);
  const stream = connectFrame() + readFrame({ room: size === 1 ? 17 : 65_536 }) + encodeFrame(4, '\0'.repeat(8));
  for (let at = 0; at < stream.length; at += size) {
    await raw.write(stream.slice(at, at + size));
    await setImmediate();
  }
  const [welcome, reply, farewell] = [await raw.next(), await raw.next(), await raw.next()];
  expect([welcome.type, welcome.payload.length, welcome.payload.readUInt32BE(52)]).toEqual([2, 72, 10]);
  expect([reply.type, reply.identifier, reply.payload.readUInt16LE(24 + 0x0a)]).toEqual([8, welcome.identifier, 0]);
  expect([reply.payload.readUInt32LE(264 + 32), reply.payload.toString('latin1', 312)]).toEqual([
    17,
    'K2      000000100',
  ]);
  expect([farewell.type, farewell.payload.length, await raw.next()]).toEqual([5, 8, undefined]);
});

test('a second connect frame keeps the user, as the Node client needs', async () => {
  const raw = await openSocket((await openServer()).server);
  await raw.write(connectFrame() + connectFrame() + readFrame());
  const frames = [await raw.next(), await raw.next(), await raw.next()];
  expect(frames.map(({ type }) => type)).toEqual([2, 2, 8]);
  expect(new Set(frames.map(({ identifier }) => identifier)).size).toBe(1);
});

const withLength = (frame, hex) => frame.slice(0, 8) + fromHex(hex) + frame.slice(12, 16);

test.each([
  ['another protocol', 'GET /', 'does not start with ADATCP01'],
  ['a length of four gigabytes', connectFrame() + withLength(readFrame(), 'FFFFFFFF'), 'the limit is 33554472'],
  ['a length within the header', withLength(connectFrame(), '00000010'), 'less than its header'],
  ['a call before a connect', readFrame(), 'type 7 is not expected here'],
  ['an unknown byte order', connectFrame(3), 'byte order or character set is not known'],
  ['a change of character set', connectFrame() + connectFrame(2, 2), 'changes the byte order'],
  ['a short call', connectFrame() + encodeFrame(7, 'DATA0001'), 'too short for an ACBX'],
  ['two lengths', connectFrame() + readFrame({ change: (data) => data.writeUInt32LE(9, 8) }), 'do not agree'],
  ['a billion ABDs', connectFrame() + readFrame({ change: (data) => data.writeUInt32LE(1e9, 16) }), '1000000000 ABDs'],
])('%s closes that connection alone', async (_, stream, reason) => {
  const { site, server } = await openServer();
  const bystander = client(server);
  await bystander.call(add('NEW'));
  const raw = await openSocket(server);
  await raw.write(stream);
  await raw.closed;
  expect(await responses(bystander, ET)).toEqual([0]);
  expect(await recordsOf(site, '10/11')).toHaveLength(3);
  await vi.waitFor(() =>
    expect(server.notices).toMatchObject([{ code: 'ETP0912', text: expect.stringContaining(reason) }]),
  );
});

test('a fault in a buffer or an ABD gets its response code, and the connection goes on', async () => {
  const raw = await openSocket((await openServer()).server);
  const badAbd = readFrame({ change: (data) => data.write('Z', 216 + 4) });
  await raw.write(connectFrame() + readFrame({ format: 'AA,ZZ.' }) + badAbd + readFrame());
  await raw.next();
  const [field, abd, good] = [await raw.next(), await raw.next(), await raw.next()].map(({ payload }) =>
    payload.subarray(24),
  );
  expect([field, abd, good].map((block) => block.readUInt16LE(0x0a))).toEqual([41, 253, 0]);
  expect(field.toString('latin1', 0x70, 0x72)).toBe('ZZ');
});

test.each([
  ['little', 'ascii', 'AA,AM,4,F.', '4E45572020202020' + '02010000'],
  ['big', 'ascii', 'AA,AM,4,F.', '4E45572020202020' + '00000102'],
  ['little', 'ebcdic', fromHex('C1C16BC1D46BF46BC64B'), 'D5C5E64040404040' + '02010000'],
  ['big', 'ebcdic', fromHex('C1C16BC1D46BF46BC64B'), 'D5C5E64040404040' + '00000102'],
])('a %s-endian %s caller stores and reads', async (byteOrder, charset, format, hex) => {
  const { site, server } = await openServer();
  const connection = client(server, { architecture: { byteOrder, charset } });
  const stored = await connection.call({ command: 'N1', fnr: 11, buffers: [{ format, record: fromHex(hex) }] });
  expect([stored.response, stored.isn, ...(await responses(connection, ET))]).toEqual([0, 3, 0]);
  expect((await recordsOf(site, '10/11')).at(-1)).toEqual({ isn: 3, AA: 'NEW', AM: 258 });
  expect((await connection.call({ command: 'L1', fnr: 11, isn: 3, buffers: [{ format }] })).records).toEqual([
    fromHex(hex),
  ]);
});

test('a user whose connection drops while it waits is backed out, and can open again under its ID', async () => {
  const { site, server } = await openServer();
  const relay = await openRelay(server);
  const [victim, other] = [client(relay), client(server)];
  expect(await responses(other, hold(2))).toEqual([0]);
  expect(await responses(victim, open('ANNA'), hold(1), set(1, 0))).toEqual([0, 0, 0]);
  const waiting = victim.call(hold(2));
  expect(await responses(client(server), open('ANNA'))).toEqual([48]);
  relay.close();
  expect((await waiting).response).toBe(148);
  const again = client(server);
  expect(await responses(again, hold(1), ET, open('ANNA'))).toEqual([0, 0, 0]);
  expect(await recordsOf(site, '10/11')).toEqual(accounts(2));
});

test('the client reports a server that is down, and then the loss of its transaction', async () => {
  const { site, server } = await openServer();
  const connection = client(server);
  await responses(connection, open('ANNA'), add('LOST'));
  await server.stop();
  expect((await connection.call(add('NEXT'))).reason.text).toMatch(/cannot be reached: nothing listens there/);
  const again = await serve(site.database(10), server);
  expect(await responses(connection, ET, add('KEPT'), ET)).toEqual([9, 0, 0]);
  expect(await responses(client(again), open('ANNA'))).toEqual([48]);
  expect((await recordsOf(site, '10/11')).map(({ AA }) => AA)).toEqual(['K1', 'K2', 'KEPT']);
});

test('an ET that is cut off is said to be of unknown outcome, and is not run again', async () => {
  const { site, server } = await openServer();
  const relay = await openRelay(server);
  const connection = client(relay);
  await responses(connection, hold(1), set(1, 7));
  const fired = relay.cutAt('F2\xc0\0ET', 'after');
  expect(await connection.call(ET)).toMatchObject({ response: 148, reason: { code: 'ETP0902' } });
  await fired;
  expect((await recordsOf(site, '10/11'))[0].AM).toBe(7);
});

test('a server that stops answering gives response 224, and a long wait for a hold does not', async () => {
  const { server } = await openServer();
  const relay = await openRelay(server);
  const [holder, patient, cutOff] = [
    client(server),
    client(server, { silenceMs: 2000 }),
    client(relay, { silenceMs: 3000 }),
  ];
  await responses(holder, hold(1));
  await responses(cutOff, read(1));
  const waiting = patient.call(hold(1));
  relay.frozen = true;
  expect(await responses(cutOff, read(1))).toEqual([224]);
  await holder.call(ET);
  expect((await waiting).response).toBe(0);
});

test('behind a closed gate, direct calls work and all else is refused', async () => {
  const { site, server } = await openServer({ isPrivileged: false });
  expect(await responses(client(server), read(1))).toEqual([0]);
  await site.remotes.set(20, server.url);
  await expect(site.database(20).dropFile(11)).rejects.toThrow('ETP0911');
  expect(await recordsOf(site, '10/11')).toEqual(accounts(2));
});
