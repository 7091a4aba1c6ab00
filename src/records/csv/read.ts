import { ISN_KEY } from '../../adabas/json/names.js';
import { showJson } from '../../adabas/json/parse.js';
import type { Layout } from '../../adabas/layout.js';
import { EtpError, located, type Message } from '../../messages/message.js';
import { csvMessages } from '../../messages/records.js';
import { countLineEnds, faultAt, placeOf, regroup, relocate, type SourceRecord } from '../source.js';
import { type CellOptions, CellReader } from './cells.js';
import { type Column, findHeader, type Heading, readHeadings } from './header.js';
import { type Row, readRows } from './rows.js';

export interface CsvOptions extends CellOptions {
  /** What messages call the input. */
  name: string;
  onNotice?: ((message: Message) => void) | undefined;
}

/** How far to look ahead for a value that settles an ambiguous one. */
const WINDOW_ROWS = 1000;
const WINDOW_CHARACTERS = 4_000_000;

type Members = Record<string, unknown>;

/** `head` is the start of `all`, and must come first in it as one piece. */
export async function* readCsv(
  layout: Layout,
  { head, all }: { head: string; all: AsyncIterable<string> },
  options: CsvOptions,
): AsyncIterable<SourceRecord[]> {
  const { name, onNotice } = options;
  const dialect = findHeader(layout, head);
  if (dialect === undefined) {
    const start = head.search(/\S/);
    const value = showJson(head.slice(start).split(/[\r\n]/, 1)[0]);
    throw faultAt(name, countLineEnds(head.slice(0, start)) + 1, csvMessages.noHeader({ value }));
  }
  const notify = (line: number, message: Message): void => onNotice?.(located(placeOf(name, { line }), message));
  if (/[^\s,;|"]/.test(head.slice(0, dialect.offset).replace(/^"?sep=/i, ''))) {
    notify(dialect.firstLine, csvMessages.titleSkipped());
  }

  let table: Table | undefined;
  for await (const rows of windowsOf(readRows(skip(all, dialect.offset), name, dialect))) {
    if (table === undefined) {
      const header = rows.shift();
      if (header === undefined) continue;
      try {
        table = new Table(layout, header.cells, new CellReader(dialect.separator, options), notify);
      } catch (error) {
        throw relocate(error, placeOf(name, header));
      }
    }
    yield table.recordsOf(rows);
  }
}

async function* skip(pieces: AsyncIterable<string>, characters: number): AsyncIterable<string> {
  let left = characters;
  for await (const piece of pieces) {
    yield piece.slice(left);
    left = Math.max(0, left - piece.length);
  }
}

/** The rows that are not blank, in groups that do not depend on how the input arrived. */
function windowsOf(batches: AsyncIterable<Row[]>): AsyncIterable<Row[]> {
  return regroup(batches, { items: WINDOW_ROWS, size: WINDOW_CHARACTERS }, (row) =>
    row.cells.some((cell) => cell.trim() !== '')
      ? { item: row, size: row.cells.reduce((sum, cell) => sum + cell.length + 1, 0) }
      : undefined,
  );
}

/** The rows under one header. */
class Table {
  readonly #headings: Heading[];
  readonly #width: number;
  #hasShortRows = false;

  constructor(
    layout: Layout,
    private readonly header: string[],
    private readonly cells: CellReader,
    private readonly notify: (line: number, message: Message) => void,
  ) {
    this.#headings = readHeadings(layout, header);
    this.#width = this.#headings.findLastIndex((heading) => heading !== undefined) + 1;
  }

  /** All the rows are looked at first, so that a later one can settle what an earlier one means. */
  recordsOf(rows: Row[]): SourceRecord[] {
    const records = rows.filter((row) => !this.#repeatsHeader(row));
    for (const { cells } of records) {
      this.#headings.forEach((heading, at) => {
        if (typeof heading === 'object') this.cells.observe(heading, cells[at] ?? '');
      });
    }
    return records.map((row) => ({ line: row.line, json: () => this.#recordOf(row) }));
  }

  /** Joined files and paged reports have it more than once. */
  #repeatsHeader({ cells }: Row): boolean {
    return this.#width > 1 && this.header.every((heading, at) => heading.trim() === cells[at]?.trim());
  }

  #recordOf(row: Row): Members {
    if (row.cells.length < this.#width) this.#judgeShortRow(row);
    const record: Members = {};
    row.cells.forEach((cell, at) => {
      if (cell === '') return;
      const heading = this.#headings[at];
      if (heading === ISN_KEY) record[ISN_KEY] = this.cells.readIsn(cell);
      else if (heading !== undefined) put(record, heading, this.cells.read(heading, cell));
      else if (cell.trim() !== '') throw new EtpError(csvMessages.noHeading({ column: at + 1, value: showJson(cell) }));
    });
    return record;
  }

  #judgeShortRow({ line, cells, ended }: Row): void {
    const [count, width] = [cells.length, this.#width];
    if (count === 1) throw new EtpError(csvMessages.strayRow({ value: showJson(cells[0]), width }));
    if (this.#hasShortRows) return;
    if (!ended) throw new EtpError(csvMessages.cutRow({ count, width }));
    this.#hasShortRows = true;
    this.notify(line, csvMessages.shortRow({ count, width }));
  }
}

function put(record: Members, { element, occurrence, index }: Column, value: unknown): void {
  let members = record;
  if (element.kind === 'field' && element.periodic !== undefined && occurrence !== undefined) {
    const occurrences = arrayAt<Members>(record, element.periodic.name);
    members = occurrences[occurrence - 1] ?? {};
    occurrences[occurrence - 1] = members;
  }
  if (index === undefined) members[element.name] = value;
  else arrayAt(members, element.name)[index - 1] = value;
}

function arrayAt<Item>(members: Members, key: string): Item[] {
  members[key] ??= [];
  return members[key] as Item[];
}
