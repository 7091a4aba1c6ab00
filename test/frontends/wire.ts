// A client that sends exactly the bytes that a test gives it. Bytes are written in hex, and text in quotes.
import { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';

export function bytes(spelling: string): Buffer {
  const parts = spelling.match(/"[^"]*"|[^\s"]+/g) ?? [];
  return Buffer.concat(
    parts.map((part) => (part[0] === '"' ? Buffer.from(part.slice(1, -1)) : Buffer.from(part, 'hex'))),
  );
}

export const hex = (spelling: string) => bytes(spelling).toString('hex');

export const terminalType = (name: string) => `fffa18 00 "${name}" fff0`;
export const deviceRequest = (name: string) => `fffa28 0207 "${name}" fff0`;
export const ASK_TYPE = 'fffa18 01 fff0';
export const RECORD_OPTIONS = 'fffb19 fffd19 fffb00 fffd00';
export const TN3270 = `fffc28 fffb18 ${terminalType('IBM-3278-2')} ${RECORD_OPTIONS}`;
export const TN3270E = `fffb28 ${deviceRequest('IBM-3278-2')} fffa28 0307 fff0`;
export const ENTER = '7d 4040 ffef';

/** Connects to the server without a network. */
export function wire(server) {
  let received = '';
  let reading = true;
  let held: (() => void) | undefined;
  const socket = new Duplex({
    read() {},
    write(chunk, _, done) {
      received += chunk.toString('hex');
      if (reading) done();
      else held = done;
    },
    // It hangs up when the server does.
    final(done) {
      socket.push(null);
      done();
    },
  });
  server.accept(socket);
  return {
    socket,
    /** Sends, and gives in hex all that has come since the last call. */
    async talk(data: string | Buffer = '') {
      if (data.length > 0 && !socket.writableEnded) socket.push(typeof data === 'string' ? bytes(data) : data);
      await nextTurn();
      const fresh = received;
      received = '';
      return fresh;
    },
    stopReading() {
      reading = false;
    },
    readAgain() {
      reading = true;
      held?.();
    },
  };
}
