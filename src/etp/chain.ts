import { formatFileId } from '../adabas/file-id.js';
import { taskMessages } from '../messages/core.js';
import type { Message } from '../messages/message.js';
import type { MasterState, Snapshot } from './database.js';
import type { ReplicateDefinition } from './definitions.js';
import type { ChainLink } from './target.js';

/** Says why a master's chain does not go on from `last`, once that has been seen. */
export function brokenChain(replicate: ReplicateDefinition, master: MasterState, last: ChainLink): Message {
  const file = formatFileId(replicate.file);
  if (master.removedThrough > last.stamp && master.head.sequence > last.sequence) {
    return taskMessages.gap({ file, log: formatFileId({ dbid: replicate.master.dbid, fnr: master.logFnr }) });
  }
  return taskMessages.fork({ file, master: formatFileId(replicate.master) });
}

/** Tells without reading the log that a replicate cannot reach its master's head. */
export function isStranded({ head, removedThrough }: MasterState, last: ChainLink): boolean {
  if (head.stamp === last.stamp) return false;
  return head.sequence <= last.sequence || head.stamp < last.stamp || removedThrough > last.stamp;
}

/** Also finds a master that was put back and has since passed the replicate: its log then lacks the replicate's last entry. */
export async function isOffChain(
  snapshot: Snapshot,
  fnr: number,
  master: MasterState,
  last: ChainLink,
): Promise<boolean> {
  if (isStranded(master, last)) return true;
  if (last.stamp === master.head.stamp || last.stamp === master.removedThrough || last.sequence === 0) return false;
  const [entry] = await snapshot.readLog(master.logFnr, { from: last.stamp, through: last.stamp, limit: 1 });
  return !entry?.links.some((link) => link.fnr === fnr);
}
