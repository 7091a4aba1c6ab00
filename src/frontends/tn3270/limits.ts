export const DEFAULT_LIMITS = {
  connections: 256,
  /** For a key, once a screen waits. Time spent on work does not count. */
  idleMs: 60 * 60_000,
  /** For the client's first byte. */
  silenceMs: 5_000,
  negotiationMs: 30_000,
  /** For the reply to a query, after which the default code page serves. */
  queryMs: 2_000,
  /** For the client to take our last words and hang up. */
  lingerMs: 1_000,
  unreadBytes: 1 << 20,
};

export type Limits = typeof DEFAULT_LIMITS;
