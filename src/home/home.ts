import { setTimeout } from 'node:timers/promises';
import type { FileId } from '../adabas/file-id.js';
import type { Clock } from '../adabas/stamp.js';
import type { Site } from '../etp/site.js';
import type { Message } from '../messages/message.js';
import { openPrograms } from '../programs/folder.js';
import { prepareFolder, storedDbids } from './folder.js';
import { LocalDatabases } from './local-databases.js';
import { hasEnded, naturalUser, thisProcess } from './process.js';

/** An installation. Its members are plain properties, so that it can be copied with another `admin` or `user`. */
export interface Home extends Site {
  readonly path: string;
  readonly programsPath: string;
  readonly printPath: string;
  close(): Promise<void>;
}

export interface HomeOptions {
  path: string;
  admin?: FileId;
  user?: string;
  clock?: Clock;
  /** Gets what goes wrong where no caller is waiting, such as an ET-time program that fails. */
  onNotice?(message: Message): void;
}

const DEFAULT_ADMIN: FileId = { dbid: 1, fnr: 200 };

/** Creates the home on first use. */
export async function openHome({
  path,
  admin = DEFAULT_ADMIN,
  user,
  clock = Date.now,
  onNotice,
}: HomeOptions): Promise<Home> {
  const folder = await prepareFolder(path);
  const programs = openPrograms(folder.programsPath);
  const local = new LocalDatabases(folder, { clock, programs, onNotice: (message) => onNotice?.(message) });
  const home: Home = {
    path: folder.path,
    programsPath: folder.programsPath,
    printPath: folder.printPath,
    admin,
    user: naturalUser(user),
    clock,
    sleep: (durationMs, signal) => setTimeout(durationMs, undefined, { signal }).catch(() => undefined),
    programs,
    process: thisProcess(),
    hasEnded,
    database: (dbid) => local.database(dbid),
    target: (dbid) => local.database(dbid).replicates,
    dbids: () => storedDbids(folder),
    async close() {
      await local.close();
      await programs.close();
    },
  };
  try {
    if ((await home.dbids()).length === 0) await home.database(DEFAULT_ADMIN.dbid).documents.open(DEFAULT_ADMIN.fnr);
  } catch (error) {
    await home.close();
    throw error;
  }
  return home;
}
