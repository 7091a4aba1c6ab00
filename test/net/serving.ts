import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { AdatcpServer } from '../../src/net/adatcp/server.js';
import { FrameReader } from '../../src/net/frame.js';

const LOOPBACK = '127.0.0.1';
const ANY_FRAME = new Proxy({}, { get: () => 2 ** 30 });

async function listen(onSocket, port = 0) {
  const listener = createServer(onSocket);
  await once(listener.listen(port, LOOPBACK), 'listening');
  return listener;
}

/** An ADATCP server in this process, until the test ends. */
export async function serve(database, { port = 0, isPrivileged = true, ...options } = {}) {
  const notices = [];
  const gate = { admit: async () => ({ isPrivileged, watch: () => () => {} }) };
  const server = new AdatcpServer({ database, gate, onNotice: (one) => notices.push(one), ...options });
  const listener = await listen((socket) => server.accept(socket), port);
  const address = { host: LOOPBACK, port: listener.address().port };
  const stop = () => {
    listener.close();
    return server.close();
  };
  onTestFinished(stop);
  return { ...address, url: `adatcp://${LOOPBACK}:${address.port}`, notices, stop };
}

/** A bare socket that gives the frames that it gets. */
export async function openSocket({ port }) {
  const socket = connect(port, LOOPBACK).setNoDelay();
  const reader = new FrameReader();
  const closed = new Promise((resolve) => socket.on('close', resolve).on('error', () => {}));
  socket.on('data', (chunk) => reader.push(chunk));
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return {
    socket,
    closed,
    write: (bytes) => new Promise((resolve) => socket.write(bytes, 'latin1', resolve)),
    /** Undefined once the server has closed. */
    async next() {
      for (;;) {
        const frame = reader.next(ANY_FRAME);
        if (frame !== undefined || socket.destroyed) return frame;
        await Promise.race([new Promise((resolve) => socket.once('data', resolve)), closed]);
      }
    },
  };
}

/** Passes traffic on to a server, and breaks it as a network would. */
export async function openRelay({ port }) {
  const sockets = new Set();
  let trap: { text: string; when: 'before' | 'after'; lingers?: boolean; spring(): void } | undefined;
  const listener = await listen((near) => {
    const far = connect(port, LOOPBACK).setNoDelay();
    let doomed = false;
    let lingers = false;
    for (const socket of [near.setNoDelay(), far]) sockets.add(socket.on('error', () => {}));
    near.on('close', () => lingers || far.destroy());
    far.on('close', () => near.destroy());
    far.on('data', (chunk) => (doomed ? near.destroy() : relay.frozen || near.write(chunk)));
    near.on('data', (chunk) => {
      const sprung = trap && chunk.includes(trap.text, 0, 'latin1') ? trap : undefined;
      if (sprung) {
        trap = undefined;
        [doomed, lingers] = [true, sprung.lingers];
        sprung.spring();
      }
      if (sprung?.when === 'before') near.destroy();
      else if (!relay.frozen) far.write(chunk);
    });
  });
  const address = { host: LOOPBACK, port: listener.address().port };
  const relay = {
    ...address,
    url: `adatcp://${LOOPBACK}:${address.port}`,
    /** While set, nothing gets through and nothing is closed. */
    frozen: false,
    cut() {
      for (const socket of sockets) socket.destroy();
    },
    close() {
      listener.close();
      relay.cut();
    },
    /**
     * Breaks the line before the next request with this text reaches the server, or after and before its answer is
     * back. If it `lingers`, the server does not hear of the break. Resolves when that has happened.
     */
    cutAt: (text, when, lingers = false) =>
      new Promise<void>((spring) => {
        trap = { text, when, lingers, spring };
      }),
  };
  onTestFinished(relay.close);
  return relay;
}
