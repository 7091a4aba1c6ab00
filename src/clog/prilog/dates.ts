const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');
const TIMESTAMP = /^(\d\d?)-([A-Z]{3})-(\d{4})(?::(\d\d?)(?::(\d\d?)(?::(\d\d?))?)?)?$/;
const REST_OF_SECOND_MS = 999;

/** One time, or a start and an end of which one may be empty. The end takes in its whole second. */
export function parseDateRange([start = '', end = start, ...more]: string[]): [number, number] | undefined {
  if (more.length > 0 || start + end === '') return undefined;
  const first = start === '' ? Number.NEGATIVE_INFINITY : parseTimestamp(start);
  const last = end === '' ? Number.POSITIVE_INFINITY : parseTimestamp(end) + REST_OF_SECOND_MS;
  return first <= last ? [first, last] : undefined;
}

/** As if it were UTC, and NaN for a time that does not exist. */
function parseTimestamp(text: string): number {
  const [, day = '', month = '', year, ...time] = TIMESTAMP.exec(text) ?? [];
  const two = (part: string | number = 0): string => String(part).padStart(2, '0');
  const iso = `${year}-${two(MONTHS.indexOf(month) + 1)}-${two(day)}T${time.map(two).join(':')}.000Z`;
  const date = new Date(iso);
  return date.toJSON() === iso ? date.getTime() : Number.NaN;
}
