import type { Reply } from '../../adabas/call.js';
import { formatIdOf } from '../call-formats.js';
import type { Request } from '../request.js';
import { endBriefHolds } from './hold.js';

/**
 * RC: one command ID or, given none, all of the user's. Options F, S and I limit it to formats, sequential reads and
 * ISN lists. A format ID in Additions 5 is released too; with no command ID, it alone.
 */
export function releaseCommandId(request: Request): Reply {
  const { session, commandId } = request;
  const { formats, sequences, lists } = session.commandIds;
  const tables = Object.entries({ F: formats, S: sequences, I: lists });
  const chosen = tables.filter(([letter]) => request.hasOption(letter));
  const named = formatIdOf(request);
  if (chosen.length === 0 || request.hasOption('F')) named?.ids.delete(named.id);
  for (const [, table] of chosen.length > 0 ? chosen : tables) {
    if (commandId !== undefined) table.delete(commandId);
    else if (named === undefined) table.clear();
  }
  endBriefHolds(request);
  return { response: 0 };
}
