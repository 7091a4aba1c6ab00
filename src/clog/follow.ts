import { statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { type Input, openInput } from '../text/input.js';
import { isLog } from './file.js';
import { earlierFiles } from './rotation.js';

const CHUNK_BYTES = 64 * 1024;
const POLL_MS = 100;

interface Extent {
  /** Start with the oldest of the earlier files. */
  all?: boolean | undefined;
  /** Wait for more until this aborts. */
  follow?: AbortSignal | undefined;
}

/** The files of one log in their order, also while it rotates. Each must be read before the next is asked for. */
export async function* logFiles(path: string, { all, follow }: Extent): AsyncIterable<Input> {
  // It also words what is wrong with the path.
  const input = await openInput(path);
  if (input.sizeBytes === undefined || !(all || follow)) return yield input;
  let name = (all && earlierLogs(path)[0]) || path;
  while (!follow?.aborted) {
    const handle = await open(name).catch(unlessGone);
    if (handle === undefined) {
      // It was in the middle of rotating, or has just been removed as too old.
      if (name === path && follow === undefined) return;
      await setTimeout(POLL_MS);
      if (name !== path) name = earlierLogs(path)[0] ?? path;
      continue;
    }
    try {
      const { ino } = await handle.stat();
      const isCurrent = (): boolean => inodeOf(path) === ino;
      const isLast = follow === undefined && isCurrent();
      if (await hasContent(handle, follow)) yield { name, chunks: chunksOf(handle, isCurrent, follow) };
      if (isLast) return;
      name = isCurrent() ? path : successorOf(path, await handle.stat());
    } finally {
      await handle.close();
    }
  }
}

function unlessGone(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}

function inodeOf(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.ino;
}

function earlierLogs(path: string): string[] {
  return earlierFiles(path)
    .map((file) => file.path)
    .filter(isLog);
}

/** A file that was removed as too old is older than all that are left. */
function successorOf(path: string, { ino, nlink }: { ino: number; nlink: number }): string {
  const earlier = earlierLogs(path);
  const at = earlier.findIndex((one) => inodeOf(one) === ino);
  return (at >= 0 || nlink === 0 ? earlier[at + 1] : undefined) ?? path;
}

/** A file that is followed may not have its header yet. */
async function hasContent(handle: FileHandle, follow: AbortSignal | undefined): Promise<boolean> {
  if (follow === undefined || (await handle.stat()).size > 0) return true;
  await setTimeout(POLL_MS);
  return false;
}

async function* chunksOf(handle: FileHandle, isCurrent: () => boolean, follow?: AbortSignal): AsyncIterable<Buffer> {
  for (let position = 0; ; ) {
    // Asked before the read, so that what was written just before a rotation or the end is not missed.
    const mayGrow = follow?.aborted === false && isCurrent();
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(CHUNK_BYTES), 0, CHUNK_BYTES, position);
    position += bytesRead;
    if (bytesRead > 0) yield buffer.subarray(0, bytesRead);
    else if (!mayGrow || (await handle.stat()).size < position) return;
    else await setTimeout(POLL_MS);
  }
}
