import { hostname } from 'node:os';
import type { Connection } from '../adabas/call.js';
import type { FileId } from '../adabas/file-id.js';
import type { Site } from '../etp/site.js';
import { addressOf } from '../home/adatcp-url.js';
import { naturalUser } from '../home/process.js';
import { readUrl } from '../home/schemes.js';
import { libraryMessages } from '../messages/library.js';
import { netMessages } from '../messages/net.js';
import { connectAdatcp } from '../net/adatcp/client.js';
import { shownUrl } from '../text/shown-url.js';
import { failure } from './failures.js';

/** What a client has opened. */
export interface Place {
  /** The one database of a URL, as the client is to call it. */
  onlyDbid?: number;
  /** The DBID to call for one that the program names. It refuses one that is not here. */
  resolve(dbid: number): number;
  connect(dbid: number): Connection;
  site(what: string): Site;
  close(): Promise<void>;
}

export function openPlace(where: string, admin: FileId | undefined): Promise<Place> | Place {
  // One letter before the colon is a drive.
  return /^\s*(?:[a-z][a-z0-9+.-]+:\/\/|adatcps?:)/i.test(where) ? urlPlace(where, admin) : homePlace(where, admin);
}

async function homePlace(path: string, admin: FileId | undefined): Promise<Place> {
  const { openHome } = await import('../home/home.js');
  const home = await openHome({
    path,
    admin,
    onNotice: ({ code, text }) => process.emitWarning(text, { type: 'EtpWarning', code }),
  });
  const origin = { user: home.user, node: home.process.host };
  return {
    resolve: (dbid) => dbid,
    connect: (dbid) => home.database(dbid).connect({ origin }),
    site: () => home,
    close: () => home.close(),
  };
}

/** It makes direct calls alone, so it needs no privilege and no particular version of the server. */
function urlPlace(text: string, admin: FileId | undefined): Place {
  const { url } = readUrl(text);
  const shown = shownUrl(url.href);
  if (!['adatcp:', 'adatcps:'].includes(url.protocol)) {
    const reason = 'it takes no direct calls';
    throw failure(netMessages.badUrl({ url: shown, reason, example: 'adatcp://localhost:49152' }));
  }
  const needsHome = (what: string): never => {
    throw failure(libraryMessages.needsHome({ what, url: shown }));
  };
  if (admin !== undefined) needsHome('The option admin');
  const origin = { user: naturalUser(), node: hostname() };
  let served = 0;
  const onConnect = (dbid: number): void => {
    served = dbid;
  };
  return {
    onlyDbid: 0,
    resolve(dbid) {
      // A port takes a call whatever DBID it names, so a wrong one would change the wrong file.
      if (dbid === 0 || served === 0 || dbid === served) return 0;
      throw failure(libraryMessages.otherDatabase({ url: shown, served, dbid }));
    },
    connect: () => connectAdatcp(addressOf(url), { origin, onConnect }),
    site: needsHome,
    close: async () => {},
  };
}
