import { once } from 'node:events';
import { type AddressInfo, createServer, isIPv6, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer, type SecureContextOptions } from 'node:tls';
import type { Home } from '../../home/home.js';
import { SignOn } from '../../home/sign-on.js';
import { accessMessages } from '../../messages/access.js';
import { EtpError } from '../../messages/message.js';
import { tn3270Messages } from '../../messages/terminals.js';
import { isLoopback } from '../../net/address.js';
import { readTls, tlsReason } from '../../net/tls.js';
import { type Level, logConnections, messageLog } from './log.js';

export interface PortOptions {
  host?: string;
  tlsCert?: string;
  tlsKey?: string;
  tlsClientCa?: string;
  insecure?: boolean;
  insecureAnonymousCalls?: boolean;
}

interface Listener {
  /** Its name in the log. */
  service: string;
  /** Of the lines on its connections. */
  level?: Level;
  /** Asks clients for a certificate. */
  takesCertificates?: boolean;
  /** With TLS, it gets a socket after the handshake. */
  accept(socket: Socket): void;
}

interface Port {
  /** As `host:port`. */
  address: string;
  /** Takes no more connections. */
  close(): void;
}

const HANDSHAKE_MS = 10_000;
/** Above every service's own limit, whose refusal has words. This one is for handshakes that never end. */
const MAX_SOCKETS = 8192;

/** Where the services of one server listen, and who may come in. No port opens any other way. */
export class Ports {
  readonly gate: SignOn;
  private readonly host: string;
  private readonly tls: SecureContextOptions | undefined;

  /** Refuses an address that others can reach, unless it is safe there or told not to care. */
  constructor(
    { users, clock }: Pick<Home, 'users' | 'clock'>,
    { host = '127.0.0.1', tlsCert: cert, tlsKey: key, tlsClientCa: ca, insecure, insecureAnonymousCalls }: PortOptions,
  ) {
    const onNotice = messageLog('access');
    // The name is not looked up, as the answer could be any address.
    this.host = host.toLowerCase() === 'localhost' ? '127.0.0.1' : host;
    this.tls = cert === undefined ? undefined : readTls({ cert, key, ca });
    const isReachable = !isLoopback(host);
    const hasUsers = users.names().length > 0;
    const lacks = [!this.tls && 'TLS', !hasUsers && 'users'].filter(Boolean);
    if (isReachable && lacks.length > 0 && !insecure) {
      throw new EtpError(accessMessages.exposed({ host, lacking: lacks.join(' and ') }));
    }
    if (hasUsers && insecureAnonymousCalls) lacks.push('a sign-on for direct calls');
    if (isReachable && lacks.length > 0)
      onNotice(accessMessages.servingInsecurely({ host, lacking: lacks.join(' or ') }));
    this.gate = new SignOn({ users, clock, isExposed: isReachable && !insecure, onNotice });
  }

  async open(port: number, listener: Listener): Promise<Port> {
    const { host } = this;
    const { service, level = 'info', accept } = listener;
    const server = this.tls ? this.secureServer(this.tls, listener) : createServer(accept);
    logConnections(server, service, level);
    server.maxConnections = MAX_SOCKETS;
    try {
      await once(server.listen({ host, port }), 'listening');
    } catch (error) {
      const { code, message: reason } = error as NodeJS.ErrnoException;
      const make = code === 'EADDRINUSE' ? tn3270Messages.portInUse : tn3270Messages.cannotListen;
      throw new EtpError(make({ host, port, reason }), { cause: error });
    }
    // Failing to accept one client, as when file handles run out, must not end the others.
    server.on('error', ({ message: reason }) => messageLog(service)(tn3270Messages.cannotAccept({ reason })));
    const address = `${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
    return { address, close: () => void server.close() };
  }

  private secureServer(tls: SecureContextOptions, { service, takesCertificates = false, accept }: Listener): Server {
    // Without a CA of its own, Node would trust every public authority to name our users.
    const requestCert = takesCertificates && tls.ca !== undefined;
    // The gate judges the certificate, since a client without one may have a password.
    const options = { ...tls, requestCert, rejectUnauthorized: false, handshakeTimeout: HANDSHAKE_MS };
    return createTlsServer(options, accept).on('tlsClientError', ({ code = '' }: NodeJS.ErrnoException, socket) => {
      socket.destroy();
      if (code.startsWith('ERR_'))
        messageLog(service)(accessMessages.handshakeFailed({ reason: tlsReason(code) ?? code }));
    });
  }
}
