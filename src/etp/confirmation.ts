import { type FileId, formatFileId } from '../adabas/file-id.js';
import { earlierOf, type Stamp } from '../adabas/stamp.js';
import { definitionMessages, taskMessages } from '../messages/core.js';
import type { Message } from '../messages/message.js';
import { logOf, requireMaster, requireReplicate } from './administration.js';
import type { MasterState, Snapshot } from './database.js';
import { DefinitionError } from './definition-error.js';
import { amend } from './documents.js';
import { describeStamp } from './history.js';
import { setPin } from './pins.js';
import { withReplicate } from './replicate-state.js';
import type { Site } from './site.js';
import { logPages, withSnapshot } from './snapshots.js';
import type { ChainLink, Confirmation } from './target.js';
import { requireChain } from './tasks/copy.js';

/** Refuses a replicate whose initial copy has not ended. */
export async function readConfirmation(site: Site, file: FileId): Promise<Confirmation> {
  await requireReplicate(site, file);
  const confirmation = await site.target(file.dbid).confirmation(file.fnr);
  if (confirmation !== undefined && confirmation.copiedThrough === undefined) return confirmation;
  throw new DefinitionError(
    { ...definitionMessages.copyStopped({ file: formatFileId(file) }), severity: 'error' },
    'file',
  );
}

/**
 * The operator's override: the replicate goes on with whatever the log holds after this stamp, across any gap or
 * fork. A stamp beyond the log's head stands for the head. Gives warnings.
 */
export function modifyConfirmation(site: Site, file: FileId, wanted: Stamp): Promise<Message[]> {
  return withReplicate(site, file, async () => {
    const name = formatFileId(file);
    const expected = await readConfirmation(site, file);
    const replicate = await requireReplicate(site, file);
    const master = await requireMaster(site, replicate.master);
    const log = logOf(master);
    // Pinned first, so that clean-up cannot remove what the replicate is about to need again.
    if (wanted < expected.stamp) await setPin(site, replicate, wanted);
    const next = await withSnapshot(site, log.dbid, async (snapshot): Promise<Confirmation> => {
      const chain = await requireChain(snapshot, master);
      const head = (await snapshot.log(log.fnr))?.head ?? chain.head.stamp;
      const stamp = earlierOf(wanted, head);
      return { stamp, last: await linkBefore(snapshot, master.file.fnr, chain, stamp) };
    });
    await amend(
      site,
      `MODIFY CONFIRMATION ${name}: from ${describeStamp(expected.stamp)} to ${describeStamp(next.stamp)}`,
    );
    const { outcome } = await site
      .target(file.dbid)
      .apply({ replicates: [{ fnr: file.fnr, expected, next, changes: [] }] });
    if (outcome !== 'applied') {
      throw new DefinitionError(
        { ...taskMessages.overtaken({ log: formatFileId(log), dbid: file.dbid }), severity: 'error' },
        'file',
      );
    }
    await setPin(site, replicate, next.stamp);
    const count = next.last.sequence - expected.last.sequence;
    return count > 0 ? [definitionMessages.confirmationSkips({ file: name, count })] : [];
  });
}

/** The predecessor of the master's first entry after the stamp. */
async function linkBefore(snapshot: Snapshot, fnr: number, chain: MasterState, stamp: Stamp): Promise<ChainLink> {
  if (stamp >= chain.head.stamp) return chain.head;
  for await (const entries of logPages(snapshot, chain.logFnr, stamp)) {
    const link = entries.flatMap(({ links }) => links).find((one) => one.fnr === fnr);
    if (link !== undefined) return { stamp: link.previous, sequence: link.sequence - 1 };
  }
  return chain.head;
}
