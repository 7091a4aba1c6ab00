import { randomUUID } from 'node:crypto';
import { type FileHandle, open, realpath, rename, rm, stat, unlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Archive } from '../../etp/archive/saved.js';
import { EtpError } from '../../messages/message.js';
import { recoveryMessages } from '../../messages/recovery.js';
import { openInput } from '../../text/input.js';
import { syncFolder } from '../folder.js';
import { checkArchive } from './format.js';
import type { ReadAt } from './frames.js';

function failureOf(make: (reason: string) => EtpError['detail']): (error: unknown) => never {
  return (error) => {
    if (typeof (error as NodeJS.ErrnoException).syscall !== 'string') throw error;
    throw new EtpError(make((error as Error).message.replace(/^\w+: |, \w+( '.*)?$/gs, '')), { cause: error });
  };
}

/** The file appears under its name only when it is whole and synced. Only its owner can read it. */
export async function writeArchiveFile<Result>(
  name: string,
  work: (write: (bytes: Buffer) => Promise<void>) => Promise<Result>,
): Promise<Result> {
  const fail = failureOf((reason) => recoveryMessages.archiveUnwritable({ name, reason }));
  const present = await stat(name).catch(() => undefined);
  // A device or a named pipe must not be replaced by a file.
  const isDirect = present !== undefined && !present.isFile();
  const path = present?.isFile() ? await realpath(name).catch(fail) : name;
  const draft = isDirect ? path : `${path}.${randomUUID().slice(0, 8)}.partial`;
  const file = await open(draft, isDirect ? 'w' : 'wx', 0o600).catch(fail);
  try {
    const result = await work((bytes) => file.writeFile(bytes).catch(fail));
    if (isDirect) return result;
    await file.sync().catch(fail);
    await file.close().catch(fail);
    await rename(draft, path).catch(fail);
    await syncFolder(dirname(path)).catch(fail);
    return result;
  } finally {
    await file.close();
    if (!isDirect) await rm(draft, { force: true });
  }
}

/** Gives `work` the archive once all of it is checked. What comes through a pipe is kept in a nameless scratch file. */
export async function withArchive<Result>(
  path: string,
  { scratchPath, signal }: { scratchPath: string; signal?: AbortSignal },
  work: (archive: Archive) => Promise<Result>,
): Promise<Result> {
  const { name, sizeBytes, chunks } = await openInput(path);
  const fail = failureOf((reason) => recoveryMessages.archiveUnreadable({ name, reason }));
  const scratch = join(scratchPath, `spool-${randomUUID()}`);
  const isPipe = sizeBytes === undefined;
  const file = await (isPipe ? open(scratch, 'ax+', 0o600) : open(path)).catch(fail);
  try {
    if (isPipe) await unlink(scratch);
    const source = isPipe ? chunks[Symbol.asyncIterator]() : undefined;
    const read = source ? spooling(file, source, signal) : reading(file, sizeBytes ?? 0);
    return await work(await checkArchive(name, (...place) => read(...place).catch(fail), signal));
  } finally {
    await file.close();
  }
}

function reading(file: FileHandle, size: number): ReadAt {
  return async (position, length) => {
    const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - position)));
    for (let filled = 0; filled < buffer.length; ) {
      const { bytesRead } = await file.read(buffer, filled, buffer.length - filled, position + filled);
      if (bytesRead === 0) return buffer.subarray(0, filled);
      filled += bytesRead;
    }
    return buffer;
  };
}

/** Takes from the pipe only as much as is asked for, so that what is no archive is refused at once. */
function spooling(file: FileHandle, source: AsyncIterator<Buffer>, signal?: AbortSignal): ReadAt {
  let size = 0;
  const next = (): Promise<IteratorResult<Buffer>> =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const stop = (): void => reject(signal?.reason);
      signal?.addEventListener('abort', stop);
      void source
        .next()
        .then(resolve, reject)
        .finally(() => signal?.removeEventListener('abort', stop));
    });
  return async (position, length) => {
    while (size < position + length) {
      const { done, value } = await next();
      if (done) break;
      await file.appendFile(value);
      size += value.length;
    }
    return reading(file, size)(position, length);
  };
}
