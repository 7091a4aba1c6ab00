import type { Bytes } from '../bytes.js';
import type { DateTimeMask } from '../fdt.js';
import { Refusal } from './fault.js';
import { storedInteger } from './numbers.js';
import { daylightOffset, offsetOfLocal, zoneOffset } from './time-zone.js';

// An instant is in microseconds since 1970.

const SECOND = 1_000_000n;
const DAY = 86_400n * SECOND;
const NATURAL_ORIGIN = -719_527n * DAY;
const FIRST_INSTANT = -719_162n * DAY;
const END_INSTANT = 2_932_897n * DAY;

/** A mask either spells so many digits of YYYYMMDDhhmmssuuuuuu, or counts units from an origin. */
const MASKS: Record<DateTimeMask, { start: number; end: number } | { origin: bigint; unit: bigint }> = {
  DATE: { start: 0, end: 8 },
  TIME: { start: 8, end: 14 },
  DATETIME: { start: 0, end: 14 },
  TIMESTAMP: { start: 0, end: 20 },
  NATDATE: { origin: NATURAL_ORIGIN, unit: DAY },
  NATTIME: { origin: NATURAL_ORIGIN, unit: SECOND / 10n },
  UNIXTIME: { origin: 0n, unit: SECOND },
  XTIMESTAMP: { origin: 0n, unit: 1n },
};

/** In the order of their numbers in the LF record buffer, from 1. */
export const DATE_TIME_MASKS = Object.keys(MASKS) as DateTimeMask[];

export function isDateTimeMask(name: string): name is DateTimeMask {
  return Object.hasOwn(MASKS, name);
}

function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n);
}

const secondsOf = (instant: bigint): number => Number(floorDivide(instant, SECOND));
const outOfRange = (): Refusal => new Refusal(55, 21, 'the date or time is out of range');

function inRange(instant: bigint): bigint {
  if (instant < FIRST_INSTANT || instant >= END_INSTANT) throw outOfRange();
  return instant;
}

function toInstant(mask: DateTimeMask, integer: Bytes): bigint {
  const form = MASKS[mask];
  if ('unit' in form) return inRange(BigInt(integer) * form.unit + form.origin);
  const size = form.end - form.start;
  if (integer.length > size || integer.startsWith('-')) throw outOfRange();
  const digits = ('19700101'.slice(0, form.start) + integer.padStart(size, '0')).padEnd(20, '0');
  const part = (at: number, least: number, most: number, subcode: number, name: string): number => {
    const number = Number(digits.slice(at, at + 2));
    if (number < least || number > most) throw new Refusal(55, subcode, `there is no ${name} ${number}`);
    return number;
  };
  const year = Number(digits.slice(0, 4));
  const month = part(4, 1, 12, 24, 'month');
  const date = new Date(new Date(0).setUTCFullYear(year, month, 0));
  date.setUTCDate(part(6, 1, date.getUTCDate(), 25, 'day'));
  date.setUTCHours(part(8, 0, 23, 26, 'hour'), part(10, 0, 59, 27, 'minute'), part(12, 0, 59, 28, 'second'));
  return inRange(BigInt(date.getTime()) * 1000n + BigInt(digits.slice(14)));
}

/** Drops what is finer than the mask. */
export function fromInstant(mask: DateTimeMask, instant: bigint): Bytes {
  const form = MASKS[mask];
  inRange(instant);
  if ('unit' in form) return storedInteger(floorDivide(instant - form.origin, form.unit));
  const seconds = secondsOf(instant);
  const fraction = String(instant - BigInt(seconds) * SECOND).padStart(6, '0');
  const digits = new Date(seconds * 1000).toISOString().slice(0, 19).replace(/\D/g, '') + fraction;
  return storedInteger(BigInt(digits.slice(form.start, form.end)));
}

interface DateTimeConversion {
  toCaller(stored: Bytes): Bytes;
  toStored(given: Bytes, daylight: number | undefined): Bytes;
}

/** Zero is the empty value under every mask. `timeZone` is given for a field that is stored in UTC. */
export function dateTimeConversion(
  stored: DateTimeMask,
  wanted: DateTimeMask,
  timeZone: string | undefined,
): DateTimeConversion {
  if ((stored === 'TIME') !== (wanted === 'TIME')) throw new Refusal(55, 20, `${stored} cannot be given as ${wanted}`);
  const zone = wanted === 'UNIXTIME' || wanted === 'XTIMESTAMP' ? undefined : timeZone;
  return {
    toCaller(value) {
      if (value === '') return '';
      const instant = toInstant(stored, value);
      const offset = zone === undefined ? 0 : zoneOffset(zone, secondsOf(instant));
      return fromInstant(wanted, instant + BigInt(offset) * SECOND);
    },
    toStored(value, daylight) {
      if (value === '') return '';
      const instant = toInstant(wanted, value);
      const offset = zone === undefined ? 0 : offsetOfLocal(zone, secondsOf(instant), daylight);
      return fromInstant(stored, instant - BigInt(offset) * SECOND);
    },
  };
}

/** The daylight saving indicator of a stored value, in seconds. */
export function daylightOf(mask: DateTimeMask | undefined, value: Bytes, timeZone: string | undefined): number {
  if (mask === undefined || value === '' || timeZone === undefined) return 0;
  return daylightOffset(timeZone, secondsOf(toInstant(mask, value)));
}
