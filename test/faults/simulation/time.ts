import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';

/** A promise of the design was broken. */
export class Violation extends Error {}

const MOST_EVENTS = 200_000;

/**
 * Simulated time. One event runs, then all the promises that it sets off, and only then the next: nothing else
 * decides an order, so a seed always takes the same course.
 */
export class Time {
  nowMs = 0;
  /** How far the wall clock is off. */
  skewMs = 0;
  readonly trace: string[] = [];
  /** The next one is last. */
  private readonly events: { atMs: number; action?: () => void }[] = [];
  private failure: { error: unknown } | undefined;

  readonly clock = () => Date.UTC(2000, 0, 1) + Math.floor(this.nowMs + this.skewMs);

  readonly timer = (delayMs: number, action: () => void) => {
    const event = { atMs: this.nowMs + delayMs, action };
    this.events.splice(this.events.findLastIndex(({ atMs }) => atMs > event.atMs) + 1, 0, event);
    return () => {
      event.action = undefined;
    };
  };

  sleep(durationMs: number): Promise<void> {
    return new Promise((resolve) => this.timer(durationMs, resolve));
  }

  note(text: string) {
    this.trace.push(`${this.nowMs.toFixed(1)} ${text}`);
  }

  digest() {
    return createHash('sha256').update(this.trace.join('\n')).digest('hex');
  }

  /** Ends the run from anywhere, past every catch of the product. */
  readonly fail = (error: unknown) => {
    this.failure ??= { error };
  };

  async run(main: () => Promise<void>): Promise<void> {
    let done = false;
    main().then(() => {
      done = true;
    }, this.fail);
    for (let count = 0; ; count++) {
      await setImmediate();
      if (this.failure) throw this.failure.error;
      if (done) return;
      const event = this.events.pop();
      if (event === undefined || count > MOST_EVENTS) throw new Violation('the work never ends');
      this.nowMs = event.atMs;
      event.action?.();
    }
  }
}
