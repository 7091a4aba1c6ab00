import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

/** Makes certificates with openssl when they are first asked for. Call `needsProgram('openssl')` first. */
export function openCertificates() {
  const folder = mkdtempSync(join(tmpdir(), 'etp-tls+ '));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const made = new Map();

  function make(name: string, commonName: string, ...more: string[]): { cert: string; key: string } {
    if (!made.has(name)) {
      const files = { cert: join(folder, `${name}.pem`), key: join(folder, `${name}.key`) };
      const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'.split(' ');
      const rest = ['-subj', `/CN=${commonName}`, '-out', files.cert, '-keyout', files.key, ...more];
      execFileSync('openssl', [...request, ...rest], { stdio: 'pipe' });
      made.set(name, files);
    }
    return made.get(name);
  }

  const authority = (name = 'ours') => make(name, `Authority ${name}`);
  function issue(commonName: string, { by = 'ours', names = 'DNS:localhost,IP:127.0.0.1' } = {}) {
    const { cert, key } = authority(by);
    const extensions = ['-addext', 'basicConstraints=CA:FALSE', '-addext', `subjectAltName=${names}`];
    return make(`${by}-${commonName}`, commonName, '-CA', cert, '-CAkey', key, ...extensions);
  }
  /** For `etp serve`. */
  const flags = ({ cert, key } = issue('localhost')) => ['--tls-cert', cert, '--tls-key', key];
  return { authority, issue, flags };
}
