import { isIPv6 } from 'node:net';
import type { Clock } from '../adabas/stamp.js';

/** How many failures pass before the pauses begin. An address counts each user ID once. */
const FREE = { user: 3, address: 10 };
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;
const FORGOTTEN_AFTER_MS = 15 * 60_000;
const MOST_FAMILIAR = 10_000;

export interface Attempt {
  user: string;
  address: string;
}

/**
 * The failed sign-ons of all connections. Where a user has signed on before, failures are counted apart, so that a
 * stranger cannot keep that user out.
 */
export class Failures {
  /** The oldest first. Each took a run of scrypt, which bounds their number. */
  private readonly counts = new Map<string, { count: number; lastMs: number }>();
  private readonly familiar = new Set<string>();

  private lastReadMs: number;
  private elapsedMs = 0;

  constructor(private readonly clock: Clock) {
    this.lastReadMs = clock();
  }

  /** How long until this attempt may be checked. */
  pauseMs(attempt: Attempt): number {
    for (const [key, { lastMs }] of this.counts) {
      if (this.nowMs() - lastMs < FORGOTTEN_AFTER_MS) break;
      this.counts.delete(key);
    }
    const { user, address } = this.keysOf(attempt);
    return Math.max(this.pauseOf(user, FREE.user), address === undefined ? 0 : this.pauseOf(address, FREE.address));
  }

  failed(attempt: Attempt): void {
    const { user, address } = this.keysOf(attempt);
    // One program with an old password must not shut out its whole machine.
    if (address !== undefined && !this.counts.has(user)) this.count(address);
    this.count(user);
  }

  /** The count of strangers stands, or a busy user would clear it for them all the time. */
  succeeded(attempt: Attempt): void {
    if (this.familiar.size >= MOST_FAMILIAR) this.familiar.clear();
    this.familiar.add(pairOf(attempt));
    this.counts.delete(pairOf(attempt));
  }

  private keysOf(attempt: Attempt): { user: string; address?: string } {
    if (this.familiar.has(pairOf(attempt))) return { user: pairOf(attempt) };
    return { user: `user ${attempt.user}`, address: `address ${networkOf(attempt.address)}` };
  }

  private count(key: string): void {
    const count = (this.counts.get(key)?.count ?? 0) + 1;
    this.counts.delete(key);
    this.counts.set(key, { count, lastMs: this.nowMs() });
  }

  private pauseOf(key: string, free: number): number {
    const entry = this.counts.get(key);
    if (entry === undefined || entry.count < free) return 0;
    return entry.lastMs + Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (entry.count - free)) - this.nowMs();
  }

  /** It only moves forward, so a clock that steps back makes no pause longer. */
  private nowMs(): number {
    const readMs = this.clock();
    this.elapsedMs += Math.max(0, readMs - this.lastReadMs);
    this.lastReadMs = readMs;
    return this.elapsedMs;
  }
}

function pairOf({ user, address }: Attempt): string {
  return `pair ${user} ${networkOf(address)}`;
}

/** One machine can use all the IPv6 addresses that share their first half. */
function networkOf(address: string): string {
  if (!isIPv6(address) || address.includes('.')) return address;
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail].slice(0, 4).join(':');
}
