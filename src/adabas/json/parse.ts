import { EtpError } from '../../messages/message.js';
import { printable } from '../../messages/printable.js';
import { jsonMessages } from '../../messages/records.js';

const MAX_DEPTH = 32;
/** A parsed value takes many times the memory of its text. */
const MAX_VALUES = 1_000_000;
/** Whole numbers up to this length survive as JavaScript numbers. */
const EXACT_DIGITS = 15;
const SHOWN_LENGTH = 60;

/** A JSON number as it was written, where a JavaScript number might lose digits. */
export class Numeral {
  constructor(readonly text: string) {}

  toJSON(): number {
    return Number(this.text);
  }
}

export function isJsonObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Numeral);
}

/** A value as a message quotes it: short, and harmless on a terminal. */
export function showJson(value: unknown): string {
  const text = value instanceof Numeral ? value.text : typeof value === 'bigint' ? `${value}` : JSON.stringify(value);
  const shown = text ?? String(value);
  return printable(shown.length > SHOWN_LENGTH ? `${shown.slice(0, SHOWN_LENGTH)}...` : shown);
}

/** Like JSON.parse, but loses nothing: a repeated key is refused, and long or fractional numbers are Numerals. */
export function parseJson(text: string): unknown {
  const { keys, exact } = survey(text);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const reason = error instanceof Error ? error.message.replace(' in JSON at', ' at') : String(error);
    throw new EtpError(
      jsonMessages.syntax({ reason: printable(reason.replace(/ is not valid JSON$/, '').replace(/\s+/g, ' ')) }),
    );
  }
  return exact && keys === countKeys(value) ? value : rebuild(text);
}

/** Counts the keys in a text, and tells whether JSON.parse keeps all its numbers. */
function survey(text: string): { keys: number; exact: boolean } {
  let keys = 0;
  let depth = 0;
  let values = 0;
  let digits = 0;
  let exact = true;
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (character >= '0' && character <= '9') {
      if (++digits > EXACT_DIGITS) exact = false;
      continue;
    }
    if ((character === ',' || character === '[' || character === '{') && ++values > MAX_VALUES) {
      throw new EtpError(jsonMessages.tooManyValues({ limit: MAX_VALUES.toLocaleString('en-US') }));
    }
    if (character === '"') at = closingQuote(text, at);
    else if (character === ':') keys++;
    else if (character === '}' || character === ']') depth--;
    else if (character === '{' || character === '[') {
      if (++depth > MAX_DEPTH) throw new EtpError(jsonMessages.tooDeep({ limit: MAX_DEPTH }));
    } else if (digits > 0 && '.eE'.includes(character)) exact = false;
    digits = 0;
  }
  return { keys, exact };
}

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charAt(at - backslashes - 1) === '\\') backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}

function countKeys(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  const members = Object.values(value);
  let count = Array.isArray(value) ? 0 : members.length;
  for (const member of members) count += countKeys(member);
  return count;
}

/** The slow way, for a text that is known to be valid. */
function rebuild(text: string): unknown {
  const pattern = /[[\]{}"]|[^\s[\]{}",:]+/g;
  const nextToken = (): string => {
    const match = pattern.exec(text);
    if (match?.[0] !== '"') return match?.[0] ?? '';
    pattern.lastIndex = closingQuote(text, match.index) + 1;
    return text.slice(match.index, pattern.lastIndex);
  };
  const valueAt = (first: string): unknown => {
    if (first === '[') {
      const items: unknown[] = [];
      for (let token = nextToken(); token !== ']'; token = nextToken()) items.push(valueAt(token));
      return items;
    }
    if (first === '{') {
      const members = new Map<string, unknown>();
      for (let token = nextToken(); token !== '}'; token = nextToken()) {
        const key: string = JSON.parse(token);
        if (members.has(key)) throw new EtpError(jsonMessages.keyTwice({ key: showJson(key) }));
        members.set(key, valueAt(nextToken()));
      }
      return Object.fromEntries(members);
    }
    return /^[-\d]/.test(first) && !survey(first).exact ? new Numeral(first) : JSON.parse(first);
  };
  return valueAt(nextToken());
}
