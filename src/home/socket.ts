import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmod, mkdtemp, realpath, rm, rmdir, symlink, unlink } from 'node:fs/promises';
import { connect, type Server, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const NAME = 'socket';
/** The least among the systems is 104, with the closing zero. Node cuts a longer address without a word. */
const MAX_ADDRESS_BYTES = 103;

function fits(address: string): boolean {
  return Buffer.byteLength(address) <= MAX_ADDRESS_BYTES;
}

/** Where the path is too long, the address leads through a link in a private folder that lasts as long as `use`. */
async function withAddress<Result>(runPath: string, use: (address: string) => Promise<Result>): Promise<Result> {
  if (process.platform === 'win32') {
    const name = createHash('sha256').update(await realpath(runPath));
    return use(`\\\\.\\pipe\\etp-${name.digest('hex')}`);
  }
  if (fits(join(runPath, NAME))) return use(join(runPath, NAME));
  const folder = await mkdtemp(join(fits(join(tmpdir(), 'etp-XXXXXX', 'run', NAME)) ? tmpdir() : '/tmp', 'etp-'));
  const link = join(folder, 'run');
  try {
    await symlink(runPath, link);
    return await use(join(link, NAME)).finally(() => unlink(link));
  } finally {
    await rmdir(folder);
  }
}

/** Gives nothing if no process is listening. */
export function dialHolder(runPath: string): Promise<Socket | undefined> {
  return withAddress(
    runPath,
    (address) =>
      new Promise((resolve) => {
        const socket: Socket = connect(address, () => resolve(socket)).on('error', () => resolve(undefined));
      }),
  );
}

/** Only for the process that has the lock. */
export async function listenAsHolder(server: Server, runPath: string): Promise<void> {
  await chmod(runPath, 0o700);
  await removeSocket(runPath);
  await withAddress(runPath, (address) => once(server.listen(address), 'listening'));
  if (process.platform !== 'win32') await chmod(join(runPath, NAME), 0o600);
}

export function removeSocket(runPath: string): Promise<void> {
  return rm(join(runPath, NAME), { force: true });
}
