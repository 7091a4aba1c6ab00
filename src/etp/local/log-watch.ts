import type { Timer } from '../../nucleus/timer.js';

/** Lets callers wait for a logged transaction without polling. */
export class LogWatch {
  private readonly waiters = new Set<(closing: boolean) => void>();

  constructor(private readonly timer: Timer) {}

  /** Gives whether the condition came true. */
  until(condition: () => boolean, timeoutMs: number): Promise<boolean> {
    if (condition()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const end = (met: boolean): void => {
        cancel();
        this.waiters.delete(waiter);
        resolve(met);
      };
      const waiter = (closing: boolean): void => {
        if (closing || condition()) end(!closing);
      };
      const cancel = this.timer(timeoutMs, () => end(false));
      this.waiters.add(waiter);
    });
  }

  wake(): void {
    for (const waiter of this.waiters) waiter(false);
  }

  close(): void {
    for (const waiter of this.waiters) waiter(true);
  }
}
