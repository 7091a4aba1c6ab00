import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, readFile, rename } from 'node:fs/promises';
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
  /** What running processes share: the holder's lock and socket. */
  runPath: string;
}

const OWNER_ONLY = 0o700;

/** Creates what is missing. A home of a newer format is refused before anything in it changes. */
export async function prepareFolder(given: string): Promise<HomeFolder> {
  const path = resolve(given);
  const folder = {
    path,
    programsPath: join(path, 'programs'),
    printPath: join(path, 'print'),
    databasesPath: join(path, 'databases'),
    remotesPath: join(path, 'remotes'),
    runPath: join(path, 'run'),
  };
  try {
    await mkdir(path, { recursive: true, mode: OWNER_ONLY });
    await checkVersion(path);
    for (const part of Object.values(folder)) await mkdir(part, { recursive: true, mode: OWNER_ONLY });
  } catch (error) {
    if (error instanceof EtpError) throw error;
    throw new EtpError(homeMessages.unusable({ path, reason: (error as Error).message }), { cause: error });
  }
  return folder;
}

/** The entries of a folder that are named after a DBID, ascending. */
export async function dbidsIn(path: string): Promise<number[]> {
  return (await readdir(path))
    .map(Number)
    .filter(isDbid)
    .sort((a, b) => a - b);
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
