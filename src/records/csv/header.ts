import { parse } from 'csv-parse/sync';
import { MAX_OCCURRENCES } from '../../adabas/image.js';
import { describeField, ISN_KEY, meaningOf, resolveKey } from '../../adabas/json/names.js';
import { showJson } from '../../adabas/json/parse.js';
import type { Field, Layout, PeriodicGroup } from '../../adabas/layout.js';
import { EtpError } from '../../messages/message.js';
import { csvMessages, recordMessages } from '../../messages/records.js';
import { unguardText } from './formula.js';
import type { Dialect } from './rows.js';

const SEPARATORS = [',', ';', '\t', '|'];
const MAX_TITLE_LINES = 50;
/** A line with so many cells is no title, if the header has no more. */
const TABLE_WIDTH = 3;
/** `AZ(2)`, `AT[1,2]`, `AT(1)(2)`, `LANG_2`, `AT.1.2`. */
const INDEXED = /^(.*?[^\s([._-])[\s([._-]+(\d{1,9})(?:[\s)\]([,._-]+(\d{1,9}))?[\s)\]]*$/;

/** Without its last index, an MU field or periodic group has all its values in the one cell. */
export interface Column {
  element: Field | PeriodicGroup;
  /** In the periodic group. Both count from 1. */
  occurrence?: number;
  /** In the MU field. */
  index?: number;
}

/** A column without a heading must stay empty. */
export type Heading = Column | typeof ISN_KEY | undefined;

interface Candidate extends Dialect {
  offset: number;
  filled: number;
  known: number;
}

/** Finds the line and the separator that give the most field names. `offset` is where that line begins. */
export function findHeader(layout: Layout, head: string): (Dialect & { offset: number }) | undefined {
  const candidates: Candidate[] = [];
  let firstLine = 0;
  for (const { 1: text = '', index: offset } of head.matchAll(/([^\r\n]*)(?:\r\n|[\r\n]|$)/g)) {
    firstLine++;
    if (!/[^\s,;|"]/.test(text)) continue;
    for (const separator of SEPARATORS) {
      const cells = cellsOf(text, separator).filter((cell) => cell.trim() !== '');
      const known = cells.filter((cell) => meaningOf(layout, splitHeading(layout, cell).key) !== undefined).length;
      const padded =
        separator !== '\t' && (text.startsWith(' ') || text.replace(/"[^"]*"/g, '').includes(`${separator} `));
      candidates.push({ separator, padded, firstLine, offset, filled: cells.length, known });
    }
    if (candidates.length > MAX_TITLE_LINES * SEPARATORS.length) break;
  }
  const [best] = candidates.toSorted((a, b) => b.known - a.known);
  if (best === undefined || best.known === 0) return undefined;
  // Values may happen to be field names. Rows above them must then be refused rather than skipped.
  const width = best.known === best.filled ? Math.max(best.filled, TABLE_WIDTH) : best.filled;
  return candidates.find((one) => one === best || (one.separator === best.separator && one.filled >= width));
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { delimiter, relax_quotes: true, ltrim: delimiter !== '\t' })[0] ?? [];
  } catch {
    return [];
  }
}

function splitHeading(layout: Layout, cell: string): { key: string; indexes: number[] } {
  const key = unguardText(cell.trim().replace(/^"(.*)"$/, '$1'));
  const match = meaningOf(layout, key) === undefined && key.length < 100 ? INDEXED.exec(key) : null;
  if (match?.[1] === undefined || meaningOf(layout, match[1]) === undefined) return { key, indexes: [] };
  return { key: match[1], indexes: match.slice(2).filter(Boolean).map(Number) };
}

export function readHeadings(layout: Layout, cells: string[]): Heading[] {
  const headings = cells.map((cell) => (cell.trim() === '' ? undefined : readHeading(layout, cell)));
  const whole = new Set<string>();
  const begun = new Set<string>();
  for (const heading of headings) {
    if (heading === undefined) continue;
    const paths = heading === ISN_KEY ? [ISN_KEY] : pathsOf(heading);
    const own = paths.at(-1) ?? '';
    if (begun.has(own) || paths.some((path) => whole.has(path))) {
      const field = heading === ISN_KEY ? 'The ISN' : describeField(heading.element, heading);
      throw new EtpError(recordMessages.fieldTwice({ field }));
    }
    whole.add(own);
    for (const path of paths) begun.add(path);
  }
  return headings;
}

/** What a column fills, after all that contains it. */
function pathsOf({ element, occurrence, index }: Column): string[] {
  const group = element.kind === 'field' ? element.periodic : undefined;
  const own = `${element.name} ${occurrence ?? ''}`.trim();
  return [...(group ? [group.name] : []), own, ...(index ? [`${own}:${index}`] : [])];
}

function readHeading(layout: Layout, cell: string): Heading {
  const { key, indexes } = splitHeading(layout, cell);
  const element = resolveKey(layout, key);
  if (element === ISN_KEY) return element;
  const periodic = element.kind === 'field' && element.periodic !== undefined;
  const most = Number(periodic) + Number(element.kind === 'field' && element.multiple);
  if (indexes.length > most || indexes.some((index) => index < 1 || index > MAX_OCCURRENCES)) {
    const expected = ['no occurrence number', 'one occurrence number', 'up to two occurrence numbers'][most] ?? '';
    const range = most === 0 ? '' : ` from 1 to ${MAX_OCCURRENCES}`;
    const field = describeField(element).replace('Field', 'field');
    throw new EtpError(csvMessages.badIndex({ heading: showJson(cell), field, expected: expected + range }));
  }
  return periodic ? { element, occurrence: indexes[0] ?? 1, index: indexes[1] } : { element, index: indexes[0] };
}
