import { type Architecture, type Connection, NATIVE } from '../../adabas/call.js';
import type { ConnectOptions } from '../../etp/database.js';
import { EtpError } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { type Address, dial, unreachable } from '../address.js';
import { ResumingConnection } from '../resume/connection.js';
import { Lost } from '../rpc/channel.js';
import { SILENCE_MS } from '../silence.js';
import { Line } from './line.js';

interface AdatcpOptions extends Pick<ConnectOptions, 'origin'> {
  /** Of the buffers of all its calls. */
  architecture?: Architecture;
  silenceMs?: number;
  /** Gets the DBID that the server says it has, or 0. */
  onConnect?(dbid: number): void;
}

/**
 * Direct calls over plain ADATCP. It connects with the first call, and again after a break. ADATCP has no receipts,
 * so an ET that is cut off gets response 148 and says that its outcome is unknown.
 */
export function connectAdatcp(address: Address, options: AdatcpOptions = {}): Connection {
  const { architecture = NATIVE, origin = {}, silenceMs = SILENCE_MS } = options;
  const place = `${address.host}:${address.port}`;
  let last: Line | undefined;
  function giveUp(cause?: Error): EtpError {
    const silent = last?.timedOut;
    last = undefined;
    return new EtpError(silent ? netMessages.silent({ place, seconds: silenceMs / 1000 }) : unreachable(place, cause));
  }
  return new ResumingConnection({
    name: place,
    async find() {
      if (last?.timedOut) throw giveUp();
      const line = new Line(dial(address), architecture, silenceMs);
      last = line;
      const dbid = await line
        .open(origin)
        .catch((error) => Promise.reject(error instanceof Lost ? giveUp(error.cause) : error));
      options.onConnect?.(dbid);
      return { connect: () => line };
    },
  });
}
