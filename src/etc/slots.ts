import type { Clock } from '../adabas/stamp.js';

/** PUSERS and PUSERTO: how many calls may be under way at once, and how long each counts. */
export class Slots {
  /** The oldest first. */
  private readonly taken = new Set<{ sinceMs: number }>();

  constructor(
    private readonly count: number,
    private readonly timeoutMs: number,
    private readonly clock: Clock,
  ) {}

  /** Gives the way to free the slot, or undefined if there is none. */
  take(): (() => void) | undefined {
    const slot = { sinceMs: this.clock() };
    if (this.taken.size >= this.count) {
      const [oldest] = this.taken;
      if (oldest === undefined || slot.sinceMs - oldest.sinceMs < this.timeoutMs) return undefined;
      this.taken.delete(oldest);
    }
    this.taken.add(slot);
    return () => void this.taken.delete(slot);
  }
}
