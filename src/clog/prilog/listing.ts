import { toHex } from '../../adabas/bytes.js';
import { NATIVE } from '../../adabas/call.js';
import { printable } from '../../messages/printable.js';
import type { LogRecord } from '../decode.js';
import { bufferHeading, dumpLines } from '../dump.js';
import { COLUMNS, type Column, localTime, rowOf } from './columns.js';
import { type Dimensions, LARGE, OLD, type Parameters } from './parameters.js';

/** What `etp prilog` makes of the records that it selects. Both methods give whole lines. */
export interface Report {
  add(record: LogRecord): string;
  end(totals: { read: number; selected: number }): string;
}

const INDENT = ' '.repeat(4);
const HEADING_ROWS = 3;

/** The printed report. Its dimensions are settled by the first record, whose layout gives the default. */
export class Listing implements Report {
  #dimensions: Dimensions = LARGE;
  #columns: Column[] = [];
  #layout = 0;
  #date = '';
  #page = 0;
  #row = 0;

  constructor(private readonly parameters: Parameters) {}

  add(record: LogRecord): string {
    if (this.#page === 0) this.#settle(record);
    const lines = [rowOf(this.#columns, (column) => column.value(record)), ...this.#details(record)];
    const date = localTime(record).slice(0, 10);
    const hasDates = this.#columns.some(({ heading }) => heading === 'DATE');
    if (date !== this.#date && this.#page > 0 && !hasDates) lines.unshift(`Date ${date}`);
    this.#date = date;
    return this.#paged(lines);
  }

  end({ read, selected }: { read: number; selected: number }): string {
    const totals = `${read} record${read === 1 ? '' : 's'} read, ${selected} selected`;
    return this.#page === 0 ? `${totals}\n` : this.#paged(['', totals]);
  }

  #settle({ layout }: LogRecord): void {
    const { dimensions, style } = this.parameters;
    this.#layout = layout;
    this.#dimensions = dimensions ?? style ?? (layout === 5 ? OLD : LARGE);
    this.#columns = COLUMNS.filter(({ widths }) => widths.includes(this.#dimensions.columns));
  }

  #paged(lines: string[]): string {
    const { rows = Number.POSITIVE_INFINITY } = this.#dimensions;
    let text = '';
    for (const line of lines) {
      if (this.#page === 0 || this.#row >= rows) text += this.#headings();
      text += `${line}\n`;
      this.#row++;
    }
    return text;
  }

  #headings(): string {
    const { columns, rows } = this.#dimensions;
    this.#row = HEADING_ROWS;
    const feed = this.#page++ === 0 ? '' : '\f';
    const title = `PRILOG  Command log, layout ${this.#layout}  Date ${this.#date}`;
    const page = rows === undefined ? '' : `Page ${this.#page}`.padStart(columns - title.length - 1);
    const names = rowOf(this.#columns, ({ heading }) => heading);
    return `${feed}${title}${page}\n${names}\n${rowOf(this.#columns, ({ width }) => '-'.repeat(width))}\n`;
  }

  #details(record: LogRecord): string[] {
    const { items } = this.parameters;
    if (items.size === 0) return [];
    const { columns } = this.#dimensions;
    const sections = [packed(this.#facts(record), columns - INDENT.length)];
    const dump = (heading: string, bytes: string, architecture = NATIVE): void => {
      sections.push([heading], dumpLines(bytes, architecture, columns === 80 || columns === 118 ? 16 : 32));
    };
    if (items.has('ACBX') && record.type !== 'bulk') dump(record.layout === 8 ? 'ACBX' : 'ACB', record.block);
    for (const buffer of record.buffers) {
      if (items.has(buffer.name)) dump(bufferHeading(buffer, record.buffers), buffer.data, record.architecture);
    }
    return sections.flat().map((line) => INDENT + line);
  }

  #facts(record: LogRecord): string[] {
    const { items } = this.parameters;
    if (!items.has('VERB') && !items.has('ADDITIONS')) return [];
    const facts = [
      `ADD1=${toHex(record.additions1)}`,
      `ADD2=${toHex(record.additions2)}`,
      `ADD5=${toHex(record.additions5)}`,
    ];
    if (!items.has('VERB')) return facts;
    const unprinted = COLUMNS.filter((column) => !this.#columns.includes(column));
    const others = [
      ...unprinted.map(({ heading, value }) => `${heading}=${value(record)}`),
      `NODE=${printable(record.node)}`,
      `FIELD=${record.field}`,
    ];
    return [...facts, `COMMID=${toHex(record.communicationId)}`, ...others.filter((fact) => !fact.endsWith('='))];
  }
}

/** As many to a line as fit. */
function packed(facts: string[], width: number): string[] {
  const lines: string[] = [];
  for (const fact of facts) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + 2 + fact.length <= width) lines[lines.length - 1] = `${last}  ${fact}`;
    else lines.push(fact);
  }
  return lines;
}
