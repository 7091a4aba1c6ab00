import type { FileId } from '../../../adabas/file-id.js';
import type { Stamp } from '../../../adabas/stamp.js';
import type { Site } from '../../../etp/site.js';
import { foreseenCause } from '../../../etp/transient.js';
import type { Message } from '../../../messages/message.js';
import { streamMessages } from '../../../messages/stream.js';
import type { View } from '../ledger.js';
import type { StreamTarget } from '../target.js';
import { listSubscriptions, namesOf, type Subscription } from './subscriptions.js';

export interface FollowerStatus {
  replicate: FileId;
  /** The replicate in the stream. */
  master: FileId;
  isPartial: boolean;
  state: 'ok' | 'error';
  problem?: Message;
  /** The master's transactions that the stream has had and the file has not. */
  pending?: number;
  confirmed?: Stamp;
  /** The master's transactions that the file has passed. */
  applied?: number;
}

/** Asks each stream once, and none in a home that follows nothing. */
export async function followerStatuses(
  site: Site,
  streamAt: (dbid: number) => Promise<StreamTarget>,
): Promise<FollowerStatus[]> {
  const views = new Map<number, Promise<View>>();
  const statusOf = async (subscription: Subscription): Promise<FollowerStatus> => {
    const { file, source, ranges } = subscription;
    const status: FollowerStatus = { replicate: file, master: source, isPartial: ranges.length > 0, state: 'ok' };
    let problem: Message | undefined;
    try {
      const own = await site.target(file.dbid).confirmation(file.fnr);
      status.confirmed = own?.stamp;
      status.applied = own?.last.sequence;
      const view = views.get(source.dbid) ?? streamAt(source.dbid).then(({ ledger }) => ledger.readAll());
      views.set(source.dbid, view);
      const published = (await view).standings.get(source.fnr)?.confirmation;
      if (published === undefined) problem = streamMessages.notPublished(namesOf(subscription));
      else if (own === undefined || own.copiedThrough !== undefined)
        problem = streamMessages.copyUnderWay(namesOf(subscription));
      else status.pending = Math.max(0, published.last.sequence - own.last.sequence);
    } catch (error) {
      return { ...status, state: 'error', problem: foreseenCause(error) };
    }
    problem = subscription.problem ?? problem;
    return problem === undefined ? status : { ...status, state: 'error', problem };
  };
  return Promise.all((await listSubscriptions(site)).map(statusOf));
}
