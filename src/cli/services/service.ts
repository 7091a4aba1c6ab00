import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import type { Home } from '../../home/home.js';
import { EtpError } from '../../messages/message.js';
import { tn3270Messages } from '../../messages/terminals.js';
import { printMessage } from '../output.js';

const LOOPBACK = '127.0.0.1';

/** One part of `etp serve`. It has started, and can be used, when the promise is kept. */
export type Service = (home: Home) => Promise<RunningService>;

export interface RunningService {
  /** Its word in the `ready` line, such as `tn3270=127.0.0.1:3270`. */
  label: string;
  /** Returns once it no longer uses the home. */
  stop(): Promise<void>;
}

/** Listens on loopback, and gives the address as `host:port`. */
export async function listen(server: Server, port: number): Promise<string> {
  const place = { host: LOOPBACK, port };
  try {
    await once(server.listen(place), 'listening');
  } catch (error) {
    const { code, message: reason } = error as NodeJS.ErrnoException;
    const detail =
      code === 'EADDRINUSE' ? tn3270Messages.portInUse(place) : tn3270Messages.cannotListen({ ...place, reason });
    throw new EtpError(detail, { cause: error });
  }
  // Failing to accept one client, as when file handles run out, must not end the others.
  server.on('error', ({ message: reason }) => printMessage(tn3270Messages.cannotAccept({ reason })));
  return `${LOOPBACK}:${(server.address() as AddressInfo).port}`;
}
