import { Refusal } from './fault.js';

const DAY_SECONDS = 86_400;
const formats = new Map<string, Intl.DateTimeFormat>();

function formatOf(timeZone: string): Intl.DateTimeFormat {
  let format = formats.get(timeZone);
  if (format === undefined) {
    format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    formats.set(timeZone, format);
  }
  return format;
}

/** Undefined for a name that is no time zone. */
export function canonicalTimeZone(name: string): string | undefined {
  try {
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

/** Times are in seconds since 1970, and offsets in seconds east of Greenwich. */
export function zoneOffset(timeZone: string, utc: number): number {
  const match = /GMT([+−-])(\d\d):(\d\d)(?::(\d\d))?/.exec(formatOf(timeZone).format(utc * 1000));
  if (match === null) return 0;
  return (match[1] === '+' ? 1 : -1) * (Number(match[2]) * 3600 + Number(match[3]) * 60 + Number(match[4] ?? 0));
}

/** How far the clock is ahead of standard time, which is the lesser of January's and July's. */
export function daylightOffset(timeZone: string, utc: number): number {
  const inMonth = (month: number): number => zoneOffset(timeZone, new Date(utc * 1000).setUTCMonth(month, 1) / 1000);
  return zoneOffset(timeZone, utc) - Math.min(inMonth(0), inMonth(6));
}

/** The offset of a local time. In the hour that comes twice, `daylight` decides, and without it standard time. */
export function offsetOfLocal(timeZone: string, local: number, daylight: number | undefined): number {
  const offsets = [zoneOffset(timeZone, local - DAY_SECONDS), zoneOffset(timeZone, local + DAY_SECONDS)]
    .filter((offset) => zoneOffset(timeZone, local - offset) === offset)
    .sort((a, b) => a - b);
  if (offsets.length === 0) throw new Refusal(55, 22, `the clocks of ${timeZone} skip this time`);
  const offset = offsets.find((one) => daylight === undefined || daylightOffset(timeZone, local - one) === daylight);
  if (offset === undefined) throw new Refusal(55, 31, 'the daylight saving offset does not fit the time');
  return offset;
}
