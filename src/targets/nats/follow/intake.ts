import { formatFileId } from '../../../adabas/file-id.js';
import type { Layout } from '../../../adabas/layout.js';
import type { Site } from '../../../etp/site.js';
import type { RecordChange, ReplicateRun } from '../../../etp/target.js';
import { EtpError } from '../../../messages/message.js';
import { streamMessages } from '../../../messages/stream.js';
import type { Entry } from '../format.js';
import { judge, type Reached, reach } from '../position.js';
import type { Publication } from '../stream.js';
import type { Subscription } from './subscriptions.js';
import { specify, type Track, trackOf } from './track.js';

export interface Lane {
  subscription: Subscription;
  track: Track;
}

/** Another process has moved one of the files on, or has ended its role. */
export class Overtaken extends Error {}

const COMMIT_BYTES = 2 * 1024 * 1024;

/** Gathers whole publications for files of one database, and commits them with their positions. */
export class Intake {
  private readonly runs = new Map<Lane, ReplicateRun & { next: Reached }>();
  private bytes = 0;

  constructor(
    private readonly site: Site,
    private readonly lanes: Lane[],
  ) {}

  /** Takes the whole publication or, giving the lanes that have missed something before it, nothing of it. */
  async add(publication: Publication): Promise<Lane[]> {
    const taken: [Lane, Entry][] = [];
    const behind: Lane[] = [];
    for (const lane of this.lanes) {
      const entry = publication.entries.find(({ fnr }) => fnr === lane.subscription.source.fnr);
      if (entry === undefined || publication.last <= lane.track.cursor) continue;
      const verdict = judge(this.runs.get(lane)?.next ?? lane.track.reached, entry);
      if (verdict === 'take') taken.push([lane, entry]);
      if (verdict === 'gap') behind.push(lane);
    }
    if (behind.length > 0) return behind;
    for (const [lane, { definition }] of taken) if (definition !== undefined) await this.redefine(lane, definition);
    const layouts = new Map<number, Layout>(taken.map(([{ track }, { fnr }]) => [fnr, track.layout]));
    const changes = publication.changes(layouts);
    for (const [lane, entry] of taken) {
      const { specification, reached, share } = lane.track;
      const next = reach(entry, publication.last, reached.position.copy);
      const { fnr, definitions } = specification;
      const run = this.runs.get(lane) ?? {
        fnr,
        expected: reached,
        next,
        definition: definitions.replicate,
        changes: [],
      };
      this.runs.set(lane, { ...run, next });
      for (const change of changes.get(entry.fnr) ?? []) {
        run.changes.push(change.action === 'put' && !share.mayHold(change.image) ? removal(change) : change);
      }
    }
    if (taken.length > 0) this.bytes += publication.bytes;
    if (this.bytes >= COMMIT_BYTES) await this.commit();
    return [];
  }

  async commit(): Promise<void> {
    const runs = [...this.runs];
    const dbid = runs[0]?.[0].subscription.file.dbid;
    if (dbid === undefined) return;
    this.runs.clear();
    this.bytes = 0;
    const result = await this.site.target(dbid).apply({ replicates: runs.map(([, run]) => run) });
    if (result.outcome === 'overtaken') throw new Overtaken();
    if (result.outcome === 'refused') {
      const file = formatFileId({ dbid, fnr: result.fnr });
      throw new EtpError(streamMessages.followerRefused({ file, reason: result.message.text }));
    }
    for (const [{ track }, { next }] of runs) track.reached = next;
  }

  /** A crash between this and the next commit does it again, to no effect. */
  private async redefine(lane: Lane, { fdt }: NonNullable<Entry['definition']>): Promise<void> {
    await this.commit();
    const { subscription, track } = lane;
    // The ranges keep the key that they were copied with.
    const specification = specify(subscription, { fdt, key: track.specification.definitions.master.key });
    await this.site.target(subscription.file.dbid).amend(specification);
    Object.assign(track, trackOf(this.site, specification, track.reached), { cursor: track.cursor });
  }
}

/** The record may have been in the ranges before: a repair can change its key. */
function removal({ isn }: RecordChange): RecordChange {
  return { action: 'remove', isn, image: '' };
}
