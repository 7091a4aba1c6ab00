import type { Server, Socket } from 'node:net';
import type { Message } from '../../messages/message.js';

export type Level = 'debug' | Message['severity'];

/** What JSON leaves as it is, but a terminal or a line reader would act on. */
const UNSAFE = /[\x7f-\x9f\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

/** The server's own log: one JSON object a line, on standard error. */
export function logEvent(level: Level, service: string, event: string, facts: object = {}): void {
  const json = JSON.stringify({ time: new Date().toISOString(), level, service, event, ...facts });
  process.stderr.write(`${json.replace(UNSAFE, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`)}\n`);
}

export function messageLog(service: string): (message: Message) => void {
  return ({ severity, ...facts }) => logEvent(severity, service, 'message', facts);
}

export function logConnections(server: Server, service: string, level: Level): void {
  server.prependListener('connection', (socket: Socket) => {
    const facts = { port: socket.localPort, peer: `${socket.remoteAddress}:${socket.remotePort}` };
    const openedMs = performance.now();
    logEvent(level, service, 'connection-opened', facts);
    socket.once('close', () => {
      const { bytesRead, bytesWritten } = socket;
      const durationMs = Math.round(performance.now() - openedMs);
      logEvent(level, service, 'connection-closed', { ...facts, durationMs, bytesRead, bytesWritten });
    });
  });
}
