import { formatFileId } from '../../adabas/file-id.js';
import { FIRST_STAMP } from '../../adabas/stamp.js';
import { definitionMessages, taskMessages } from '../../messages/core.js';
import { EtpError } from '../../messages/message.js';
import type { MasterState, Snapshot } from '../database.js';
import type { MasterDefinition } from '../definitions.js';
import { setPin } from '../pins.js';
import { selectRecords, specificationOf } from '../share.js';
import { recordPages, withSnapshot } from '../snapshots.js';
import type { Confirmation, RecordChange } from '../target.js';
import { foreseenCause } from '../transient.js';
import { emptyTally, type Feed, type Halt, type Member, type Pair } from './feed.js';

export async function requireChain(snapshot: Snapshot, master: MasterDefinition): Promise<MasterState> {
  const chain = await snapshot.master(master.file.fnr);
  if (chain?.logFnr === master.logFnr) return chain;
  throw new EtpError(taskMessages.notLogging({ master: formatFileId(master.file) }));
}

/** Leaves an empty replicate that stands at the log's head and has its copy still to come. */
export async function beginCopy(feed: Feed, { master, replicate }: Pair, replace: boolean): Promise<Confirmation> {
  const { site, log } = feed;
  // Pinned before the snapshot is taken, so that clean-up cannot remove what follows it.
  await setPin(site, replicate, FIRST_STAMP);
  const { fdt, start } = await withSnapshot(site, log.dbid, async (snapshot) => {
    const last = (await requireChain(snapshot, master)).head;
    const stamp = (await snapshot.log(log.fnr))?.head ?? last.stamp;
    return { fdt: await snapshot.fdt(master.file.fnr), start: { stamp, last, copiedThrough: 0 } };
  });
  const specification = await specificationOf(site, master, replicate, fdt);
  for (const notice of await site.target(feed.dbid).establish(specification, start, { replace }))
    await feed.notify(notice);
  return start;
}

/** Copies the rest of the member's share. What it holds so far must have been rolled forward to this snapshot. */
export async function finishCopy(feed: Feed, snapshot: Snapshot, member: Member): Promise<Halt | undefined> {
  const { master, replicate, share } = member;
  const { passwordHash: _, ...definition } = replicate;
  const target = feed.site.target(feed.dbid);
  const { stamp, last, copiedThrough } = member.confirmation;
  let expected = member.confirmation;
  let records = 0;
  const send = async (changes: RecordChange[], next: Confirmation): Promise<Halt | undefined> => {
    const faithful = share.consultExit === undefined;
    const run = { replicates: [{ fnr: replicate.file.fnr, expected, next, changes, definition, faithful }] };
    expected = next;
    const result = await target.apply(run);
    if (result.outcome === 'overtaken') return { kind: 'overtaken' };
    if (result.outcome === 'refused') return { kind: 'failed', pair: member, message: result.message };
    member.confirmation = next;
    records += changes.length;
    feed.count({ ...emptyTally(), copied: changes.length });
    for (const warning of result.warnings ?? []) await feed.notify(warning);
    return undefined;
  };
  let writing: Promise<Halt | undefined> | undefined;
  let settled: Promise<unknown> | undefined;
  try {
    for await (const page of recordPages(snapshot, master.file.fnr, copiedThrough)) {
      if (feed.signal?.aborted || (await feed.isStopped())) return (await writing) ?? { kind: 'stopped' };
      const changes = await selectRecords(share, page).catch(foreseenCause);
      if (!Array.isArray(changes)) return (await writing) ?? { kind: 'failed', pair: member, message: changes };
      // One page is written while the next is built.
      const earlier = writing;
      writing = send(changes, { stamp, last, copiedThrough: page.at(-1)?.isn });
      settled = writing.catch(() => undefined);
      const halt = await earlier;
      if (halt !== undefined) return halt;
    }
    const halt = (await writing) ?? (await send([], { stamp, last }));
    const files = { file: formatFileId(replicate.file), master: formatFileId(master.file) };
    if (halt === undefined) await feed.notify(definitionMessages.copied({ ...files, records }));
    return halt;
  } finally {
    await settled;
  }
}
