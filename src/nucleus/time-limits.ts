import { ResponseError } from '../adabas/call.js';
import { callMessages } from '../messages/calls.js';
import type { Nucleus } from './nucleus.js';
import type { TimeLimits, User } from './user.js';

/** Enforces one user's transaction and inactivity limits. It sets no timer for a user who has none. */
export class Watch {
  /** Response 9 for the user's next call. */
  private expired: ResponseError | undefined;
  private alarm: { atMs: number; cancel(): void } | undefined;
  private inCall = false;

  constructor(
    private readonly nucleus: Nucleus,
    private readonly user: User,
    private readonly defaults: TimeLimits,
  ) {}

  /** Throws response 9 if a limit has passed since the last call. */
  callBegins(): void {
    this.check();
    this.inCall = true;
    const { expired } = this;
    this.expired = undefined;
    if (expired !== undefined) throw expired;
  }

  callWaits(): void {
    this.user.transactionStartMs ??= this.nucleus.clock();
    this.arm();
  }

  callEnds(): void {
    const { nucleus, user } = this;
    this.inCall = false;
    user.lastCallMs = nucleus.clock();
    if (nucleus.holds.countOf(user) === 0) user.transactionStartMs = undefined;
    else user.transactionStartMs ??= user.lastCallMs;
    this.arm();
  }

  stop(): void {
    this.alarm?.cancel();
    this.alarm = undefined;
  }

  private limitMs(name: keyof TimeLimits): number {
    return this.user.session.limits[name] ?? this.defaults[name] ?? Number.POSITIVE_INFINITY;
  }

  private transactionEndMs(): number {
    return (this.user.transactionStartMs ?? Number.POSITIVE_INFINITY) + this.limitMs('transactionMs');
  }

  private sessionEndMs(): number {
    const { user } = this;
    if (this.inCall || user.session.calls === 0) return Number.POSITIVE_INFINITY;
    return user.lastCallMs + this.limitMs('inactivityMs');
  }

  /** The timer is moved only to an earlier time, since most calls push the limits further off. */
  private arm(): void {
    const atMs = Math.min(this.transactionEndMs(), this.sessionEndMs());
    if (atMs >= (this.alarm?.atMs ?? Number.POSITIVE_INFINITY) || this.user.leaving !== undefined) return;
    this.stop();
    const cancel = this.nucleus.timer(Math.max(0, atMs - this.nucleus.clock()), () => {
      this.alarm = undefined;
      // A call that is at work, perhaps committing, is left to end. The timer is set again then.
      if (this.inCall && !this.nucleus.holds.isWaiting(this.user)) return;
      this.check();
      this.arm();
    });
    this.alarm = { atMs, cancel };
  }

  private check(): void {
    if (this.alarm === undefined && Math.min(this.transactionEndMs(), this.sessionEndMs()) === Number.POSITIVE_INFINITY)
      return;
    const { nucleus, user } = this;
    const nowMs = nucleus.clock();
    if (nowMs >= this.transactionEndMs()) {
      const reason = callMessages.transactionTimeout({ seconds: this.limitMs('transactionMs') / 1000 });
      const error = new ResponseError(9, { subcode: 2, reason });
      if (this.inCall) nucleus.holds.interrupt(user, error);
      else this.expired = error;
      nucleus.endTransaction(user);
    }
    if (nowMs >= this.sessionEndMs()) {
      const reason = callMessages.inactivityTimeout({ seconds: this.limitMs('inactivityMs') / 1000 });
      this.expired = new ResponseError(9, { subcode: 3, reason });
      nucleus.endSession(user);
    }
  }
}
