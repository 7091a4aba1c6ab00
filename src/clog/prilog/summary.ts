import { printable } from '../../messages/printable.js';
import type { LogRecord } from '../decode.js';
import { milliseconds } from './columns.js';
import { Histogram } from './histogram.js';
import { isoTime, jsonLine } from './json.js';
import type { Report } from './listing.js';

/** Further commands, files or users are counted together, so that memory stays bounded. */
const MOST_GROUPS = 1000;
const OTHERS = '(others)';

const GROUPINGS = {
  command: ({ command }: LogRecord) => command,
  file: ({ dbid, fnr }: LogRecord) => `${dbid}/${fnr}`,
  user: ({ userId, login }: LogRecord) => userId || login || '(none)',
};
type Grouping = keyof typeof GROUPINGS;
const NAMES = Object.keys(GROUPINGS) as Grouping[];

interface Figures {
  count: number;
  responses: Record<number, number>;
  durationUs: Record<'total' | 'p50' | 'p90' | 'p99' | 'max', number>;
}

class Tally {
  readonly #durations = new Histogram();
  readonly #responses: Record<number, number> = {};

  add({ durationUs, response }: LogRecord): void {
    this.#durations.add(durationUs);
    this.#responses[response] = (this.#responses[response] ?? 0) + 1;
  }

  figures(): Figures {
    const { count, total, most } = this.#durations;
    const at = (percent: number): number => Math.round(this.#durations.percentile(percent));
    const durationUs = { total: Math.round(total), p50: at(50), p90: at(90), p99: at(99), max: Math.round(most) };
    return { count, responses: this.#responses, durationUs };
  }
}

/** Counts, response codes and durations by command, file and user. */
export class Summary implements Report {
  readonly #all = new Tally();
  readonly #groups: Record<Grouping, Map<string, Tally>> = { command: new Map(), file: new Map(), user: new Map() };
  #first: LogRecord | undefined;
  #last: LogRecord | undefined;

  constructor(private readonly format: 'text' | 'json') {}

  add(record: LogRecord): string {
    this.#first ??= record;
    this.#last = record;
    this.#all.add(record);
    for (const name of NAMES) {
      const groups = this.#groups[name];
      const own = GROUPINGS[name](record);
      const key = groups.has(own) || groups.size < MOST_GROUPS ? own : OTHERS;
      const tally = groups.get(key) ?? new Tally();
      groups.set(key, tally);
      tally.add(record);
    }
    return '';
  }

  end({ read, selected }: { read: number; selected: number }): string {
    const [first, last] = [this.#first, this.#last].map((record) => (record ? isoTime(record) : null));
    const all = this.#all.figures();
    if (this.format === 'json') {
      const by = NAMES.map((name) => [`${name}s`, this.#rows(name).map(([key, rest]) => ({ [name]: key, ...rest }))]);
      return jsonLine({ read, first, last, ...all, ...Object.fromEntries(by) });
    }
    const totals = `${read} record${read === 1 ? '' : 's'} read, ${selected} selected`;
    if (selected === 0) return `${totals}\n`;
    const tables = NAMES.flatMap((name) => ['', headings(name), ...this.#rows(name).map(line)]);
    return [`${totals}, from ${first} to ${last}`, ...tables, '', line(['All', all]), ''].join('\n');
  }

  /** The busiest first. */
  #rows(name: Grouping): [string, Figures][] {
    return [...this.#groups[name]]
      .map(([key, tally]): [string, Figures] => [key, tally.figures()])
      .sort(([one, a], [other, b]) => b.count - a.count || (one < other ? -1 : 1));
  }
}

function row(key: string, numbers: string[], rest: string): string {
  return `${key.padEnd(11)}${numbers.map((text) => ` ${text.padStart(9)}`).join('')}  ${rest}`;
}

function headings(name: Grouping): string {
  return row(name.toUpperCase(), ['COUNT', 'TOTAL MS', 'P50 MS', 'P90 MS', 'P99 MS', 'MAX MS'], 'RESPONSE:COUNT');
}

function line([key, { count, responses, durationUs }]: [string, Figures]): string {
  const codes = Object.entries(responses).map(([response, times]) => `${response}:${times}`);
  return row(printable(key), [String(count), ...Object.values(durationUs).map(milliseconds)], codes.join(' '));
}
