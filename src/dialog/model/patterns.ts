import { FIRST_STAMP, LAST_STAMP, parseStamp, parseStampTime, type Stamp } from '../../adabas/stamp.js';

/** What `n`, `n>`, `n<` or `*` selects. Both ends count. */
export interface Pattern<Value> {
  from: Value;
  through: Value;
  wild: boolean;
}

type Ends<Value> = { first: Value; last: Value };

/** An empty field selects everything, as `*` does. */
function parsePattern<Value>(
  text: string,
  all: Ends<Value>,
  parse: (text: string) => Ends<Value> | undefined,
): Pattern<Value> | undefined {
  if (text === '' || text === '*') return { from: all.first, through: all.last, wild: true };
  const sign = /[<>]$/.exec(text)?.[0];
  const ends = parse(sign === undefined ? text : text.slice(0, -1).trim());
  if (ends === undefined) return undefined;
  return {
    from: sign === '<' ? all.first : ends.first,
    through: sign === '>' ? all.last : ends.last,
    wild: sign !== undefined,
  };
}

function single<Value>(value: Value | undefined): Ends<Value> | undefined {
  return value === undefined ? undefined : { first: value, last: value };
}

export function parseNumber(text: string, least: number, most: number): number | undefined {
  const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
  return value >= least && value <= most ? value : undefined;
}

export function parseNumberPattern(text: string, most: number): Pattern<number> | undefined {
  const least = /[<>]$/.test(text) ? 0 : 1;
  return parsePattern(text, { first: 1, last: most }, (digits) => single(parseNumber(digits, least, most)));
}

const ALL_STAMPS = { first: FIRST_STAMP, last: LAST_STAMP };

export function parseStampPattern(text: string): Pattern<Stamp> | undefined {
  return parsePattern(text, ALL_STAMPS, (digits) => single(parseStamp(digits)));
}

export function parseTimePattern(text: string): Pattern<Stamp> | undefined {
  return parsePattern(text, ALL_STAMPS, parseStampTime);
}

/** Also takes `AB*` for every text that starts so. */
export function parseTextPattern(text: string): Pattern<string> | undefined {
  const highest = '\uffff';
  if (/^[^*]+\*$/.test(text)) return { from: text.slice(0, -1), through: text.slice(0, -1) + highest, wild: true };
  return parsePattern(text, { first: '', last: highest }, single);
}

export function matches<Value extends number | string>(pattern: Pattern<Value>, value: Value): boolean {
  return value >= pattern.from && value <= pattern.through;
}
