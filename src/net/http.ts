import { createServer, type IncomingMessage, type RequestListener, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { accessMessages } from '../messages/access.js';
import { EtpError } from '../messages/message.js';
import type { Gate, Proof } from './gate.js';

const MAX_CONNECTIONS = 256;
const LIFETIME_MS = 60_000;

/** HTTP behind a gate, with Basic authentication and one request on each connection. */
export class GuardedHttp {
  private readonly server: Server;
  private readonly sockets = new Set<Socket>();

  constructor(gate: Gate, answer: RequestListener) {
    this.server = createServer((request, response) => {
      response.setHeader('connection', 'close');
      gate.admit(proofOf(request), request.socket.remoteAddress ?? '').then(
        () => answer(request, response),
        (error) => refuse(response, error),
      );
    });
    this.server.maxRequestsPerSocket = 1;
  }

  accept(socket: Socket): void {
    if (this.sockets.size >= MAX_CONNECTIONS) return void socket.destroy();
    const timer = setTimeout(() => socket.destroy(), LIFETIME_MS).unref();
    this.sockets.add(socket);
    socket.once('close', () => {
      clearTimeout(timer);
      this.sockets.delete(socket);
    });
    this.server.emit('connection', socket);
  }

  close(): void {
    for (const socket of this.sockets) socket.destroy();
  }
}

function proofOf({ headers }: IncomingMessage): Proof {
  const encoded = /^basic +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  if (encoded === undefined) return { kind: 'none' };
  const [user = '', ...rest] = Buffer.from(encoded, 'base64').toString().split(':');
  return { kind: 'password', user, password: rest.join(':') };
}

function refuse(response: ServerResponse, error: unknown): void {
  if (!(error instanceof EtpError)) throw error;
  const status = error.code === accessMessages.tooManyFailures.code ? 429 : 401;
  const headers = { 'content-type': 'text/plain', 'www-authenticate': 'Basic realm="etp", charset="UTF-8"' };
  response.writeHead(status, headers).end(`${error.message}\n`);
}
