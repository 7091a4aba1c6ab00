import { type FileId, formatFileId } from '../adabas/file-id.js';
import { type Stamp, timeOfStamp } from '../adabas/stamp.js';
import type { Site } from '../etp/site.js';
import { logStatuses } from '../etp/status.js';
import { libraryMessages } from '../messages/library.js';
import { failure } from './failures.js';
import type { XrefRow } from './types.js';

const dateOf = (stamp: Stamp | undefined): Date | null => (stamp === undefined ? null : new Date(timeOfStamp(stamp)));

export async function xrefRows(site: Site, only: FileId | undefined): Promise<XrefRow[]> {
  const logs = await logStatuses(site, only && { first: only, last: only });
  if (only !== undefined && logs.length === 0) {
    throw failure(libraryMessages.noSuchLog({ log: formatFileId(only), admin: formatFileId(site.admin) }));
  }
  return logs.flatMap(({ log, masters }) =>
    masters.flatMap(({ lastLogged, replicates }) =>
      replicates.map(({ master, replicate, state, pending, lastApplied, problem }) => ({
        log: formatFileId(log),
        master: formatFileId(master),
        replicate: formatFileId(replicate),
        state,
        pending: pending ?? null,
        lastLogged: dateOf(lastLogged),
        lastApplied: dateOf(lastApplied),
        problem: problem === undefined ? null : { code: problem.code, text: problem.text },
      })),
    ),
  );
}
