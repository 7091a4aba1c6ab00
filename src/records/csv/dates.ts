export type DateOrder = 'dmy' | 'mdy';

/** Marks a stored number that is no date, to tell it from a spreadsheet's day number. */
export const RAW_DATE = '#';

/** A date in ISO form under each order that makes sense of it. */
type DateReadings = Partial<Record<DateOrder, string>> & {
  shortYear?: boolean;
  /** What its punctuation suggests. */
  usual?: DateOrder;
};

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const LONGEST = 80;
const TIME = /(?:^|,?\s+|T)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s*(?:([ap])\.?m\.?)?\s*(Z|[+-]\d\d(?::?\d\d)?)?$/i;

export function readDate(cell: string): DateReadings {
  if (cell.length > LONGEST) return {};
  const clock = TIME.exec(cell);
  const time = clock === null ? undefined : readTime(clock);
  const date = cell.slice(0, clock?.index);
  if (date === '') return { dmy: time, mdy: time };
  const iso = (year: string, month: string | number, day: string): string | undefined => {
    if (Number(month) < 1 || Number(month) > 12) return undefined;
    return `${year}-${`${month}`.padStart(2, '0')}-${day.padStart(2, '0')}${time === undefined ? '' : `T${time}`}`;
  };
  const plain = (text: string | undefined): DateReadings => ({ dmy: text, mdy: text });

  const parts = /^(\d{4})(\d\d)(\d\d)$/.exec(date)?.slice(1) ?? date.split(/[\s,./-]+/);
  const [first = '', second = '', third = ''] = parts.map((part) => part.replace(/(?<=\d)(?:st|nd|rd|th)$/, ''));
  if (parts.length !== 3) return {};
  if (/^\d{4}$/.test(first)) return plain(iso(first, monthNamed(second) || second, third));
  if (!/^\d{4}$/.test(third)) return { shortYear: /^\d\d$/.test(third) };
  if (monthNamed(first)) return plain(iso(third, monthNamed(first), second));
  if (monthNamed(second)) return plain(iso(third, monthNamed(second), first));
  return {
    dmy: iso(third, second, first),
    mdy: iso(third, first, second),
    usual: date.includes('.') ? 'dmy' : undefined,
  };
}

function readTime([, hour = '', rest, half, zone = '']: RegExpExecArray): string {
  const twelveHour = half !== undefined && Number(hour) <= 12;
  const hours = twelveHour ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hour;
  return `${`${hours}`.padStart(2, '0')}${rest}${zone}`;
}

/** From 1, or 0 for none. */
function monthNamed(word: string): number {
  return word.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(word.toLowerCase())) + 1;
}
