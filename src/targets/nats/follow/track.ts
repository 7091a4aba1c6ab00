import { isDeepStrictEqual } from 'node:util';
import type { Fdt } from '../../../adabas/fdt.js';
import { formatFileId } from '../../../adabas/file-id.js';
import { type Layout, layoutOf } from '../../../adabas/layout.js';
import { filesIn } from '../../../etp/archive/realign.js';
import { type DistributionKey, type KeyRange, sameAdmin } from '../../../etp/definitions.js';
import { checkRanges } from '../../../etp/distribution-key.js';
import { type Share, shareOf } from '../../../etp/share.js';
import type { Site } from '../../../etp/site.js';
import type { ReplicateSpecification } from '../../../etp/target.js';
import { definitionMessages } from '../../../messages/core.js';
import { EtpError } from '../../../messages/message.js';
import type { Reached } from '../position.js';
import { ownerOf, type Subscription } from './subscriptions.js';

/** A file that has its role, while a follower works on it. */
export interface Track {
  specification: ReplicateSpecification;
  /** The stream's, which is the file's own only if the follower created it. */
  layout: Layout;
  share: Share;
  /** As committed. */
  reached: Reached;
  /** The stream has nothing more for it up to this sequence. */
  cursor: number;
}

/** To its database, the file is a replicate whose master is the one in the stream. */
export function specify(
  subscription: Subscription,
  { fdt, key }: { fdt: Fdt; key?: DistributionKey },
): ReplicateSpecification {
  const { file, source, confirmationFnr } = subscription;
  const ranges = rangesOf(subscription, key);
  const definitions = {
    master: { file: source, logFnr: 0, key, userExit: false, startProgram: false },
    replicate: { file, master: source, confirmationFnr, criterion: 'I' as const, ranges },
  };
  return {
    fnr: file.fnr,
    confirmationFnr,
    admin: ownerOf(subscription),
    master: source,
    fdt,
    criterion: 'I',
    definitions,
  };
}

function rangesOf({ source, ranges }: Subscription, key: DistributionKey | undefined): KeyRange[] {
  if (ranges.length === 0) return ranges;
  if (key === undefined) throw new EtpError(definitionMessages.masterHasNoKey({ file: `of ${formatFileId(source)}` }));
  return checkRanges(key, ranges);
}

export function trackOf(site: Site, specification: ReplicateSpecification, reached: Reached): Track {
  const { fdt, definitions } = specification;
  const share = shareOf(site, definitions.master, definitions.replicate, fdt);
  return { specification, layout: layoutOf(fdt), share, reached, cursor: reached.position.sequence };
}

/** Undefined where the file needs a copy: it has none, or one of other ranges. */
export async function readTrack(site: Site, subscription: Subscription): Promise<Track | undefined> {
  const { dbid, fnr } = subscription.file;
  const role = (await filesIn(site, dbid)).find((file) => file.fnr === fnr)?.replicate;
  const position = role?.confirmation.position;
  if (role === undefined || position === undefined) return undefined;
  const { admin, fdt, definitions, confirmationFnr } = role.specification;
  const { key } = definitions.master;
  if (!sameAdmin(admin, ownerOf(subscription)) || (key === undefined && subscription.ranges.length > 0))
    return undefined;
  const specification = specify(subscription, { fdt, key });
  if (!isDeepStrictEqual(specification.definitions.replicate.ranges, definitions.replicate.ranges)) return undefined;
  if (confirmationFnr !== subscription.confirmationFnr) await site.target(dbid).amend(specification);
  return trackOf(site, specification, { ...role.confirmation, position });
}
