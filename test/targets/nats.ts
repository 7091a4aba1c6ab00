import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { afterAll, beforeEach, onTestFinished, vi } from 'vitest';
import { findProgram, programFor } from '../support/programs.js';
import { freePort, PASSWORD, serverProcess } from '../support/servers.js';

const NATS = { folders: ['/usr/sbin'] };
const CREDENTIALS = { user: 'etp', pass: PASSWORD };

/** The time limit is only there to end a hang. */
export const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 25 });

async function withClient(ports, work) {
  const servers = ports.map((port) => `127.0.0.1:${port}`);
  const connection = await connect({ servers, ...CREDENTIALS, reconnect: false });
  try {
    return await work(await jetstreamManager(connection, { checkAPI: false, timeout: 2000 }));
  } finally {
    await connection.close();
  }
}

function natsServer(port, ...settings) {
  const folder = mkdtempSync(join(tmpdir(), 'etp-server-'));
  const config = [
    `listen: "127.0.0.1:${port}"`,
    `jetstream { store_dir: "${folder}" }`,
    `authorization { user: etp, password: "${PASSWORD}" }`,
  ];
  writeFileSync(join(folder, 'conf'), [...config, ...settings].join('\n'));
  const probe = () => withClient([port], async () => {});
  return serverProcess({
    program: findProgram('nats-server', NATS),
    args: ['-c', join(folder, 'conf')],
    folder,
    probe,
  });
}

let streams = 0;

/** A stream's name and URL, and what another program can do with it. */
function streamOn(ports, options = '') {
  const name = `TEST${++streams}`;
  const administer = (work) => withClient(ports, work);
  const url = `nats://etp:${PASSWORD}@${ports.map((port) => `127.0.0.1:${port}`)}/${name}${options}`;
  const messages = () => administer((api) => readMessages(api, name));
  const publications = async () => assemble(await messages());
  return {
    ...{ name, url, administer, messages, publications },
    info: () => administer((api) => api.streams.info(name)),
    purge: () => administer((api) => api.streams.purge(name)),
    read: async (fnr) => recordsAfter(await publications(), fnr),
  };
}

// The next three are a consumer that knows only docs/streams.md.

async function readMessages(api, name) {
  const { state } = await api.streams.info(name);
  const messages = [];
  if (state.messages === 0) return messages;
  const consumer = await api.jetstream().consumers.get(name);
  for await (const message of await consumer.consume()) {
    if (messages.push(message) && message.seq >= state.last_seq) break;
  }
  return messages;
}

function assemble(messages) {
  const publications = [];
  let parts = [];
  for (const message of messages) {
    const [number, count] = (message.headers?.get('Etp-Part') ?? '').split('/').map(Number);
    if (number === 1) parts = [message];
    else if (number === parts.length + 1 && parts.at(-1).seq === message.seq - 1) parts.push(message);
    else parts = [];
    if (parts.length === 0 || parts.length !== count) continue;
    const text = Buffer.concat(parts.splice(0).map(({ data }) => data)).toString();
    publications.push(
      text
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line)),
    );
  }
  return publications;
}

function recordsAfter(publications, wanted) {
  const records = new Map();
  for (const lines of publications) {
    const { kind } = lines.at(-1).replicates.find(({ fnr }) => fnr === wanted) ?? {};
    if (kind === 'start') records.clear();
    if (kind !== 'change') continue;
    for (const { op, record } of lines.filter(({ fnr }) => fnr === wanted)) {
      if (op === 'put') records.set(record.isn, record);
      else records.delete(record.isn);
    }
  }
  return [...records.values()].sort((a, b) => a.isn - b.isn);
}

/** One server for the tests of the file or `describe` block that calls it. It is running when each of them starts. */
export function natsForTests(...settings) {
  const nats = { createStream: (options) => streamOn([nats.port], options) };
  beforeEach(async (context) => {
    programFor(context, 'nats-server', NATS);
    nats.port ??= await freePort();
    if (nats.start === undefined) Object.assign(nats, natsServer(nats.port, ...settings));
    await nats.start();
  });
  afterAll(() => nats.remove?.());
  return nats;
}

/** Three servers, until the test ends. They are named by their places in `servers`. */
export async function startCluster(context) {
  programFor(context, 'nats-server', NATS);
  const free = new Set();
  while (free.size < 6) free.add(await freePort());
  const [ports, routePorts] = [[...free].slice(0, 3), [...free].slice(3)];
  const routes = routePorts.map((port) => `"nats://127.0.0.1:${port}"`);
  const servers = ports.map((port, at) =>
    natsServer(
      port,
      `server_name: "${at}"`,
      `cluster { name: test, listen: "127.0.0.1:${routePorts[at]}", routes: [${routes}] }`,
    ),
  );
  onTestFinished(() => Promise.all(servers.map((server) => server.remove())).then(() => {}));
  await Promise.all(servers.map((server) => server.start()));
  // Only a cluster in which all three know each other can place this.
  await eventually(() => withClient(ports, (api) => api.streams.add({ name: 'READY', num_replicas: 3 })));
  return { servers, createStream: (options) => streamOn(ports, options) };
}
