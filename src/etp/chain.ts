import { formatFileId } from '../adabas/file-id.js';
import { taskMessages } from '../messages/core.js';
import type { Message } from '../messages/message.js';
import type { MasterState } from './database.js';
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
