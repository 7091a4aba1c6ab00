/** How long a server on the network may owe an answer without a sign of life. */
export const SILENCE_MS = 10_000;
/** A server that owes an answer gives one this often. */
export const HEARTBEAT_MS = 1000;
const TICK_MS = 250;

/**
 * Tells when a peer that owes an answer has sent nothing for too long. It counts ticks rather than reading the
 * clock, so that a stall of our own process is not held against the peer.
 */
export class Silence {
  private ticks = 0;
  private readonly timer: NodeJS.Timeout;

  constructor(limitMs: number, isWaiting: () => boolean, onSilence: () => void) {
    const limit = Math.ceil(limitMs / TICK_MS) + 1;
    this.timer = setInterval(() => {
      this.ticks = isWaiting() ? this.ticks + 1 : 0;
      if (this.ticks === limit) onSilence();
    }, TICK_MS).unref();
  }

  reset(): void {
    this.ticks = 0;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
