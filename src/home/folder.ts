import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, readFile, rename } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { isDbid } from '../adabas/file-id.js';
import { homeMessages } from '../messages/home.js';
import { EtpError } from '../messages/message.js';
import { FORMAT_VERSION } from '../store/keys.js';

export interface HomeFolder {
  path: string;
  programsPath: string;
  printPath: string;
  databasesPath: string;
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
  };
  try {
    await mkdir(path, { recursive: true, mode: OWNER_ONLY });
    await checkVersion(path);
    for (const part of [folder.programsPath, folder.printPath, folder.databasesPath])
      await mkdir(part, { recursive: true, mode: OWNER_ONLY });
  } catch (error) {
    if (error instanceof EtpError) throw error;
    throw new EtpError(homeMessages.unusable({ path, reason: (error as Error).message }), { cause: error });
  }
  return folder;
}

export async function storedDbids({ databasesPath }: HomeFolder): Promise<number[]> {
  return (await readdir(databasesPath))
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
    await writeVersion(home, path);
    return readFile(path, 'utf8');
  });
  if (!/^\s*[1-9]\d*\s*$/.test(text)) throw new EtpError(homeMessages.badVersion({ path }));
  const found = Number(text);
  if (found > FORMAT_VERSION)
    throw new EtpError(homeMessages.newerFormat({ path: home, found, known: FORMAT_VERSION }));
}

/** Renamed into place, so that a process that starts beside this one never reads half of it. */
async function writeVersion(home: string, path: string): Promise<void> {
  const draft = `${path}.${randomUUID()}`;
  const handle = await open(draft, 'wx');
  try {
    await handle.writeFile(`${FORMAT_VERSION}\n`);
    await handle.sync();
  } finally {
    await handle.close();
  }
  await rename(draft, path);
  await syncFolder(home);
}
