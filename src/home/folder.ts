import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { chmod, link, mkdir, open, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { isDbid } from '../adabas/file-id.js';
import { homeMessages } from '../messages/home.js';
import { EtpError } from '../messages/message.js';
import { FORMAT_VERSION } from '../store/keys.js';

export interface HomeFolder {
  path: string;
  programsPath: string;
  printPath: string;
  databasesPath: string;
  /** The URLs of remote DBIDs. */
  remotesPath: string;
  /** Who may sign on. */
  usersPath: string;
  /** What running processes share: the holder's lock and socket. */
  runPath: string;
}

const IDENTITY = 'identity';
const OWNER_ONLY = 0o700;
const STICKY = 0o1000;
const SCRATCH_KEPT_MS = 24 * 60 * 60 * 1000;

/** Creates what is missing. A home of a newer format is refused before anything in it changes. */
export async function prepareFolder(given: string): Promise<HomeFolder & { identity: string; isPrivate: boolean }> {
  const path = resolve(given);
  const folder = {
    path,
    programsPath: join(path, 'programs'),
    printPath: join(path, 'print'),
    databasesPath: join(path, 'databases'),
    remotesPath: join(path, 'remotes'),
    usersPath: join(path, 'users'),
    runPath: join(path, 'run'),
  };
  try {
    await mkdir(path, { recursive: true, mode: OWNER_ONLY });
    await checkVersion(path);
    for (const part of Object.values(folder)) await mkdir(part, { recursive: true, mode: OWNER_ONLY });
    const isPrivate = (await Promise.all(Object.values(folder).map(closeToOthers))).every(Boolean);
    return { ...folder, identity: await readIdentity(path), isPrivate };
  } catch (error) {
    if (error instanceof EtpError) throw error;
    throw new EtpError(homeMessages.unusable({ path, reason: (error as Error).message }), { cause: error });
  }
}

/** For a folder that existed before. One with the sticky bit, such as /tmp, is meant for everyone, and is left so. */
async function closeToOthers(path: string): Promise<boolean> {
  const { mode } = await stat(path);
  if (process.platform === 'win32' || (mode & 0o077) === 0) return true;
  if (mode & STICKY) return false;
  return chmod(path, OWNER_ONLY).then(
    () => true,
    () => false,
  );
}

/** Made on first use. Of two processes that both find none, the first to link its draft wins. */
async function readIdentity(home: string): Promise<string> {
  const path = join(home, IDENTITY);
  const read = async (): Promise<string> => (await readFile(path, 'utf8')).trim();
  if (existsSync(path)) return read();
  const identity = randomUUID();
  const draft = `${path}.${identity}`;
  await writeWhole(draft, `${identity}\n`);
  // Not every file system has links.
  await link(draft, path).catch(() => (existsSync(path) ? undefined : rename(draft, path)));
  await rm(draft, { force: true });
  await syncFolder(home);
  return read();
}

export function writeIdentity(home: string, identity: string): Promise<void> {
  return writeWhole(join(home, IDENTITY), `${identity}\n`);
}

/** The entries of a folder that are named after a DBID, ascending. */
export async function dbidsIn(path: string): Promise<number[]> {
  return (await readdir(path))
    .map(Number)
    .filter(isDbid)
    .sort((a, b) => a - b);
}

/** Removes what was left for a process that died before it took it. */
export async function removeOldScratch(runPath: string): Promise<void> {
  for (const name of await readdir(runPath)) {
    const path = join(runPath, name);
    if (/^(rest|spool|replay)-/.test(name) && (await stat(path)).mtimeMs < Date.now() - SCRATCH_KEPT_MS)
      await rm(path, { recursive: true });
  }
}

/** A new entry of a folder survives a power cut only once the folder itself is synced. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(path);
  await handle.sync().finally(() => handle.close());
}

async function checkVersion(home: string): Promise<void> {
  const path = join(home, 'format-version');
  const text = await readFile(path, 'utf8').catch(async (error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    await writeWhole(path, `${FORMAT_VERSION}\n`);
    return readFile(path, 'utf8');
  });
  if (!/^\s*[1-9]\d*\s*$/.test(text)) throw new EtpError(homeMessages.badVersion({ path }));
  const found = Number(text);
  if (found > FORMAT_VERSION)
    throw new EtpError(homeMessages.newerFormat({ path: home, found, known: FORMAT_VERSION }));
}

/** Renamed into place, so that another process never reads half of it. Only the owner can read it. */
export async function writeWhole(path: string, text: string): Promise<void> {
  const draft = `${path}.draft-${randomUUID()}`;
  const handle = await open(draft, 'wx', 0o600);
  try {
    await handle.writeFile(text);
    await handle.sync();
  } finally {
    await handle.close();
  }
  await rename(draft, path);
  await syncFolder(dirname(path));
}
