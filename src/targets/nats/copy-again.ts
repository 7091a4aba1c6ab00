import { type FileId, formatFileId, sameFile } from '../../adabas/file-id.js';
import type { Snapshot } from '../../etp/database.js';
import { amend } from '../../etp/documents.js';
import { newTask, readState, refuseIfTaken } from '../../etp/replicate-state.js';
import { selectRecords } from '../../etp/share.js';
import type { Site } from '../../etp/site.js';
import { recordPages } from '../../etp/snapshots.js';
import { advance } from '../../etp/tasks/advance.js';
import { claim, isInError, release } from '../../etp/tasks/claims.js';
import type { Failure, Feed, Halt, Member } from '../../etp/tasks/feed.js';
import { listFeeds } from '../../etp/tasks/run-feed.js';
import { taskMessages } from '../../messages/core.js';
import { EtpError, type Message } from '../../messages/message.js';
import { streamMessages } from '../../messages/stream.js';
import type { CopyPage, StreamTarget } from './target.js';

const SETTINGS = { skipEts: 1000, readsBeforeStopCheck: Number.POSITIVE_INFINITY, userEtData: false };

/**
 * Brings a replicate in a stream up to date, together with the others of its log there, and publishes its records as
 * of that moment. Followers that are current pass over them.
 */
export async function copyAgain(
  site: Site,
  target: StreamTarget,
  file: FileId,
  { signal, notify }: { signal?: AbortSignal; notify(message: Message): Promise<void> },
): Promise<void> {
  const name = formatFileId(file);
  const feeds = await listFeeds(site, { databases: { first: file.dbid, last: file.dbid } });
  const found = feeds.find(({ pairs }) => pairs.some(({ replicate }) => sameFile(replicate.file, file)));
  if (found === undefined) throw new EtpError(streamMessages.notInStream({ file: name }));
  const { log, dbid, pairs } = found;
  const task = newTask(site);
  for (const { replicate } of pairs) {
    const state = await readState(site, replicate.file);
    refuseIfTaken(site, state, replicate.file, task);
    if (!isInError(state)) continue;
    const waiting = taskMessages.heldBack({ files: name, blocker: formatFileId(replicate.file) });
    throw new EtpError((sameFile(replicate.file, file) && state.error?.message) || { ...waiting, severity: 'error' });
  }
  let records = 0;

  async function* pagesOf(snapshot: Snapshot, { master, share }: Member): AsyncGenerator<CopyPage> {
    records = 0;
    for await (const page of recordPages(snapshot, master.file.fnr)) {
      signal?.throwIfAborted();
      const changes = await selectRecords(share, page);
      records += changes.length;
      if (changes.length > 0) yield { changes, through: page.at(-1)?.isn ?? 0 };
    }
  }

  async function onCurrent(snapshot: Snapshot, members: Member[]): Promise<Halt | undefined> {
    const member = members.find(({ replicate }) => sameFile(replicate.file, file));
    const isDone = member && (await target.publishCopy(file.fnr, member.confirmation, pagesOf(snapshot, member)));
    return isDone ? undefined : { kind: 'overtaken' };
  }

  const controls = { signal, notify, isStopped: async () => false, count: () => {} };
  const feed: Feed = { site, log, dbid, settings: SETTINGS, ...controls, onCurrent };
  let failures: Failure[] = [];
  try {
    const outcome = (await claim(feed, pairs, task)) ? await advance(feed, pairs, task) : undefined;
    // An interruption is no error of the replicates.
    signal?.throwIfAborted();
    failures = outcome?.failures ?? [];
    if (failures[0] !== undefined) throw new EtpError(failures[0].message);
    if (outcome === undefined || outcome.halt !== undefined) {
      throw new EtpError({ ...taskMessages.overtaken({ log: formatFileId(log), dbid }), severity: 'error' });
    }
  } finally {
    await release(site, pairs, task, failures);
  }
  await amend(site, `PUBLISH ${name}`);
  const { standings, span } = await target.ledger.read();
  if ((standings.get(file.fnr)?.copy.sequence ?? 0) < span.first) {
    throw new EtpError(streamMessages.copyTooLarge({ file: name }));
  }
  await notify(streamMessages.copyPublished({ file: name, records }));
}
