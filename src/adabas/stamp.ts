/** A 64-bit STCK value in UTC, as 16 upper-case hexadecimal digits. Stamps compare as strings. */
export type Stamp = string;

/** Milliseconds since 1970. */
export type Clock = () => number;

export const FIRST_STAMP: Stamp = '0000000000000000';
export const LAST_STAMP: Stamp = 'FFFFFFFFFFFFFFFF';

const EPOCH_MS = Date.UTC(1900, 0, 1);
const UNITS_PER_MS = 4_096_000n;

function fromUnits(units: bigint): Stamp {
  if (units < 0n) return FIRST_STAMP;
  const digits = units.toString(16).toUpperCase();
  return digits.length > 16 ? LAST_STAMP : digits.padStart(16, '0');
}

function toUnits(stamp: Stamp): bigint {
  return BigInt(`0x${stamp}`);
}

/** A time outside the clock's range, 1900 to September 2042, gives the first or the last stamp. */
export function stampAt(timeMs: number): Stamp {
  return fromUnits(BigInt(Math.floor(timeMs) - EPOCH_MS) * UNITS_PER_MS);
}

export function timeOfStamp(stamp: Stamp): number {
  return Number(toUnits(stamp) / UNITS_PER_MS) + EPOCH_MS;
}

/** The time as a stamp, or the next one up where the clock has stood still or stepped back. */
export function stampAfter(previous: Stamp, timeMs: number): Stamp {
  const now = stampAt(timeMs);
  return now > previous ? now : fromUnits(toUnits(previous) + 1n);
}

export function earlierOf(one: Stamp, other: Stamp): Stamp {
  if (one < other) return one;
  return other;
}

export function laterOf(one: Stamp, other: Stamp): Stamp {
  return earlierOf(one, other) === one ? other : one;
}

export function stampBefore(stamp: Stamp): Stamp {
  return fromUnits(toUnits(stamp) - 1n);
}

export function parseStamp(text: string): Stamp | undefined {
  return /^[0-9a-f]{16}$/i.test(text) ? text.toUpperCase() : undefined;
}

/** `yyyy-mm-dd hh:mm:ss.t` in local time. */
export function formatTime(timeMs: number): string {
  const local = new Date(timeMs);
  const day = Date.UTC(local.getFullYear(), local.getMonth(), local.getDate());
  const seconds = (local.getHours() * 60 + local.getMinutes()) * 60 + local.getSeconds();
  return new Date(day + seconds * 1000 + local.getMilliseconds()).toISOString().slice(0, 21).replace('T', ' ');
}

export function formatStampTime(stamp: Stamp): string {
  return formatTime(timeOfStamp(stamp));
}

/**
 * Reads a local `yyyy-mm-dd[ hh:mm[:ss[.t]]]`. A typed time covers a tenth of a second, so this gives both ends:
 * "up to and including" a time that a screen showed must take in the transaction that it was shown for.
 */
export function parseStampTime(text: string): { first: Stamp; last: Stamp } | undefined {
  const match = /^(\d{4}-\d\d-\d\d)(?: +(\d\d:\d\d)(?::(\d\d)(?:\.(\d))?)?)?$/.exec(text.trim());
  if (match === null) return undefined;
  const full = `${match[1]} ${match[2] ?? '00:00'}:${match[3] ?? '00'}.${match[4] ?? '0'}`;
  const timeMs = new Date(`${full.replace(' ', 'T')}00`).getTime();
  if (Number.isNaN(timeMs) || formatTime(timeMs) !== full) return undefined;
  const next = stampAt(timeMs + 100);
  return { first: stampAt(timeMs), last: next === LAST_STAMP ? next : stampBefore(next) };
}
