import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { ArchiveContents } from '../../etp/archive/saved.js';
import { KIND, readTexts } from '../../etp/documents.js';
import type { Site } from '../../etp/site.js';
import { foreseenCause } from '../../etp/transient.js';
import type { Message } from '../../messages/message.js';
import { recoveryMessages } from '../../messages/recovery.js';
import { writeIdentity } from '../folder.js';
import type { Home } from '../home.js';

/** The home's own databases, and where the others are. */
export async function describeHome(home: Home): Promise<{ dbids: number[]; remotes: ArchiveContents['remotes'] }> {
  const all = (await home.dbids()).map((dbid) => ({ dbid, url: home.remotes.urlOf(dbid) }));
  return {
    dbids: all.filter(({ url }) => url === undefined).map(({ dbid }) => dbid),
    remotes: all.flatMap(({ dbid, url }) => (url === undefined ? [] : [{ dbid, url }])),
  };
}

/** The folders with an operator's own work in them, which a home restored from an archive would lack. */
export async function foldersLeftOut(home: Home): Promise<string[]> {
  const folders = ['programs/', 'mappings/', 'users/'];
  const contents = await Promise.all(folders.map((folder) => readdir(join(home.path, folder)).catch(() => [])));
  return folders.filter((_, index) => contents[index]?.length);
}

/** A home that has not been used yet takes the place of the one that was saved. */
export async function inheritIdentity(home: Home, identity: string): Promise<Site> {
  try {
    const { dbids } = await describeHome(home);
    const files = (await Promise.all(dbids.map((dbid) => home.database(dbid).files()))).flat();
    const isEmpty = files.every(({ roles, records }) => records === 0 && roles.join() === 'administration');
    if (!isEmpty || (await readTexts(home, [KIND.identity]))[0] !== undefined) return home;
  } catch (error) {
    foreseenCause(error);
    return home;
  }
  await writeIdentity(home.path, identity);
  return { ...home, identity };
}

/** Without its URL, the task would take a remote DBID for a local one and copy the replicates there anew. */
export async function restoreRemotes(home: Home, remotes: ArchiveContents['remotes']): Promise<Message[]> {
  const messages: Message[] = [];
  for (const { dbid, url } of remotes) {
    if ((await home.dbids()).includes(dbid)) continue;
    await home.remotes.set(dbid, url);
    messages.push(
      (url.includes('***') ? recoveryMessages.remoteNeedsPassword : recoveryMessages.remoteRestored)({ dbid, url }),
    );
  }
  return messages;
}
