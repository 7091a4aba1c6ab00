import { connect, type Socket } from 'node:net';
import type { Message } from '../messages/message.js';
import { netMessages } from '../messages/net.js';

export interface Address {
  host: string;
  port: number;
}

const USUAL_PORT = 49152;
const KEEP_ALIVE_MS = 30_000;

const REASONS: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there',
  ECONNRESET: 'the connection was closed',
  EPIPE: 'the connection was closed',
  ENOTFOUND: 'the host is not known',
  EHOSTUNREACH: 'there is no route to the host',
  ENETUNREACH: 'there is no route to the host',
};

export function addressOf({ hostname, port }: URL): Address {
  return { host: hostname.replace(/^\[(.*)\]$/, '$1'), port: port === '' ? USUAL_PORT : Number(port) };
}

/** Frames leave at once, and the system looks for a peer that has gone without a word. */
export function tuned(socket: Socket): Socket {
  return socket.setNoDelay().setKeepAlive(true, KEEP_ALIVE_MS);
}

export function dial(address: Address): Socket {
  return tuned(connect(address));
}

export function unreachable(place: string, cause?: NodeJS.ErrnoException): Message {
  const code = cause === undefined ? 'ECONNRESET' : cause.code;
  return netMessages.unreachable({ place, reason: REASONS[code ?? ''] ?? code ?? cause?.message ?? '' });
}
