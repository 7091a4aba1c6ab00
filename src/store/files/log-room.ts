import { constants } from 'node:fs';
import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

/** More at once would hold up the write that makes it. */
const ROOM_BYTES = 256 * 1024;
/** A larger write spends its time on its bytes, and would use the room up at once. */
const LARGEST_SMALL_WRITE_BYTES = 32 * 1024;
/** A short command has no use for the room. */
const SMALL_WRITES_BEFORE = 50;

/**
 * Keeps zeros ahead of the end of LevelDB's write-ahead log, which it overwrites and its recovery skips. A sync that
 * does not lengthen a file needs no commit of the file system's journal, and takes little more than half the time.
 */
export class LogRoom {
  private leftBytes = 0;
  private smallWrites = 0;

  constructor(private readonly path: string) {}

  /** Call it before each write, while no other is under way, and wait for what it gives. */
  prepare(bytes: number): Promise<void> | undefined {
    this.leftBytes = Math.max(0, this.leftBytes - bytes);
    this.smallWrites = bytes > LARGEST_SMALL_WRITE_BYTES ? 0 : this.smallWrites + 1;
    // Elsewhere LevelDB may write its log in another way.
    if (this.leftBytes > 0 || this.smallWrites < SMALL_WRITES_BEFORE || process.platform !== 'linux') return undefined;
    this.leftBytes = ROOM_BYTES;
    // Without the room the write is only slower, and it reports a full disk itself.
    return this.lengthen().catch(() => undefined);
  }

  private async lengthen(): Promise<void> {
    const logs = (await readdir(this.path)).filter((name) => /^\d+\.log$/.test(name));
    const [newest] = logs.sort((a, b) => Number.parseInt(b, 10) - Number.parseInt(a, 10));
    if (newest === undefined) return;
    // Appending cannot touch what has been written.
    const flag = constants.O_WRONLY | constants.O_APPEND;
    await writeFile(join(this.path, newest), Buffer.alloc(ROOM_BYTES), { flag });
  }
}
