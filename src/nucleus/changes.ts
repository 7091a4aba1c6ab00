import { ResponseError } from '../adabas/call.js';
import { MAX_IMAGE_BYTES } from '../adabas/image.js';
import { layoutOf } from '../adabas/layout.js';
import { EtpError } from '../messages/message.js';
import { nucleusMessages } from '../messages/nucleus.js';
import { decodeNumber, indexPrefix } from '../store/keys.js';
import type { DataFile } from './catalog.js';
import { describeEntry, uniqueChanges } from './descriptors.js';
import { LIMITS, MEBIBYTE } from './limits.js';
import type { Nucleus } from './nucleus.js';
import { type Change, type Claim, weightOf } from './transaction.js';
import type { User } from './user.js';

/**
 * The one way into a user's transaction, for a record that it holds. A change that is refused leaves no trace.
 * Gives whether the change will be logged.
 */
export function addChange(nucleus: Nucleus, user: User, file: DataFile, change: Change): boolean {
  const { transaction } = user;
  const bytes = change.after?.length ?? 0;
  if (bytes > MAX_IMAGE_BYTES) throw new EtpError(nucleusMessages.recordTooLong({ bytes, max: MAX_IMAGE_BYTES }));
  if (transaction.bytes + weightOf(change) > LIMITS.transactionBytes) {
    throw new EtpError(nucleusMessages.transactionTooLarge({ max: LIMITS.transactionBytes / MEBIBYTE }));
  }
  const claims = claimsOf(nucleus, user, file, change);
  const logged = nucleus.hook.admit(change, transaction.files.keys());
  transaction.add(change, claims);
  for (const [key, isn] of claims) if (isn !== null) nucleus.reservations.set(key, user);
  return logged;
}

function claimsOf(nucleus: Nucleus, user: User, file: DataFile, { isn, before, after }: Change): Claim[] {
  const { removed, added } = uniqueChanges(layoutOf(file.fdt), before, after);
  const claims = removed.map((entry): Claim => [indexPrefix(file.area) + entry.key, null]);
  for (const entry of added) {
    const key = indexPrefix(file.area) + entry.key;
    const field = entry.descriptor.name;
    if ((nucleus.reservations.get(key) ?? user) !== user) {
      throw new ResponseError(198, { subcode: 2, field, reason: nucleusMessages.valueTiedUp(describeEntry(entry)) });
    }
    let owner = user.transaction.uniqueOwners.get(key);
    if (owner === undefined) {
      const stored = nucleus.queue.latest(key);
      owner = stored === undefined ? null : decodeNumber(stored);
    }
    if (owner !== null) {
      const reason = nucleusMessages.duplicateValue({ ...describeEntry(entry), isn: owner });
      throw new ResponseError(198, { subcode: 1, field, reason });
    }
    claims.push([key, isn]);
  }
  return claims;
}
