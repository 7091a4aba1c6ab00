import { readdir, realpath, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { lockFolder } from '../store/level.js';

/**
 * The locks that this process has or is trying for. A POSIX lock goes when its process closes the file under any
 * handle, so a second attempt from here would free the first.
 */
const taken = new Set<string>();

/**
 * Gives the way to free the home's lock, or nothing while another has it. The lock is an empty LevelDB: the system
 * frees it when its process ends, however that happens, so there is never a stale one to judge.
 */
export async function tryLock(runPath: string): Promise<(() => Promise<void>) | undefined> {
  const path = join(await realpath(runPath), 'lock');
  if (taken.has(path)) return undefined;
  taken.add(path);
  let unlock: (() => Promise<void>) | undefined;
  try {
    unlock = await lockFolder(path).catch(async () => {
      await clear(path);
      return lockFolder(path);
    });
  } finally {
    if (unlock === undefined) taken.delete(path);
  }
  return unlock && (() => unlock().finally(() => taken.delete(path)));
}

/** It holds no data, so damage must not close the home. The locked file itself stays. */
async function clear(path: string): Promise<void> {
  const names = await readdir(path).catch(() => []);
  for (const name of names) if (name !== 'LOCK') await rm(join(path, name), { force: true });
}
