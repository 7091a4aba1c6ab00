import { ResponseError } from '../adabas/call.js';
import { EtpError } from '../messages/message.js';
import { nucleusMessages } from '../messages/nucleus.js';
import { LIMITS } from './limits.js';
import type { Timer } from './timer.js';
import type { User } from './user.js';

const FILE_WAIT_MS = 10_000;

export type HoldMode = 'exclusive' | 'shared';

/** ISN 0 enters the file without holding a record. */
export interface Hold {
  fnr: number;
  isn: number;
  mode: HoldMode;
}

interface Waiter extends Hold {
  grant(): void;
  refuse(error: Error): void;
}

interface FileHolds {
  /** The one exclusive holder, or all who share the record. */
  records: Map<number, User | Set<User>>;
  /** What each user in the file holds. */
  users: Map<User, Set<number>>;
  /** A load or a change of role has the file, or is waiting for it. New holders wait; present ones may finish. */
  taken: boolean;
}

/** Who holds which record, who waits for which, and which files are taken whole. */
export class Holds {
  private readonly files = new Map<number, FileHolds>();
  private readonly held = new Map<User, Map<number, Set<number>>>();
  /** In order of arrival. A user has one call running, so it waits for one record at most. */
  private readonly waiting = new Map<User, Waiter>();
  private readonly watchers = new Set<() => void>();

  constructor(private readonly timer: Timer) {}

  modeOf(user: User, fnr: number, isn: number): HoldMode | undefined {
    const file = this.files.get(fnr);
    if (isn === 0) return file?.users.has(user) ? 'exclusive' : undefined;
    const holders = file?.records.get(isn);
    if (holders === user) return 'exclusive';
    return holders instanceof Set && holders.has(user) ? 'shared' : undefined;
  }

  isHeld(fnr: number, isn: number): boolean {
    return this.files.get(fnr)?.records.has(isn) === true;
  }

  usersIn(fnr: number): User[] {
    return [...(this.files.get(fnr)?.users.keys() ?? [])];
  }

  countOf(user: User): number {
    let count = 0;
    for (const isns of this.held.get(user)?.values() ?? []) count += isns.size;
    return count;
  }

  isWaiting(user: User): boolean {
    return this.waiting.has(user);
  }

  /** Takes the hold if nobody is in the way. */
  tryAcquire(user: User, hold: Hold): boolean {
    if (this.countOf(user) >= LIMITS.holds) throw new ResponseError(47);
    if (!this.isFree(user, hold)) return false;
    this.take(user, hold);
    return true;
  }

  /** Resolves once the user has the hold. Refuses a wait that could never end. */
  wait(user: User, hold: Hold): Promise<void> {
    if (this.wouldDeadlock(user, hold)) {
      const upgrades = (other: User): boolean => {
        const waiter = this.waiting.get(other);
        return waiter?.fnr === hold.fnr && waiter.isn === hold.isn;
      };
      throw new ResponseError(145, { subcode: this.blockers(user, hold).some(upgrades) ? 8 : 9 });
    }
    return new Promise((grant, refuse) => this.waiting.set(user, { ...hold, grant, refuse }));
  }

  /** Ends the user's wait, if there is one, with an error. */
  interrupt(user: User, error: Error): void {
    this.waiting.get(user)?.refuse(error);
    this.waiting.delete(user);
  }

  /** Weakens a hold to a shared one or, given no mode, releases it. */
  weaken(user: User, fnr: number, isn: number, mode?: 'shared'): void {
    this.lower(user, fnr, isn, mode);
    this.wake();
  }

  /** Releases all the user's holds but those for which `keep` gives a mode. */
  releaseAll(user: User, keep?: (fnr: number, isn: number) => HoldMode | undefined): void {
    const own = this.held.get(user);
    if (own === undefined) return;
    for (const [fnr, isns] of own) {
      for (const isn of isns) {
        const mode = keep?.(fnr, isn);
        if (mode !== 'exclusive') this.lower(user, fnr, isn, mode);
      }
      this.lower(user, fnr, 0, undefined);
    }
    this.wake();
  }

  /** Waits until no user is in the file, and keeps them out until the function that it gives is called. */
  async takeFile(fnr: number, name: string): Promise<() => void> {
    const file = this.fileHolds(fnr);
    const busy = (): EtpError => new EtpError(nucleusMessages.fileBusy({ file: name }));
    const claim = (): boolean => {
      if (file.taken) return false;
      file.taken = true;
      return true;
    };
    if (!(await this.until(claim))) throw busy();
    const release = (): void => {
      file.taken = false;
      this.wake();
    };
    if (await this.until(() => file.users.size === 0)) return release;
    release();
    throw busy();
  }

  private until(condition: () => boolean): Promise<boolean> {
    if (condition()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const end = (met: boolean): void => {
        cancel();
        this.watchers.delete(watcher);
        resolve(met);
      };
      const watcher = (): void => {
        if (condition()) end(true);
      };
      const cancel = this.timer(FILE_WAIT_MS, () => end(false));
      this.watchers.add(watcher);
    });
  }

  private fileHolds(fnr: number): FileHolds {
    let file = this.files.get(fnr);
    if (file === undefined) {
      file = { records: new Map(), users: new Map(), taken: false };
      this.files.set(fnr, file);
    }
    return file;
  }

  private isFree(user: User, hold: Hold): boolean {
    const file = this.files.get(hold.fnr);
    if (file?.taken && !file.users.has(user)) return false;
    return !file?.records.has(hold.isn) || this.blockers(user, hold).length === 0;
  }

  private blockers(user: User, { fnr, isn, mode }: Hold): User[] {
    const holders = this.files.get(fnr)?.records.get(isn);
    if (holders === undefined || holders === user) return [];
    if (!(holders instanceof Set)) return [holders];
    return mode === 'shared' ? [] : [...holders].filter((holder) => holder !== user);
  }

  private take(user: User, { fnr, isn, mode }: Hold): void {
    const file = this.fileHolds(fnr);
    let isns = file.users.get(user);
    if (isns === undefined) {
      isns = new Set();
      file.users.set(user, isns);
      this.held.set(user, (this.held.get(user) ?? new Map()).set(fnr, isns));
    }
    if (isn === 0) return;
    isns.add(isn);
    const holders = file.records.get(isn);
    if (mode === 'exclusive') file.records.set(isn, user);
    else if (holders === undefined) file.records.set(isn, new Set([user]));
    else if (holders instanceof Set) holders.add(user);
  }

  private lower(user: User, fnr: number, isn: number, mode: 'shared' | undefined): void {
    const file = this.files.get(fnr);
    const isns = file?.users.get(user);
    if (file === undefined || isns === undefined) return;
    const holders = file.records.get(isn);
    if (mode === 'shared') {
      if (holders === user) file.records.set(isn, new Set([user]));
      return;
    }
    if (isns.delete(isn)) {
      if (holders instanceof Set && holders.size > 1) holders.delete(user);
      else file.records.delete(isn);
    }
    if (isns.size > 0) return;
    file.users.delete(user);
    const own = this.held.get(user);
    own?.delete(fnr);
    if (own?.size === 0) this.held.delete(user);
  }

  private wouldDeadlock(user: User, hold: Hold): boolean {
    const reached = new Set(this.blockers(user, hold));
    for (const other of reached) {
      const waiter = this.waiting.get(other);
      if (waiter !== undefined) for (const next of this.blockers(other, waiter)) reached.add(next);
    }
    return reached.has(user);
  }

  private wake(): void {
    for (const [user, waiter] of this.waiting) {
      if (!this.isFree(user, waiter)) continue;
      this.waiting.delete(user);
      this.take(user, waiter);
      waiter.grant();
    }
    for (const watcher of this.watchers) watcher();
  }
}
