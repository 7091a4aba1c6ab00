import { prilogMessages } from '../../messages/clog.js';
import { EtpError } from '../../messages/message.js';
import { COMMAND_CLASSES } from '../commands.js';
import { BUFFER_NAMES, type LayoutNumber } from '../layout.js';
import { OPERATION_NAMES } from '../operations.js';
import { parseDateRange } from './dates.js';

/** Both ends count. */
export type Range = [number, number];

const ITEMS = ['ACBX', 'LIST', ...BUFFER_NAMES, 'IOL', 'PB', 'UXB', 'VERB'] as const;
/** `ADDITIONS` and `UB` are asked for by PRILOGC's letters alone. */
export type Item = (typeof ITEMS)[number] | 'ADDITIONS' | 'UB';

export interface Dimensions {
  columns: 80 | 118 | 133 | 163;
  rows?: number | undefined;
}

export const OLD: Dimensions = { columns: 118, rows: 58 };
export const LARGE: Dimensions = { columns: 163 };

export interface Parameters {
  layout?: LayoutNumber;
  items: Set<Item>;
  dimensions?: Dimensions;
  /** What a letter asks for, unless dimensions are given. */
  style?: Dimensions;
  /** PRILOGC's `-h`. */
  help?: boolean;
  /** The command codes of the classes. */
  classes?: string[];
  commands?: string[];
  /** In local time, as `LogRecord.localMs`. */
  times?: Range;
  files?: Range[];
  login?: string;
  records?: Range;
  responses?: Range[];
  userId?: string;
}

const MOST_RANGES = 10;
const CLASSES: Record<string, string[]> = { ...COMMAND_CLASSES, BULK: OPERATION_NAMES };
const LETTER_ITEMS: Partial<Record<string, Item>> = {
  a: 'ADDITIONS',
  b: 'VERB',
  c: 'ACBX',
  f: 'FB',
  i: 'IOL',
  n: 'IB',
  r: 'RB',
  s: 'SB',
  u: 'UB',
  v: 'VB',
  x: 'UXB',
};
/** The manual lists `1` for the large line size, and its example has `l`. */
const LETTER_STYLES: Partial<Record<string, Dimensions>> = { l: LARGE, 1: LARGE, 8: LARGE, t: OLD };

/** The text after a keyword's equals sign. */
class Value {
  readonly text: string;

  constructor(
    private readonly keyword: string,
    given: string,
  ) {
    this.text = (/^\((.*)\)$/s.exec(given)?.[1] ?? given).trim();
  }

  refuse(expects: string, text = this.text): never {
    throw new EtpError(prilogMessages.badValue({ keyword: this.keyword, expects, text: text.slice(0, 60) }));
  }

  list(): string[] {
    return this.text.split(',').map((one) => one.trim().toUpperCase());
  }

  words<Word extends string>(known: readonly Word[], expects = `items from ${known.join(', ')}`): Word[] {
    return this.list().map((typed) => known.find((word) => word === typed) ?? this.refuse(expects, typed));
  }

  range(text: string, most: number): Range {
    const [, first, last = first] = /^(\d+)(?: *- *(\d+))?$/.exec(text) ?? [];
    const range: Range = [Number(first), Number(last)];
    if (range[0] <= range[1] && range[1] <= most) return range;
    return this.refuse(`a number${most < Number.MAX_SAFE_INTEGER ? ` up to ${most}` : ''} or a range low-high`, text);
  }

  ranges(before: Range[] = []): Range[] {
    const ranges = [...before, ...this.list().map((text) => this.range(text, 65_535))];
    if (ranges.length <= MOST_RANGES) return ranges;
    throw new EtpError(prilogMessages.tooManyRanges({ keyword: this.keyword, most: MOST_RANGES }));
  }

  name(): string {
    const name = this.text.replace(/^'(.*)'$/s, '$1');
    return /^[^,]{1,8}$/.test(name) ? name.toUpperCase() : this.refuse('one name of up to 8 characters');
  }

  dimensions(): Dimensions {
    if (this.text.toUpperCase() === 'OLD') return OLD;
    const [, columns, rows] = /^(80|133|163)(?: *, *0*([1-9]\d{0,8}))?$/.exec(this.text) ?? [];
    if (columns === undefined) this.refuse('OLD, or 80, 133 or 163 columns and perhaps a number of rows');
    return { columns: Number(columns) as Dimensions['columns'], rows: rows === undefined ? undefined : Number(rows) };
  }
}

/** A list may go on in another statement. Any other parameter is given once. */
const KEYWORDS: Record<string, (value: Value, before: Parameters) => Partial<Parameters>> = {
  CLOGLAYOUT: (value) => ({ layout: value.text === '5' ? 5 : value.text === '8' ? 8 : value.refuse('5 or 8') }),
  FIELDS: (value, { items }) => ({ items: new Set([...items, ...value.words(ITEMS)]) }),
  DIMENSIONS: (value) => ({ dimensions: value.dimensions() }),
  CLASS: (value, { classes = [] }) => ({
    classes: [...classes, ...value.words(Object.keys(CLASSES)).flatMap((name) => CLASSES[name] ?? [])],
  }),
  COMMAND: (value, { commands = [] }) => ({
    commands: [
      ...commands,
      ...value.words(Object.values(CLASSES).flat(), 'command codes such as L1, or bulk operations'),
    ],
  }),
  DATE: (value) => ({
    times: parseDateRange(value.list()) ?? value.refuse('dd-mmm-yyyy[:hh:mm:ss], or a start and a later end'),
  }),
  FILE: (value, { files }) => ({ files: value.ranges(files) }),
  LOGIN_ID: (value) => ({ login: value.name() }),
  RECORDS: (value) => ({ records: value.range(value.text, Number.MAX_SAFE_INTEGER) }),
  RESPONSE: (value, { responses }) => ({ responses: value.ranges(responses) }),
  USER_ID: (value) => ({ userId: value.name() }),
};
const SINGLE = ['layout', 'dimensions', 'times', 'login', 'records', 'userId'] as const;

/** Takes one `KEYWORD=value`, or one word of PRILOGC's letters. */
export function withParameter(before: Parameters, text: string): Parameters {
  if (text.startsWith('-')) return withLetters(before, text);
  const [, typed = '', given = ''] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
  const keyword = typed.trim().toUpperCase();
  const read = KEYWORDS[keyword];
  if (read === undefined) {
    const keywords = Object.keys(KEYWORDS).join(', ');
    throw new EtpError(prilogMessages.unknownParameter({ text: text.slice(0, 60), keywords }));
  }
  const change = read(new Value(keyword, given.trim()), before);
  if (SINGLE.some((name) => name in change && name in before)) throw new EtpError(prilogMessages.twice({ keyword }));
  return { ...before, ...change };
}

function withLetters(before: Parameters, text: string): Parameters {
  const [, letters = '', dimensions] = /^-(.*?)(?:d=(.*))?$/is.exec(text) ?? [];
  const after = { ...before, items: new Set(before.items) };
  for (const letter of letters.toLowerCase() || (dimensions === undefined ? '-' : '')) {
    const [item, style] = [LETTER_ITEMS[letter], LETTER_STYLES[letter]];
    if (item) after.items.add(item);
    else if (style) after.style = style;
    else if (letter === 'h') after.help = true;
    else if (letter === '6') throw new EtpError(prilogMessages.openSystems());
    else throw new EtpError(prilogMessages.unknownLetter({ letter, text: text.slice(0, 60) }));
  }
  return dimensions === undefined ? after : withParameter(after, `DIMENSIONS=${dimensions}`);
}
