import type { Stamp } from '../adabas/stamp.js';
import { netMessages } from '../messages/net.js';
import type { Snapshot, StoredRecord } from './database.js';
import type { LogEntry } from './log/entry.js';
import type { Site } from './site.js';
import { foreseenCause } from './transient.js';

const MOST_TRIES = 10;
const RECORDS_PER_PAGE = 2000;
const ENTRIES_PER_PAGE = 400;

/** `work` starts again on a new snapshot if the process that kept the first has ended, so it must bear that. */
export async function withSnapshot<Result>(
  site: Site,
  dbid: number,
  work: (snapshot: Snapshot) => Promise<Result>,
): Promise<Result> {
  for (let tries = 1; ; tries++) {
    const snapshot = await site.database(dbid).snapshot();
    try {
      return await work(snapshot);
    } catch (error) {
      if (tries === MOST_TRIES || foreseenCause(error).code !== netMessages.snapshotLost.code) throw error;
    } finally {
      await snapshot.close();
    }
  }
}

export function recordPages(snapshot: Snapshot, fnr: number, afterIsn = 0): AsyncGenerator<StoredRecord[]> {
  return readAhead((last) => snapshot.readRecords(fnr, { afterIsn: last?.isn ?? afterIsn, limit: RECORDS_PER_PAGE }));
}

/** With the log's `head`, it spares the read that would find nothing more. */
export function logPages(snapshot: Snapshot, fnr: number, after: Stamp, head?: Stamp): AsyncGenerator<LogEntry[]> {
  return readAhead(async (last) =>
    last && last.stamp === head ? [] : snapshot.readLog(fnr, { after: last?.stamp ?? after, limit: ENTRIES_PER_PAGE }),
  );
}

/** Reads the next page while the caller works on this one. */
async function* readAhead<Item>(readAfter: (last?: Item) => Promise<Item[]>): AsyncGenerator<Item[]> {
  let next = readAfter();
  // A failure is met when the page is asked for, and is of no interest if it never is.
  let settled: Promise<unknown> | undefined;
  try {
    for (let page = await next; page.length > 0; page = await next) {
      next = readAfter(page.at(-1));
      settled = next.catch(() => undefined);
      yield page;
    }
  } finally {
    await settled;
  }
}
