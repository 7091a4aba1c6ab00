import { setTimeout } from 'node:timers/promises';
import type { FileId } from '../adabas/file-id.js';
import type { Clock } from '../adabas/stamp.js';
import type { Database } from '../etp/database.js';
import type { Site } from '../etp/site.js';
import { accessMessages } from '../messages/access.js';
import type { Message } from '../messages/message.js';
import { openPrograms } from '../programs/folder.js';
import { dbidsIn, prepareFolder } from './folder.js';
import type { HolderOptions } from './holder.js';
import { hasEnded, naturalUser, thisProcess } from './process.js';
import { Remotes } from './remotes.js';
import { Tenure } from './tenure.js';
import { Users } from './users.js';

/** An installation. Its members are plain properties, so that it can be copied with another `admin` or `user`. */
export interface Home extends Site {
  readonly path: string;
  readonly programsPath: string;
  readonly printPath: string;
  readonly remotes: Remotes;
  readonly users: Users;
  /** The database in this home, whatever `remotes` says of its DBID. */
  ownDatabase(dbid: number): Database;
  close(): Promise<void>;
}

export interface HomeOptions extends Pick<HolderOptions, 'forGuests'> {
  path: string;
  admin?: FileId;
  user?: string;
  clock?: Clock;
  /** Gets what goes wrong where no caller is waiting, such as an ET-time program that fails. */
  onNotice?(message: Message): void;
}

const DEFAULT_ADMIN: FileId = { dbid: 1, fnr: 200 };

/** Creates the home on first use. Any number of processes may have it open. */
export async function openHome({
  path,
  admin = DEFAULT_ADMIN,
  user,
  clock = Date.now,
  onNotice,
  forGuests,
}: HomeOptions): Promise<Home> {
  const folder = await prepareFolder(path);
  if (!folder.isPrivate) onNotice?.(accessMessages.sharedFolder({ path: folder.path }));
  const programs = openPrograms(folder.programsPath);
  const tenure = new Tenure(folder, { clock, programs, forGuests, onNotice: (message) => onNotice?.(message) });
  const remotes = new Remotes(folder);
  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    await remotes.close();
    await tenure.close();
    await programs.close();
  };
  const home: Home = {
    path: folder.path,
    programsPath: folder.programsPath,
    printPath: folder.printPath,
    admin,
    identity: folder.identity,
    user: naturalUser(user),
    clock,
    sleep: (durationMs, signal) => setTimeout(durationMs, undefined, { signal }).catch(() => undefined),
    programs,
    process: thisProcess(),
    hasEnded,
    remotes,
    users: new Users(folder.usersPath),
    ownDatabase: (dbid) => tenure.database(dbid),
    database: (dbid) => remotes.find(dbid)?.database ?? tenure.database(dbid),
    target: (dbid) => remotes.find(dbid)?.target ?? tenure.database(dbid).replicates,
    dbids: async () =>
      [...new Set([...(await dbidsIn(folder.databasesPath)), ...(await remotes.dbids())])].sort((a, b) => a - b),
    close: () => (closing ??= close()),
  };
  try {
    await tenure.join();
    if ((await home.dbids()).length === 0) await home.database(DEFAULT_ADMIN.dbid).documents.open(DEFAULT_ADMIN.fnr);
  } catch (error) {
    await home.close();
    throw error;
  }
  return home;
}
