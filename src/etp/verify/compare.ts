import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { IsnSet } from '../../adabas/isn-set.js';
import { definitionMessages } from '../../messages/core.js';
import type { Message } from '../../messages/message.js';
import { requireMaster, requireReplicate } from '../administration.js';
import { brokenChain, isStranded } from '../chain.js';
import type { MasterState, Snapshot } from '../database.js';
import { KIND, readDocument } from '../documents.js';
import { readState } from '../replicate-state.js';
import { selectRecords, shareOf } from '../share.js';
import type { Site } from '../site.js';
import { logPages, recordPages, withSnapshot } from '../snapshots.js';
import { type Confirmation, type Difference, type Inspection, type RecordChange, sameConfirmation } from '../target.js';
import { requireChain } from '../tasks/copy.js';
import type { Pair } from '../tasks/feed.js';

type Comparison =
  | { outcome: 'compared'; records: number; waiting: number; partial?: Message }
  /** There is no state of the master that the replicate should equal. */
  | { outcome: 'unfinished' | 'stranded'; message: Message };

interface Observer {
  signal?: AbortSignal;
  /** Gets each page of differences, and the changes that would mend them as of that confirmation. */
  onDifferences(differences: Difference[], cures: RecordChange[], confirmation: Confirmation): Promise<void>;
  onProgress?(records: number): void;
}

/**
 * Compares a replicate with its share of the master while both go on. The master's snapshot is the later one, so the
 * records that the log changes in between are left out; all others were the same at the replicate's confirmation.
 */
export async function compareReplicate(site: Site, file: FileId, observer: Observer): Promise<Comparison> {
  const target = site.target(file.dbid);
  const revision = (): Promise<number | undefined> => readDocument(site, KIND.revision);
  for (;;) {
    const before = await revision();
    const replicate = await requireReplicate(site, file);
    const pair = { master: await requireMaster(site, replicate.master), replicate };
    const { copyAnew } = await readState(site, file);
    const inspection = await target.inspect(file.fnr);
    try {
      // The records may be those of another definition.
      if ((await revision()) !== before) continue;
      const confirmation = await inspection.confirmation();
      if (copyAnew !== undefined || confirmation === undefined || confirmation.copiedThrough !== undefined) {
        return { outcome: 'unfinished', message: definitionMessages.copyStopped({ file: formatFileId(file) }) };
      }
      const result = await withSnapshot(site, pair.master.file.dbid, (snapshot) =>
        compareAt(site, pair, { snapshot, inspection, confirmation }, observer),
      );
      if (result.outcome !== 'stranded') return result;
      // Between the two snapshots a task may have gone on or an operator taken the pin, and clean-up come after.
      const stands = sameConfirmation(await target.confirmation(file.fnr), confirmation);
      if (stands && (await revision()) === before) return result;
    } finally {
      await inspection.close();
    }
  }
}

interface Sides {
  snapshot: Snapshot;
  inspection: Inspection;
  confirmation: Confirmation;
}

async function compareAt(
  site: Site,
  { master, replicate }: Pair,
  sides: Sides,
  observer: Observer,
): Promise<Comparison> {
  const { snapshot, inspection, confirmation } = sides;
  const { fnr } = master.file;
  const chain = await requireChain(snapshot, master);
  if (isStranded(chain, confirmation.last))
    return { outcome: 'stranded', message: brokenChain(replicate, chain, confirmation.last) };
  const changing = await excusePending(sides, fnr, chain, observer.signal);
  if (changing === undefined) return { outcome: 'stranded', message: brokenChain(replicate, chain, confirmation.last) };
  const share = shareOf(site, master, replicate, await snapshot.fdt(fnr));
  let [records, waiting] = [0, 0];
  for await (const page of recordPages(snapshot, fnr)) {
    observer.signal?.throwIfAborted();
    const settled = await selectRecords(
      share,
      page.filter(({ isn }) => !changing.has(isn)),
    );
    waiting += page.filter(({ isn, image }) => changing.has(isn) && share.mayHold(image)).length;
    records += settled.length;
    const differences = await inspection.compare(settled.map(({ isn, image }) => ({ isn, image })));
    const wrong = new Set(differences.map(({ isn }) => isn));
    if (wrong.size > 0)
      await observer.onDifferences(
        differences,
        settled.filter(({ isn }) => wrong.has(isn)),
        confirmation,
      );
    observer.onProgress?.(records);
  }
  for (let surplus = await inspection.surplus(); surplus.length > 0; surplus = await inspection.surplus()) {
    observer.signal?.throwIfAborted();
    await observer.onDifferences(
      surplus.map(({ isn }) => ({ isn, kind: 'surplus' })),
      surplus,
      confirmation,
    );
  }
  return { outcome: 'compared', records, waiting, partial: inspection.partial };
}

/** Gives the ISNs that pending transactions change, or undefined where their chain does not meet the confirmation. */
async function excusePending(
  { snapshot, inspection, confirmation }: Sides,
  fnr: number,
  chain: MasterState,
  signal?: AbortSignal,
): Promise<IsnSet | undefined> {
  const changing = new IsnSet();
  let last = confirmation.last.stamp;
  if (last === chain.head.stamp) return changing;
  for await (const entries of logPages(snapshot, chain.logFnr, confirmation.stamp)) {
    signal?.throwIfAborted();
    for (const { stamp, links } of entries) {
      const link = links.find((one) => one.fnr === fnr);
      if (link !== undefined && link.previous !== last) return undefined;
      if (link !== undefined) last = stamp;
    }
    const changes = entries.flatMap((entry) => entry.changes.filter((change) => change.fnr === fnr));
    for (const { isn } of changes) changing.add(isn);
    await inspection.excuse(changes.map(({ isn, image }) => ({ isn, image })));
  }
  return last === chain.head.stamp ? changing : undefined;
}
