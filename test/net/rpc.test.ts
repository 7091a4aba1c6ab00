import { EventEmitter, once } from 'node:events';
import { expect, test, vi } from 'vitest';
import { encodeFrame, FRAME } from '../../src/net/frame.js';
import { decodeValue, encodeValue } from '../../src/net/rpc/codec.js';
import { PROTOCOL_VERSION } from '../../src/net/rpc/operations.js';
import { define, imageOf, load, recordsOf } from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { ACCOUNTS, accounts, hold, responses, set } from './calls.js';
import { openSocket, serve } from './serving.js';

const frameOf = (type, value) => encodeFrame(type, encodeValue(value));
const contentOf = ({ payload }) => decodeValue(payload.toString('latin1'));

async function openPeer(wrap = (database) => database, version = PROTOCOL_VERSION) {
  const site = await openTestSite();
  await define(site, '10/11', ACCOUNTS);
  await load(site, '10/11', accounts(1));
  const server = await serve(wrap(site.database(10)));
  const raw = await openSocket(server);
  await raw.write(frameOf(FRAME.hello, { version }));
  const greeting = contentOf(await raw.next());
  const answer = async () => {
    const frame = await raw.next();
    return frame?.type === FRAME.heartbeat ? answer() : frame && contentOf(frame);
  };
  const ask = (...request) => raw.write(frameOf(FRAME.request, request)).then(answer);
  return { site, server, raw, greeting, answer, ask };
}

test('another version of the protocol is refused with both numbers', async () => {
  const { greeting, raw } = await openPeer(undefined, 99);
  expect(greeting.text).toContain(`version ${PROTOCOL_VERSION}, and this one 99`);
  await raw.closed;
});

test.each(['database.close', 'database.constructor', 'nucleus.commit', 'documents.__proto__'])(
  '%s is not in the table, and ends the connection',
  async (name) => {
    const { ask, server } = await openPeer();
    expect(await ask(1, name, 10, [])).toBeUndefined();
    await vi.waitFor(() => expect(server.notices[0].text).toContain('no known operation'));
  },
);

test('wrong arguments and handles are refused before the database sees them', async () => {
  const { ask, site } = await openPeer();
  const refusals = [
    await ask(1, 'database.dropFile', 10, ['11']),
    await ask(2, 'database.dropFile', 10, [11, 'more']),
    await ask(3, 'database.defineFile', 10, [12, { fields: [{ name: 'AA' }], derived: [] }]),
    await ask(4, 'load.commit', 99, []),
  ];
  expect(refusals.map(([, kind, { code }]) => `${kind} ${code}`)).toEqual([
    ...Array(3).fill('failure ETP0908'),
    'failure ETP0909',
  ]);
  expect((await site.database(10).files()).map(({ fnr }) => fnr)).toEqual([11]);
});

test('a port reaches its own database alone, whichever DBID a request names', async () => {
  const { ask } = await openPeer();
  expect(await ask(1, 'database.files', 1, [])).toMatchObject([1, 'result', [{ fnr: 11 }]]);
});

test('a socket that drops frees its connections, loads and snapshots', async () => {
  const closed = vi.fn();
  const { ask, raw, site } = await openPeer((database) => ({
    ...database,
    snapshot: async () => ({ close: async () => closed() }),
  }));
  await define(site, '10/12', ACCOUNTS);
  await ask(1, 'open.connect', 10, []);
  await ask(2, 'connection.call', 1, [hold(1)]);
  expect(await ask(3, 'connection.call', 1, [set(1, 0)])).toMatchObject([3, 'result', { response: 0 }]);
  await ask(4, 'open.beginLoad', 10, [12, 'HAL']);
  expect(await ask(5, 'load.add', 4, [[{ image: imageOf({ AA: 'X' }, ACCOUNTS) }]])).toEqual([5, 'result', undefined]);
  await ask(6, 'open.snapshot', 10, []);
  raw.socket.destroy();
  expect(await responses(site.database(10).connect(), hold(1))).toEqual([0]);
  await load(site, '10/12', accounts(1));
  expect([await recordsOf(site, '10/11'), await recordsOf(site, '10/12')]).toEqual([accounts(1), accounts(1)]);
  expect(closed).toHaveBeenCalledOnce();
});

test('a flood of requests waits in the socket, and all are answered in the end', async () => {
  const gate = new EventEmitter();
  const opened = once(gate, 'open');
  const files = vi.fn(() => opened);
  const { raw, answer } = await openPeer((database) => ({ ...database, files }));
  const ids = Array.from({ length: 1000 }, (_, at) => at + 1);
  await raw.write(ids.map((id) => frameOf(FRAME.request, [id, 'database.files', 10, []])).join(''));
  expect((await raw.next()).type).toBe(FRAME.heartbeat);
  expect(files).toHaveBeenCalledTimes(256);
  gate.emit('open');
  for (const id of ids) expect(await answer()).toEqual([id, 'result', []]);
});
