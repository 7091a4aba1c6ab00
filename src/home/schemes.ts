import type { Database } from '../etp/database.js';
import type { Target } from '../etp/target.js';
import { EtpError } from '../messages/message.js';
import { netMessages } from '../messages/net.js';
import { dial } from '../net/address.js';
import { Remote } from '../net/remote.js';
import { SQL_BACKENDS } from '../targets/backends.js';
import type { StreamTarget } from '../targets/nats/target.js';
import type { SqlTarget } from '../targets/sql/target.js';
import { shownUrl } from '../text/shown-url.js';
import { adatcpFault, addressOf, withWholePaths } from './adatcp-url.js';
import { natsScheme } from './nats-scheme.js';
import { sqlScheme } from './sql-scheme.js';

/** What a URL leads to. It connects only when it is used. */
export interface RemoteDatabase {
  database: Database;
  target: Target;
  /** The same target, if it is an SQL database. */
  sql?: () => Promise<SqlTarget>;
  /** The same target, if it is a stream. */
  stream?: () => Promise<StreamTarget>;
  close(): Promise<void>;
}

export interface Scheme {
  example: string;
  /** Turns another spelling that it takes into a URL. */
  prepare?(text: string): string;
  /** What is wrong with the URL, if anything. */
  faultOf(url: URL): string | undefined;
  /** The URL as it is stored, if that is another. */
  settle?(url: URL): URL;
  open(url: URL, place: { dbid: number; scratchPath: string }): RemoteDatabase;
}

const adatcp: Scheme = {
  example: 'adatcp://branch.example:49152',
  faultOf: adatcpFault,
  settle: withWholePaths,
  open(url, place) {
    const remote = new Remote({ ...place, url: shownUrl(url.href), dial: () => dial(addressOf(url)) });
    return { database: remote.database, target: remote.database.replicates, close: () => remote.close() };
  },
};

/** By `URL.protocol`. */
const SCHEMES = new Map<string, Scheme>([
  ['adatcp:', adatcp],
  ['adatcps:', { ...adatcp, example: 'adatcps://HEAD:password@branch.example:49152?ca=ca.pem' }],
  ...Object.entries(SQL_BACKENDS).map(([name, backend]) => [`${name}:`, sqlScheme(backend, shownUrl)] as const),
  ['nats:', natsScheme(shownUrl)],
]);

export function readUrl(text: string): { url: URL; scheme: Scheme } {
  const scheme = SCHEMES.get(`${text.trim().split(':')[0]?.toLowerCase()}:`);
  const prepared = scheme?.prepare?.(text) ?? text;
  const url = URL.canParse(prepared) ? new URL(prepared) : undefined;
  const refusal = (reason: string): EtpError =>
    new EtpError(netMessages.badUrl({ url: shownUrl(text), reason, example: (scheme ?? adatcp).example }));
  if (scheme === undefined)
    throw refusal(`its scheme is not one of ${[...SCHEMES.keys()].join(' ').replaceAll(':', '')}`);
  if (url === undefined) throw refusal('its host or port is not valid');
  const fault = scheme.faultOf(url);
  if (fault !== undefined) throw refusal(fault);
  return { url: scheme.settle?.(url) ?? url, scheme };
}
