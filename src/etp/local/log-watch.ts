/** Lets callers wait for a logged transaction without polling. */
export class LogWatch {
  private readonly waiters = new Set<(closing: boolean) => void>();

  /** Gives whether the condition came true. */
  until(condition: () => boolean, timeoutMs: number): Promise<boolean> {
    if (condition()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const end = (met: boolean): void => {
        clearTimeout(timer);
        this.waiters.delete(waiter);
        resolve(met);
      };
      const waiter = (closing: boolean): void => {
        if (closing || condition()) end(!closing);
      };
      const timer = setTimeout(end, timeoutMs, false);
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
