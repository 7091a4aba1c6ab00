import type { Clock } from '../adabas/stamp.js';
import { accessMessages } from '../messages/access.js';
import { EtpError, type Message } from '../messages/message.js';
import type { Gate, Pass, Proof } from '../net/gate.js';
import { verifyPassword } from '../nucleus/password.js';
import { type Attempt, Failures } from './failures.js';
import { type User, type Users, userName } from './users.js';

interface SignOnOptions {
  users: Users;
  clock: Clock;
  /** Others can reach the server, so it stays shut when its last user is removed. */
  isExposed?: boolean;
  onNotice(message: Message): void;
}

const REVIEW_MS = 500;

/** The gate to all the ports of one server. */
export class SignOn implements Gate {
  private readonly failures: Failures;
  private readonly watched = new Set<{ user: User | undefined; onVoid(): void }>();
  private reviews: NodeJS.Timeout | undefined;
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: SignOnOptions) {
    this.failures = new Failures(options.clock);
  }

  get isNeeded(): boolean {
    try {
      return this.options.isExposed === true || this.options.users.names().length > 0;
    } catch {
      return true;
    }
  }

  async admit(proof: Proof, address: string): Promise<Pass> {
    if (!this.isNeeded) return this.passOf(undefined);
    if (proof.kind === 'none') throw new EtpError(accessMessages.signOnNeeded());
    if (proof.kind === 'certificate') return this.passOf(this.holderOf(proof, address));
    const attempt = { user: userName(proof.user) ?? '', address };
    this.refuseDuringPause(attempt);
    // One at a time, so that each of many parallel attempts meets the failures of those before it.
    const turn = this.lastTurn.then(() => this.check(attempt, proof.password));
    this.lastTurn = turn.catch(() => {});
    return this.passOf(await turn);
  }

  private async check(attempt: Attempt, password: string): Promise<User> {
    this.refuseDuringPause(attempt);
    const user = this.options.users.find(attempt.user);
    if ((await verifyPassword(password, user?.passwordHash)) && user !== undefined) {
      this.failures.succeeded(attempt);
      return user;
    }
    this.failures.failed(attempt);
    const who = user === undefined ? 'a name that is no user' : `user ${user.name}`;
    this.options.onNotice(accessMessages.failureSeen({ address: attempt.address, who }));
    throw new EtpError(accessMessages.signOnFailed());
  }

  private refuseDuringPause(attempt: Attempt): void {
    const seconds = Math.ceil(this.failures.pauseMs(attempt) / 1000);
    if (seconds > 0) throw new EtpError(accessMessages.tooManyFailures({ seconds }));
  }

  /** A certificate cannot be guessed, so its failures are not counted. */
  private holderOf({ commonName, fault }: Proof & { kind: 'certificate' }, address: string): User {
    const user = fault === undefined ? this.options.users.find(commonName) : undefined;
    if (user !== undefined && !user.isDamaged) return user;
    const reason = fault ?? 'its common name is no user';
    this.options.onNotice(accessMessages.failureSeen({ address, who: `a certificate: ${reason}` }));
    throw new EtpError(accessMessages.certificateRefused({ reason }));
  }

  private passOf(user: User | undefined): Pass {
    return {
      user: user?.name,
      isPrivileged: user?.privileged ?? true,
      watch: (onVoid) => {
        const entry = { user, onVoid };
        this.watched.add(entry);
        this.reviews ??= setInterval(() => this.review(), REVIEW_MS).unref();
        return () => void this.watched.delete(entry);
      },
    };
  }

  private review(): void {
    if (this.watched.size === 0) {
      clearInterval(this.reviews);
      this.reviews = undefined;
      return;
    }
    const { users } = this.options;
    let names: string[];
    try {
      names = users.names();
    } catch {
      // As when file handles run out. That lets nobody new in, and is no reason to send the others away.
      return;
    }
    const current = new Map<string, User | undefined>();
    const stands = ({ name, passwordHash, privileged }: User): boolean => {
      if (!current.has(name)) current.set(name, users.find(name));
      const now = current.get(name);
      if (now === undefined || now.isDamaged) return now !== undefined;
      return now.passwordHash === passwordHash && (now.privileged || !privileged);
    };
    for (const entry of this.watched) {
      if (entry.user === undefined ? names.length === 0 : stands(entry.user)) continue;
      this.watched.delete(entry);
      entry.onVoid();
    }
  }
}
