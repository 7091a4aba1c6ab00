import type { Site } from '../../../etp/site.js';
import { sameConfirmation } from '../../../etp/target.js';
import { foreseenCause } from '../../../etp/transient.js';
import { EtpError, type Message } from '../../../messages/message.js';
import { isTransient } from '../../../messages/responses.js';
import { streamMessages } from '../../../messages/stream.js';
import type { View } from '../ledger.js';
import { findCopy, hasReached } from '../position.js';
import type { StreamTarget } from '../target.js';
import { Intake, type Lane, Overtaken } from './intake.js';
import { listSubscriptions, namesOf, noteProblem, type Subscription, sameSubscription } from './subscriptions.js';
import { readTrack, specify, type Track, trackOf } from './track.js';

interface FollowOptions {
  /** The stream's DBID, and that of the files. All files that go from the one to the other commit together. */
  from: number;
  into: number;
  /** Ends when the files have what the stream had at the start, and fails where it would otherwise wait. */
  untilCurrent?: boolean;
  signal: AbortSignal;
  notify(message: Message): void;
}

interface Followed {
  subscription: Subscription;
  track: Track | undefined;
  /** The last reading showed that it has missed a publication. */
  isBehind: boolean;
}

/** A publication wakes the follower at once. This is for what goes unheard, and for a server that is back. */
const LOOK_AGAIN_MS = 1000;

/** Runs until the signal aborts, or no file is left to follow. */
export async function follow(site: Site, target: StreamTarget, options: FollowOptions): Promise<void> {
  const { signal, untilCurrent } = options;
  const follower = new Follower(site, target, options);
  let pause = new AbortController();
  const wake = (): void => pause.abort();
  if (!untilCurrent) target.stream.line.watch(target.ledger.checkpointSubject, wake);
  signal.addEventListener('abort', wake);
  while (!signal.aborted) {
    pause = new AbortController();
    const outcome = await follower.pass();
    if (outcome === 'ended' || (untilCurrent && outcome === 'current')) return;
    if (outcome === 'current') await site.sleep(LOOK_AGAIN_MS, pause.signal);
    else if (outcome !== 'again' && untilCurrent) throw new EtpError({ ...outcome, severity: 'error' });
    else if (outcome !== 'again') await site.sleep(LOOK_AGAIN_MS, signal);
  }
}

class Follower {
  private files: Followed[] = [];
  /** What has been said and still holds, by what it is about. */
  private readonly said = new Map<string, string>();

  constructor(
    private readonly site: Site,
    private readonly target: StreamTarget,
    private readonly options: FollowOptions,
  ) {}

  /** Reads to the stream's end. A message says what the files have to wait for. */
  async pass(): Promise<'current' | 'again' | 'ended' | Message> {
    try {
      await this.refresh();
      if (this.files.length === 0) return 'ended';
      // The checkpoint may lag, which is good enough for going on and not for starting again.
      const { ledger } = this.target;
      const needsCopy = this.files.some(({ track, isBehind }) => track === undefined || isBehind);
      const view = await (needsCopy ? ledger.readAll() : ledger.read());
      const problems = new Map<Followed, Message>();
      for (const file of this.files) {
        const problem = await this.prepare(file, view);
        if (problem !== undefined) problems.set(file, problem);
      }
      if (problems.size === 0 && !(await this.read(view))) return 'again';
      return await this.report(problems);
    } catch (error) {
      if (error instanceof Overtaken) return 'again';
      const cause = foreseenCause(error);
      if (!isTransient(cause)) {
        for (const { subscription } of this.files) await noteProblem(this.site, subscription, cause);
        throw error;
      }
      this.say('line', { ...cause, severity: 'warning' });
      return cause;
    }
  }

  /** Takes up what other processes have done to the subscriptions and the files. */
  private async refresh(): Promise<void> {
    const { site, options } = this;
    const files: Followed[] = [];
    for (const subscription of await listSubscriptions(site)) {
      const { file, source } = subscription;
      if (source.dbid !== options.from || file.dbid !== options.into) continue;
      const known = this.files.find((one) => sameSubscription(one.subscription, subscription));
      const stored = await site.target(file.dbid).confirmation(file.fnr);
      if (known?.track && sameConfirmation(stored, known.track.reached)) files.push({ ...known, subscription });
      else files.push({ subscription, track: stored && (await readTrack(site, subscription)), isBehind: false });
    }
    this.files = files;
  }

  /** Starts the file from the newest copy if it needs one, or says why that cannot be done. */
  private async prepare(file: Followed, view: View): Promise<Message | undefined> {
    const { subscription, track, isBehind } = file;
    if (track !== undefined && !isBehind) return undefined;
    const names = namesOf(subscription);
    const standing = view.standings.get(subscription.source.fnr);
    if (standing === undefined) return streamMessages.notPublished(names);
    if (track !== undefined && hasReached(track.reached, standing)) {
      file.isBehind = false;
      track.cursor = view.sequence;
      return undefined;
    }
    // The copy that it came from would lead it to the same gap.
    const isNew = standing.copy.id !== track?.reached.position.copy;
    const copy = isNew ? await findCopy(this.target.stream, view.span, standing) : undefined;
    const isRetained = track?.reached.position.origin === standing.link.origin;
    const waiting = (isRetained ? streamMessages.fallenBehind : streamMessages.noCopy)(names);
    // What is missing is looked for each time: a leader that had only just been elected may have it by then.
    file.isBehind = false;
    if (copy === undefined) return waiting;
    const specification = specify(subscription, copy.definition);
    const local = this.site.target(subscription.file.dbid);
    await local.check(specification, { replicate: true, confirmation: true });
    if (isRetained) this.say(names.file, { ...waiting, hint: undefined });
    for (const notice of await local.establish(specification, copy.reached, { replace: false }))
      this.options.notify(notice);
    this.options.notify(streamMessages.startsFromCopy(names));
    file.track = trackOf(this.site, specification, copy.reached);
    return undefined;
  }

  /** Gives whether all files have reached the end of the view. */
  private async read(view: View): Promise<boolean> {
    const { span, standings } = view;
    const lanes = this.files.filter((file): file is Followed & Lane => file.track !== undefined);
    for (const { subscription, track } of lanes) {
      const standing = standings.get(subscription.source.fnr);
      // In a stream that was put back, the chain finds the place again.
      if (track.cursor > span.last) track.cursor = 0;
      const isThere =
        standing && hasReached(track.reached, standing) && track.reached.stamp === standing.confirmation.stamp;
      if (isThere) track.cursor = Math.max(track.cursor, view.sequence);
    }
    const intake = new Intake(this.site, lanes);
    let through = Math.min(...lanes.map(({ track }) => track.cursor));
    let behind: Lane[] = [];
    try {
      for await (const publication of this.target.stream.read({ ...span, first: Math.max(span.first, through + 1) })) {
        behind = await intake.add(publication);
        if (behind.length > 0 || this.options.signal.aborted) break;
        through = publication.last;
      }
    } finally {
      await intake.commit();
    }
    if (this.options.signal.aborted) return false;
    for (const lane of lanes) {
      const { subscription, track } = lane;
      const standing = standings.get(subscription.source.fnr);
      track.cursor = Math.max(track.cursor, through);
      lane.isBehind = behind.length > 0 ? behind.includes(lane) : !standing || !hasReached(track.reached, standing);
    }
    return !lanes.some(({ isBehind }) => isBehind);
  }

  /** While one file waits, all do. */
  private async report(problems: Map<Followed, Message>): Promise<'current' | Message> {
    const [blocker] = problems.values();
    let unfinished: Message | undefined;
    if (this.said.delete('line'))
      for (const { subscription } of this.files) this.said.delete(namesOf(subscription).file);
    for (const file of this.files) {
      const names = namesOf(file.subscription);
      const problem = problems.get(file) ?? blocker;
      await noteProblem(this.site, file.subscription, problem);
      if (problem !== undefined) {
        if (problems.has(file)) this.say(names.file, problem);
      } else if (file.track?.reached.copiedThrough !== undefined) unfinished ??= streamMessages.copyUnderWay(names);
      else this.say(names.file, streamMessages.followerCurrent(names));
    }
    return blocker ?? (this.options.untilCurrent ? unfinished : undefined) ?? 'current';
  }

  private say(subject: string, message: Message): void {
    // What ends the command is told by its failure.
    const endsCommand = this.options.untilCurrent && (subject === 'line' || message.hint !== undefined);
    if (this.said.get(subject) !== message.code && !endsCommand) this.options.notify(message);
    this.said.set(subject, message.code);
  }
}
