import type { Database } from '../etp/database.js';
import type { Target } from '../etp/target.js';
import { EtpError } from '../messages/message.js';
import { netMessages } from '../messages/net.js';
import { addressOf, dial } from '../net/address.js';
import { Remote } from '../net/remote.js';

/** What a URL leads to. It connects only when it is used. */
export interface RemoteDatabase {
  database: Database;
  target: Target;
  close(): Promise<void>;
}

interface Scheme {
  example: string;
  /** What is wrong with the URL, if anything. */
  faultOf(url: URL): string | undefined;
  open(url: URL, place: { dbid: number; scratchPath: string }): RemoteDatabase;
}

const adatcp: Scheme = {
  example: 'adatcp://branch.example:49152',
  faultOf(url) {
    if (url.hostname === '') return 'it names no host';
    if (url.port === '0') return 'its port is 0';
    if (url.username !== '' || url.password !== '') return 'adatcp takes no user or password';
    if (/[^/]/.test(url.pathname) || url.search !== '' || url.hash !== '') return 'nothing may follow the port';
    return undefined;
  },
  open(url, place) {
    const remote = new Remote({ ...place, url: shownUrl(url.href), dial: () => dial(addressOf(url)) });
    return { database: remote.database, target: remote.database.replicates, close: () => remote.close() };
  },
};

/** By `URL.protocol`. */
const SCHEMES = new Map([['adatcp:', adatcp]]);

/** Hides a password also where the text is no valid URL, as then it is about to stand in an error. */
export function shownUrl(text: string): string {
  return text
    .replace(/^((?:[^:/]*:\/\/)?[^:]*:).*@/s, (all, user) => (/^[^:]*:\/\/[^:]*@$/.test(all) ? all : `${user}***@`))
    .replace(/([?&;][\w-]*(?:password|pwd|secret|token)=)[^&;]*/gi, '$1***');
}

export function readUrl(text: string): { url: URL; scheme: Scheme } {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const scheme = SCHEMES.get(`${text.trim().split(':')[0]?.toLowerCase()}:`);
  const refusal = (reason: string): EtpError =>
    new EtpError(netMessages.badUrl({ url: shownUrl(text), reason, example: (scheme ?? adatcp).example }));
  if (scheme === undefined)
    throw refusal(`its scheme is not one of ${[...SCHEMES.keys()].join(' ').replaceAll(':', '')}`);
  if (url === undefined) throw refusal('its host or port is not valid');
  const fault = scheme.faultOf(url);
  if (fault !== undefined) throw refusal(fault);
  return { url, scheme };
}
