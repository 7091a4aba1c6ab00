import { FIRST_STAMP, LAST_STAMP, type Stamp } from '../../adabas/stamp.js';
import { logKey } from '../../store/keys.js';
import type { Reader } from '../../store/store.js';
import type { LogRange } from '../database.js';
import { decodeEntry, type LogEntry } from '../log/entry.js';

const MOST_STAMPS = 64;
const PAGE_BYTES = 1024 * 1024;

/**
 * The stamps of each log's newest entries. A reader that is close behind gets these by key, at once, where a scan
 * takes three turns on other threads. The entries still come from the reader, which decides what exists.
 */
export class LogTail {
  private readonly byArea = new Map<number, Stamp[]>();

  /** Must hear of every entry that is added to the area, before it can be read. */
  add(area: number, stamp: Stamp): void {
    const stamps = this.byArea.get(area) ?? [];
    if (stamps.push(stamp) > MOST_STAMPS) stamps.shift();
    this.byArea.set(area, stamps);
  }

  /** Undefined where the range may begin before the stamps that are known. */
  read(reader: Reader, area: number, range: LogRange): LogEntry[] | undefined {
    const { from = FIRST_STAMP, after = FIRST_STAMP, through = LAST_STAMP, reverse, limit } = range;
    const stamps = this.byArea.get(area) ?? [];
    if (reverse || after < (stamps[0] ?? LAST_STAMP)) return undefined;
    const entries: LogEntry[] = [];
    let bytes = 0;
    for (const stamp of stamps) {
      if (stamp > through || entries.length >= limit || bytes > PAGE_BYTES) break;
      const value = stamp > after && stamp >= from ? reader.get(logKey(area, stamp)) : undefined;
      if (value === undefined) continue;
      entries.push(decodeEntry(stamp, value));
      bytes += value.length;
    }
    return entries;
  }
}
