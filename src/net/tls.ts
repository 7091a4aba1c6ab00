import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isIP, type Socket } from 'node:net';
import { connect, createSecureContext, type SecureContextOptions, TLSSocket } from 'node:tls';
import { accessMessages } from '../messages/access.js';
import { EtpError } from '../messages/message.js';
import type { Proof } from './gate.js';

/** The paths of PEM files. `ca` has the authorities that the other side's certificate may come from. */
export interface TlsFiles {
  ca?: string | undefined;
  cert?: string | undefined;
  key?: string | undefined;
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'it may not be read',
  EISDIR: 'it is a folder',
  ERR_OSSL_PEM_NO_START_LINE: 'it holds no certificate in PEM',
  ERR_OSSL_ASN1_WRONG_TAG: 'it holds no certificate in PEM',
  ERR_OSSL_UNSUPPORTED: 'it holds no key in PEM',
  ERR_OSSL_BAD_DECRYPT: 'it has a passphrase',
  ERR_OSSL_X509_KEY_VALUES_MISMATCH: 'it is not the key of the certificate',
  ERR_SSL_WRONG_VERSION_NUMBER: 'the other side does not use TLS',
  ERR_TLS_HANDSHAKE_TIMEOUT: 'it took too long',
  ERR_TLS_CERT_ALTNAME_INVALID: 'its certificate is for another host',
  CERT_HAS_EXPIRED: 'its certificate has expired',
  CERT_NOT_YET_VALID: 'its certificate is not valid yet',
};
const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_SIGNATURE/;

/** In words, where the code is one that users meet. */
export function tlsReason(code = ''): string | undefined {
  return UNTRUSTED.test(code) ? 'its certificate is not from a trusted authority' : REASONS[code];
}

export function readTls(files: TlsFiles): SecureContextOptions {
  const read = (path: string | undefined, check: (content: Buffer) => unknown): Buffer | undefined => {
    if (path === undefined) return undefined;
    try {
      const content = readFileSync(path);
      check(content);
      return content;
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      throw new EtpError(accessMessages.badTlsFile({ path, reason: tlsReason(code) ?? message }), { cause });
    }
  };
  // Node takes any file as `ca`, and then trusts nobody without saying why.
  const ca = read(files.ca, (content) => new X509Certificate(content.toString()));
  const cert = read(files.cert, (content) => new X509Certificate(content.toString()));
  const key = read(files.key, (key) => createSecureContext({ cert, key }));
  return { ca, cert, key, minVersion: 'TLSv1.2' };
}

/** Nothing that is written leaves before the server's certificate has been verified. */
export function dialTls({ host, port }: { host: string; port: number }, files: TlsFiles): Socket {
  const servername = isIP(host) === 0 ? host : undefined;
  // Stated, so that NODE_TLS_REJECT_UNAUTHORIZED has no say.
  const socket = connect({ host, port, servername, ...readTls(files), rejectUnauthorized: true });
  socket.cork();
  return socket.once('secureConnect', () => socket.uncork());
}

/** What a client has shown in the handshake. */
export function certificateOf(socket: Socket): Proof {
  if (!(socket instanceof TLSSocket)) return { kind: 'none' };
  const { raw, subject } = socket.getPeerCertificate() ?? {};
  if (raw === undefined) return { kind: 'none' };
  const code = String(socket.authorizationError);
  const fault = socket.authorized ? undefined : (tlsReason(code)?.replace('its certificate', 'it') ?? code);
  return { kind: 'certificate', commonName: typeof subject?.CN === 'string' ? subject.CN : '', fault };
}
