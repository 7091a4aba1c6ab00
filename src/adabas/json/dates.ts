import type { DateTimeMask } from '../fdt.js';

const DAY_US = 86_400_000_000n;
const SECOND_US = 1_000_000n;
const DAY_MS = 86_400_000;
/** Natural's day number for 1970-01-01. */
const NATURAL_EPOCH = 719_527n;
const FIRST_DAY = -719_162n;
const LAST_DAY = 2_932_896n;

const ISO =
  /^(?:(\d{4})-(\d\d)-(\d\d)(?:[T ](?=\d)|$))?(?:(\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,6})0*)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** What each mask keeps: a date, and a time in steps of so many microseconds. */
const MASKS: Record<DateTimeMask, { date: boolean; stepUs: bigint; example: string }> = {
  DATE: { date: true, stepUs: DAY_US, example: 'a date such as 1961-05-25' },
  NATDATE: { date: true, stepUs: DAY_US, example: 'a date such as 1961-05-25' },
  TIME: { date: false, stepUs: SECOND_US, example: 'a time such as 14:30:00' },
  DATETIME: { date: true, stepUs: SECOND_US, example: 'a date and time such as 1961-05-25T14:30:00' },
  NATTIME: { date: true, stepUs: 100_000n, example: 'a date and time such as 1961-05-25T14:30:00.5' },
  TIMESTAMP: { date: true, stepUs: 1n, example: 'a date and time such as 1961-05-25T14:30:00.123456' },
  UNIXTIME: { date: true, stepUs: SECOND_US, example: 'a date and time such as 1991-05-25T14:30:00Z' },
  XTIMESTAMP: { date: true, stepUs: 1n, example: 'a date and time such as 1991-05-25T14:30:00.123456Z' },
};

export interface DateType {
  mask: DateTimeMask;
  /** The stored value is in UTC. Other fields know no time zone. */
  utc: boolean;
}

export function describeDate({ mask }: DateType): string {
  return MASKS[mask].example;
}

/** Undefined where the stored number is no date or time. */
export function dateToIso(type: DateType, stored: bigint): string | undefined {
  const iso = spell(type.mask, stored);
  if (iso === undefined || isoToDate(type, iso) !== stored) return undefined;
  const short = iso.replace(/\.0+$/, '');
  return type.utc ? `${short}Z` : short;
}

/** May give an impossible date: the caller reads it back to find out. */
function spell(mask: DateTimeMask, stored: bigint): string | undefined {
  const punctuate = (length: number, template: string): string =>
    `${stored}`.padStart(length, '0').replace(/^(\d{4})(\d\d)(\d\d)(\d\d)?(\d\d)?(\d\d)?(\d{6})?$/, template);
  switch (mask) {
    case 'DATE':
      return punctuate(8, '$1-$2-$3');
    case 'TIME':
      return `${stored}`.padStart(6, '0').replace(/^(\d\d)(\d\d)(\d\d)$/, '$1:$2:$3');
    case 'DATETIME':
      return punctuate(14, '$1-$2-$3T$4:$5:$6');
    case 'TIMESTAMP':
      return punctuate(20, '$1-$2-$3T$4:$5:$6.$7');
    case 'NATDATE':
      return spellInstant((stored - NATURAL_EPOCH) * DAY_US)?.slice(0, 10);
    case 'NATTIME': {
      const timeUs = stored * MASKS.NATTIME.stepUs;
      // Natural keeps a time without a date on its day zero.
      if (timeUs < DAY_US) return spellInstant(timeUs)?.slice(11, 21);
      return spellInstant(timeUs - NATURAL_EPOCH * DAY_US)?.slice(0, 21);
    }
    case 'UNIXTIME':
    case 'XTIMESTAMP':
      return spellInstant(stored * MASKS[mask].stepUs);
  }
}

function spellInstant(instantUs: bigint): string | undefined {
  if (instantUs < FIRST_DAY * DAY_US || instantUs >= (LAST_DAY + 1n) * DAY_US) return undefined;
  const fractionUs = ((instantUs % SECOND_US) + SECOND_US) % SECOND_US;
  const seconds = new Date(Number((instantUs - fractionUs) / 1000n)).toISOString().slice(0, 19);
  return `${seconds}.${`${fractionUs}`.padStart(6, '0')}`;
}

/** Undefined where the text is no ISO date or time, or says more than the field can keep. */
export function isoToDate({ mask, utc }: DateType, text: string): bigint | undefined {
  const match = ISO.exec(text);
  if (match === null || text === '') return undefined;
  const [, year, month, day, hour = '0', minute = '0', second = '0', fraction = '', zone = 'Z'] = match;
  if (Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) return undefined;
  const offsetMinutes = offsetOf(zone);
  if (offsetMinutes === undefined || (offsetMinutes !== 0 && !utc)) return undefined;
  const seconds = (Number(hour) * 60 + Number(minute) - offsetMinutes) * 60 + Number(second);
  const timeUs = BigInt(seconds) * SECOND_US + BigInt(fraction.padEnd(6, '0'));
  const { date, stepUs } = MASKS[mask];
  if (timeUs % stepUs !== 0n) return undefined;
  if (year === undefined) {
    if (offsetMinutes !== 0) return undefined;
    if (mask === 'TIME') return BigInt(hour + minute + second.padStart(2, '0'));
    return mask === 'NATTIME' ? timeUs / stepUs : undefined;
  }
  const days = dayNumber(Number(year), Number(month), Number(day));
  if (days === undefined || !date) return undefined;
  const instantUs = BigInt(days) * DAY_US + timeUs;
  if (mask === 'NATDATE' || mask === 'NATTIME') return (instantUs + NATURAL_EPOCH * DAY_US) / stepUs;
  if (mask === 'UNIXTIME' || mask === 'XTIMESTAMP') return instantUs / stepUs;
  const digits = spellInstant(instantUs)?.replace(/\D/g, '');
  return digits === undefined
    ? undefined
    : BigInt(digits.slice(0, mask === 'DATE' ? 8 : mask === 'DATETIME' ? 14 : 20));
}

function offsetOf(zone: string): number | undefined {
  const digits = zone.replace(/\D/g, '').padEnd(4, '0');
  const [hours, minutes] = [Number(digits.slice(0, 2)), Number(digits.slice(2))];
  if (hours > 23 || minutes > 59) return undefined;
  return (zone.startsWith('-') ? -1 : 1) * (hours * 60 + minutes);
}

/** Days since 1970 on the proleptic Gregorian calendar, if the date exists. */
function dayNumber(year: number, month: number, day: number): number | undefined {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const exists = year >= 1 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? date.getTime() / DAY_MS : undefined;
}
