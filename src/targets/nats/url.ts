/** What a `nats:` URL says. */
export interface StreamUrl {
  servers: string[];
  stream: string;
  credentials: { user?: string; pass?: string; token?: string };
  timeoutMs: number;
  /** These three count only when the stream is created. Zero is no limit. */
  replicas?: number;
  maxAgeMs: number;
  maxBytes: number;
}

const OPTIONS = ['server', 'replicas', 'max-age', 'max-bytes', 'timeout'];
const AGE_UNITS = new Map(Object.entries({ s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }));
const SIZE_UNITS = new Map(Object.entries({ '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 }));
/** The server counts nanoseconds in 63 bits. */
const MAX_AGE_MS = 36_500 * 86_400_000;

/** NATS users list servers with commas, which no URL can hold. The further ones become `server` options. */
export function joinServers(text: string): string {
  const plain = text.trim().replace(/,\s*nats:\/\/(?:[^,/@]*@)?/gi, ',');
  const [, start, first, others, path, query] =
    /^(nats:\/\/(?:[^/?#]*@)?)([^/?#@,]*),([^/?#@]*)(\/[^?#]*)?(?:\?(.*))?$/is.exec(plain) ?? [];
  if (others === undefined) return text;
  const options = [...others.split(',').map((server) => `server=${server.trim()}`), ...(query ? [query] : [])];
  return `${start}${first}${path ?? ''}?${options.join('&')}`;
}

/** Gives what is wrong with the URL in words that repeat no part of it, as any part may be a misplaced password. */
export function readStreamUrl(url: URL): StreamUrl | string {
  const given = url.searchParams;
  const servers = [url.host, ...given.getAll('server')];
  const stream = url.pathname.slice(1) || 'ETP';
  const seconds = Number(given.get('timeout') ?? 5);
  const replicas = given.get('replicas');
  const maxAgeMs = measure(given.get('max-age') ?? '7d', AGE_UNITS);
  const maxBytes = measure(given.get('max-bytes') ?? '0', SIZE_UNITS);
  if (url.hash !== '') return 'a # in it must be written as %23';
  if (!servers.every(isServer)) return 'each server must be HOST or HOST:PORT';
  if (!/^[\w-]{1,64}$/.test(stream)) return "a stream's name has up to 64 letters, digits, - and _";
  if (stream.endsWith('_STATE')) return "a stream's name must not end in _STATE";
  if ([...given.keys()].some((name) => !OPTIONS.includes(name))) return `it takes no options but ${OPTIONS.join(', ')}`;
  if (!(seconds >= 0.001 && seconds <= 86_400)) return 'its timeout is no number of seconds';
  if (replicas !== null && !/^[1-5]$/.test(replicas)) return 'replicas is a number from 1 to 5';
  if (!(maxAgeMs <= MAX_AGE_MS)) return 'max-age is a time such as 90s, 30m, 12h or 7d, or 0';
  if (!Number.isSafeInteger(maxBytes)) return 'max-bytes is a size such as 500M or 20G, or 0';
  try {
    const [user, pass] = [url.username, url.password].map(decodeURIComponent);
    const credentials = pass ? { user, pass } : user ? { token: user } : {};
    const limits = { replicas: Number(replicas) || undefined, maxAgeMs, maxBytes };
    return { servers, stream, credentials, timeoutMs: seconds * 1000, ...limits };
  } catch {
    return 'a % in it must be written as %25';
  }
}

function isServer(text: string): boolean {
  const [whole, port = '4222'] = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i.exec(text) ?? [];
  return whole !== undefined && Number(port) >= 1 && Number(port) <= 65_535;
}

function measure(text: string, units: Map<string, number>): number {
  const [, count, unit = ''] = /^(\d+)([a-z]?)$/.exec(text.toLowerCase()) ?? [];
  return text === '0' ? 0 : Number(count) * (units.get(unit) ?? Number.NaN);
}
