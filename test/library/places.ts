import { onTestFinished } from 'vitest';
import { open } from '../../src/library/index.js';
import { serve } from '../net/serving.js';

/** A server of database 10 that allows direct calls alone. `around(call, send)` sees each of them. */
export function serveCalls(site, around = (call, send) => send(call)) {
  const database = site.database(10);
  const connect = (options) => {
    const connection = database.connect(options);
    return { call: (call) => around(call, (one) => connection.call(one)), close: () => connection.close() };
  };
  return serve({ ...database, connect }, { isPrivileged: () => false });
}

export const PLACES = {
  'a home': async (site) => site.path,
  'a URL': async (site) => (await serveCalls(site)).url,
};

export async function openClient(place, options?) {
  const client = await open(place, options);
  onTestFinished(() => client.close());
  return client;
}

export async function all(records) {
  const found = [];
  for await (const record of records) found.push(record);
  return found;
}

/** Makes a raw call, and gives the block and buffers as they are afterwards. */
export async function raw(client, command, { dbid = 10, fnr = 11, isn = 0, options = '', id = '', ...given } = {}) {
  const block = Buffer.alloc(80);
  block[0] = 0x30;
  block.write(command + id, 2);
  block.writeUInt16LE(fnr, 8);
  block.writeUInt16LE(dbid, 10);
  block.writeUInt32LE(isn, 12);
  block.write(options, 34);
  const buffers = ['format', 'record', 'search', 'value', 'isns'].map((name) => Buffer.from(given[name] ?? ''));
  for (const [at, buffer] of buffers.entries()) block.writeUInt16LE(buffer.length, 24 + 2 * at);
  const response = await client.call(block, ...buffers);
  return { response, block, isn: block.readUInt32LE(12), record: buffers[1].toString(), isns: buffers[4] };
}
