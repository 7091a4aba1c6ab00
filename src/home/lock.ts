import { readdir, realpath, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { openLevelStore } from '../store/level.js';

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
  let store: Awaited<ReturnType<typeof openLevelStore>>;
  try {
    store = await openLevelStore(path, path).catch(async () => {
      await clear(path);
      return openLevelStore(path, path);
    });
  } finally {
    if (store === undefined) taken.delete(path);
  }
  return store && (() => store.close().finally(() => taken.delete(path)));
}

/** It holds no data, so damage must not close the home. The locked file itself stays. */
async function clear(path: string): Promise<void> {
  const names = await readdir(path).catch(() => []);
  for (const name of names) if (name !== 'LOCK') await rm(join(path, name), { force: true });
}
