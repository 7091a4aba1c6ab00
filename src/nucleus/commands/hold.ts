import { type Reply, ResponseError } from '../../adabas/call.js';
import { MAX_ISN } from '../../adabas/file-id.js';
import { EtpError } from '../../messages/message.js';
import { nucleusMessages } from '../../messages/nucleus.js';
import type { Request } from '../request.js';

/** The call's ISN, which must be one that a record could have. */
export function isnOf({ call }: Request): number {
  const { isn = 0 } = call;
  if (Number.isInteger(isn) && isn >= 1 && isn <= MAX_ISN) return isn;
  throw new EtpError(nucleusMessages.isnOutOfRange({ isn, max: MAX_ISN }));
}

/**
 * Holds a record that is being read. Option 3 asks for a shared hold: C only during the read, Q until the next read
 * under the command ID, S until the transaction ends. Gives false where it may not wait and another user is in the way.
 */
export function holdForRead(request: Request, fnr: number, isn: number, options: { wait: boolean }): boolean {
  const { nucleus, user, commandId } = request;
  const letter = request.option(3);
  const mode = 'CQS'.includes(letter) ? 'shared' : 'exclusive';
  if (options.wait) request.hold(fnr, isn, mode);
  else if (!request.tryHold({ fnr, isn, mode })) return false;
  const { briefHolds } = user.transaction;
  if (letter === 'S') briefHolds.delete(`${fnr}/${isn}`);
  else if (letter === 'Q' && request.hasJustTaken(isn)) briefHolds.set(`${fnr}/${isn}`, { commandId, fnr, isn });
  else if (letter === 'C' && request.hasJustTaken(isn)) nucleus.holds.weaken(user, fnr, isn);
  return true;
}

/** Ends the Q holds of the call's command ID, but for those that have become exclusive. */
export function endBriefHolds({ nucleus, user, commandId }: Request): void {
  const { briefHolds } = user.transaction;
  for (const [key, hold] of briefHolds) {
    if (hold.commandId !== commandId) continue;
    briefHolds.delete(key);
    if (nucleus.holds.modeOf(user, hold.fnr, hold.isn) === 'shared') nucleus.holds.weaken(user, hold.fnr, hold.isn);
  }
}

/** HI. The record need not exist. */
export function holdRecord(request: Request): Reply {
  holdForRead(request, request.file('hold').fnr, isnOf(request), { wait: true });
  return { response: 0 };
}

/** RI. A record that the open transaction has changed stays held. */
export function releaseRecord(request: Request): Reply {
  const { nucleus, user, call } = request;
  const isChanged = (fnr: number, isn: number): boolean => user.transaction.view(fnr, isn) !== undefined;
  if (!call.isn) {
    nucleus.holds.releaseAll(user, (fnr, isn) => (isChanged(fnr, isn) ? 'exclusive' : undefined));
    return user.transaction.changes.length > 0 ? { response: 2, subcode: 5 } : { response: 0 };
  }
  const { fnr } = request.file('hold');
  if (isChanged(fnr, call.isn)) throw new ResponseError(113);
  nucleus.holds.weaken(user, fnr, call.isn, request.option(3) === 'S' ? 'shared' : undefined);
  return { response: 0 };
}
