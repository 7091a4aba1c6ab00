import { resolve } from 'node:path';
import { type Address, isLoopback } from '../net/address.js';

const USUAL_PORT = 49152;
const FILES = ['ca', 'cert', 'key'] as const;

function isSecure(url: URL): boolean {
  return url.protocol === 'adatcps:';
}

function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[(.*)\]$/, '$1');
}

/** A plus sign stays one, as it may be part of a path. */
function parametersOf({ search }: URL): URLSearchParams {
  return new URLSearchParams(search.replaceAll('+', '%2B'));
}

/** What is wrong with an `adatcp:` or `adatcps:` URL, if anything. */
export function adatcpFault(url: URL): string | undefined {
  const parameters = parametersOf(url);
  const known: readonly string[] = isSecure(url) ? FILES : ['insecure'];
  if (url.hostname === '') return 'it names no host';
  if (url.port === '0') return 'its port is 0';
  if (/[^/]/.test(url.pathname) || url.hash !== '') return 'nothing may follow the port but parameters';
  if ([...parameters].some(([name, value]) => !known.includes(name) || value === '')) {
    return isSecure(url) ? 'its parameters are ca=FILE, cert=FILE and key=FILE' : 'ca, cert and key need adatcps';
  }
  if (parameters.has('cert') !== parameters.has('key')) return 'cert and key go together';
  if ((url.username === '') !== (url.password === '')) {
    return 'a user and a password go together, and etp db add --ask-password asks for one';
  }
  try {
    for (const part of [url.username, url.password]) decodeURIComponent(part);
  } catch {
    return 'a % in its user or password must be written %25';
  }
  if (url.password !== '' && !isSecure(url) && !isLoopback(hostOf(url)) && parameters.get('insecure') !== 'true') {
    return 'its password would cross the network as plain text, so use adatcps, or add ?insecure=true';
  }
  return undefined;
}

/** Other commands run in other folders, so the files get their whole paths. */
export function withWholePaths(url: URL): URL {
  if (!isSecure(url)) return url;
  const settled = new URL(url);
  settled.search = [...parametersOf(url)]
    .map(([name, path]) => `${name}=${encodeURIComponent(resolve(path)).replaceAll('%2F', '/')}`)
    .join('&');
  return settled;
}

export function addressOf(url: URL): Address {
  const address: Address = { host: hostOf(url), port: url.port === '' ? USUAL_PORT : Number(url.port) };
  if (isSecure(url)) address.tls = Object.fromEntries(parametersOf(url));
  if (url.username !== '') {
    address.credentials = { user: decodeURIComponent(url.username), password: decodeURIComponent(url.password) };
  }
  return address;
}
