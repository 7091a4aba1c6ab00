import { BlockList, connect, isIPv6, type Socket } from 'node:net';
import type { Message } from '../messages/message.js';
import { netMessages } from '../messages/net.js';
import { encodeFrame, FRAME } from './frame.js';
import { encodeValue } from './rpc/codec.js';
import { dialTls, type TlsFiles, tlsReason } from './tls.js';

export interface Credentials {
  user: string;
  password: string;
}

export interface Address {
  host: string;
  port: number;
  tls?: TlsFiles;
  credentials?: Credentials;
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');
const KEEP_ALIVE_MS = 30_000;

const REASONS: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there',
  ECONNRESET: 'the connection was closed',
  EPIPE: 'the connection was closed',
  ENOTFOUND: 'the host is not known',
  EHOSTUNREACH: 'there is no route to the host',
  ENETUNREACH: 'there is no route to the host',
};

/** By its text alone: any other name may lead anywhere. */
export function isLoopback(host: string): boolean {
  return host.toLowerCase() === 'localhost' || LOOPBACK.check(host, isIPv6(host) ? 'ipv6' : 'ipv4');
}

/** Frames leave at once, and the system looks for a peer that has gone without a word. */
export function tuned(socket: Socket): Socket {
  return socket.setNoDelay().setKeepAlive(true, KEEP_ALIVE_MS);
}

/** The sign-on goes first. The server answers it together with the greeting that follows. */
export function dial({ host, port, tls, credentials }: Address): Socket {
  const socket = tuned(tls ? dialTls({ host, port }, tls) : connect({ host, port }));
  if (credentials) socket.write(encodeFrame(FRAME.signOn, encodeValue(credentials)), 'latin1');
  return socket;
}

export function unreachable(place: string, cause?: NodeJS.ErrnoException): Message {
  const code = cause === undefined ? 'ECONNRESET' : cause.code;
  return netMessages.unreachable({
    place,
    reason: REASONS[code ?? ''] ?? tlsReason(code) ?? code ?? cause?.message ?? '',
  });
}
