/** Runs `action` after a delay, and gives the way to cancel it. */
export type Timer = (delayMs: number, action: () => void) => () => void;

const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** A delay of weeks ends early, so whoever asks for one checks the clock when it fires. */
export const systemTimer: Timer = (delayMs, action) => {
  const timeout = setTimeout(action, Math.min(delayMs, LONGEST_DELAY_MS));
  return () => clearTimeout(timeout);
};
