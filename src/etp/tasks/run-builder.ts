import type { Stamp } from '../../adabas/stamp.js';
import type { LogEntry } from '../log/entry.js';
import type { ChainLink, Confirmation, RecordChange, ReplicateRun, Run } from '../target.js';
import { emptyTally, type Feed, type Member, type Tally } from './feed.js';
import type { TransactionKey } from './transaction-set.js';

/** A run, with what is needed to account for it or to explain its refusal. */
export interface BuiltRun {
  run: Run;
  /** In the order of the run's replicates. */
  members: Member[];
  tally: Tally;
  transactions: TransactionKey[];
  /** The last transaction in it. */
  entry: LogEntry | undefined;
}

interface Lane {
  member: Member;
  /** As of the last run that was built. */
  built: Confirmation;
  last: ChainLink;
  changes: RecordChange[];
}

const COUNTED = { store: 'stores', update: 'updates', delete: 'deletes' } as const;
/** Bounds a run's memory, however many ETs are to be skipped. */
const MAX_RUN_BYTES = 8 * 1024 * 1024;
const BYTES_PER_CHANGE = 200;
const BYTES_PER_TRANSACTION = 50;

/** Gathers log entries into runs of whole transactions, and checks each against its master's chain. */
export class RunBuilder {
  private readonly lanes: Lane[];
  private readonly byMaster = new Map<number, Lane[]>();
  private readonly touched = new Set<Lane>();
  private tally = emptyTally();
  private transactions: TransactionKey[] = [];
  private bytes = 0;
  private entry: LogEntry | undefined;
  private etData: Run['etData'];

  constructor(
    private readonly feed: Feed,
    members: Member[],
  ) {
    this.lanes = members.map((member) => {
      return { member, built: member.confirmation, last: member.confirmation.last, changes: [] };
    });
    for (const lane of this.lanes) {
      const { fnr } = lane.member.master.file;
      this.byMaster.set(fnr, [...(this.byMaster.get(fnr) ?? []), lane]);
    }
  }

  /** Takes the whole entry or, giving the member whose chain it does not meet, nothing of it. */
  add(entry: LogEntry): Member | undefined {
    const { stamp, links } = entry;
    for (const { fnr, previous } of links) {
      const broken = this.byMaster.get(fnr)?.find((lane) => stamp > lane.built.stamp && lane.last.stamp !== previous);
      if (broken !== undefined) return broken.member;
    }
    let concerned = false;
    for (const { fnr, sequence } of links) {
      for (const lane of this.byMaster.get(fnr) ?? []) {
        if (stamp <= lane.built.stamp) continue;
        concerned = true;
        lane.last = { stamp, sequence };
        this.touched.add(lane);
        this.addChanges(lane, entry);
      }
    }
    if (!concerned) return undefined;
    this.entry = entry;
    this.tally.transactions++;
    const [first] = links;
    if (first !== undefined) this.transactions.push({ fnr: first.fnr, sequence: first.sequence });
    this.bytes += BYTES_PER_TRANSACTION;
    const { site, settings } = this.feed;
    if (entry.etData !== undefined) {
      this.etData = { user: (settings.userEtData && entry.user) || site.user, data: entry.etData };
    }
    return undefined;
  }

  private addChanges({ member, built, changes }: Lane, entry: LogEntry): void {
    const master = member.master.file.fnr;
    // Records beyond an unfinished copy come with the rest of it.
    const highestIsn = built.copiedThrough ?? Number.POSITIVE_INFINITY;
    for (const { action, fnr, isn, image, overwritten } of entry.changes) {
      if (fnr !== master || isn > highestIsn || !member.share.mayHold(image)) continue;
      changes.push({ action: action === 'delete' ? 'remove' : 'put', isn, image, overwritten });
      this.tally[COUNTED[action]]++;
      this.bytes += image.length + BYTES_PER_CHANGE;
    }
  }

  /** Whether every member has been given its master's newest transaction. */
  hasReachedHeads(): boolean {
    return this.lanes.every(({ member, last }) => last.stamp === member.chain.head.stamp);
  }

  isFull(oneByOne: boolean): boolean {
    const { skipEts, userEtData } = this.feed.settings;
    const { transactions, stores, updates, deletes } = this.tally;
    if (oneByOne || userEtData) return transactions > 0;
    return stores + updates + deletes > skipEts || this.bytes > MAX_RUN_BYTES;
  }

  /** Only a closing run confirms the replicates that it has nothing for: there may be hundreds of them. */
  take(through: Stamp, closing: boolean): BuiltRun | undefined {
    const lanes = closing ? this.lanes.filter((lane) => lane.built.stamp < through) : [...this.touched];
    if (lanes.length === 0) return undefined;
    const replicates = lanes.map((lane): ReplicateRun => {
      const { built: expected, changes } = lane;
      lane.built = { ...expected, stamp: through, last: lane.last };
      lane.changes = [];
      const { replicate, share } = lane.member;
      return {
        fnr: replicate.file.fnr,
        expected,
        next: lane.built,
        changes,
        faithful: share.consultExit === undefined,
      };
    });
    const { tally, transactions, entry, etData } = this;
    tally.ets = tally.transactions > 0 ? 1 : 0;
    this.touched.clear();
    this.tally = emptyTally();
    this.transactions = [];
    this.bytes = 0;
    this.entry = undefined;
    this.etData = undefined;
    return { run: { replicates, etData }, members: lanes.map((lane) => lane.member), tally, transactions, entry };
  }
}
