import { existsSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { EtpError } from '../messages/message.js';
import { netMessages } from '../messages/net.js';
import { resumingDatabase } from '../net/resume/database.js';
import { shownUrl } from '../text/shown-url.js';
import { dbidsIn, type HomeFolder, syncFolder, writeWhole } from './folder.js';
import { type RemoteDatabase, readUrl } from './schemes.js';

/** The DBIDs that stand for databases elsewhere. Each has a file with its URL, which is read at every use. */
export class Remotes {
  private readonly opened = new Map<number, { text: string; remote: RemoteDatabase }>();

  constructor(private readonly folder: HomeFolder) {}

  dbids(): Promise<number[]> {
    return dbidsIn(this.folder.remotesPath);
  }

  /** Without its password. Nothing for a DBID that is not remote. */
  urlOf(dbid: number): string | undefined {
    const text = this.read(dbid);
    return text === undefined ? undefined : shownUrl(text);
  }

  find(dbid: number): RemoteDatabase | undefined {
    const text = this.read(dbid);
    const known = this.opened.get(dbid);
    if (known?.text === text) return known?.remote;
    this.opened.delete(dbid);
    known?.remote.close().catch(() => {});
    if (text === undefined) return undefined;
    const remote = this.open(dbid, text);
    this.opened.set(dbid, { text, remote });
    return remote;
  }

  async set(dbid: number, text: string): Promise<void> {
    await writeWhole(this.pathOf(dbid), `${readUrl(text).url.href}\n`);
  }

  async remove(dbid: number): Promise<void> {
    await rm(this.pathOf(dbid), { force: true });
    await syncFolder(this.folder.remotesPath);
  }

  async close(): Promise<void> {
    await Promise.all([...this.opened.values()].map(({ remote }) => remote.close()));
  }

  private pathOf(dbid: number): string {
    return join(this.folder.remotesPath, String(dbid));
  }

  private read(dbid: number): string | undefined {
    const path = this.pathOf(dbid);
    try {
      return existsSync(path) ? readFileSync(path, 'utf8').trim() : undefined;
    } catch (error) {
      // One that cannot be read must not pass for a local database.
      return (error as NodeJS.ErrnoException).code === 'ENOENT' ? undefined : '';
    }
  }

  /** A bad entry fails its own DBID alone. */
  private open(dbid: number, text: string): RemoteDatabase {
    const place = { dbid, scratchPath: this.folder.runPath };
    try {
      const { url, scheme } = readUrl(text);
      return scheme.open(url, place);
    } catch (cause) {
      if (!(cause instanceof EtpError)) throw cause;
      const failure = new EtpError(netMessages.badEntry({ dbid, path: this.pathOf(dbid) }), { cause });
      const route = {
        ...place,
        name: `DBID ${dbid}`,
        now: () => undefined,
        find: () => Promise.reject(failure),
        isDirect: () => false,
      };
      const database = resumingDatabase(route);
      return { database, target: database.replicates, close: async () => {} };
    }
  }
}
