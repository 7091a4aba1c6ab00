import { conversionOf, frame, isText } from '../adabas/buffers/conversion.js';
import type { Bytes } from '../adabas/bytes.js';
import { type Call, NATIVE } from '../adabas/call.js';
import { compareValues } from '../adabas/compare.js';
import { MAX_LENGTH } from '../adabas/fdt.js';
import { describeField, ISN_KEY, meaningOf } from '../adabas/json/names.js';
import { showJson } from '../adabas/json/parse.js';
import { jsonToValue } from '../adabas/json/value.js';
import type { Derived, Field, Layout } from '../adabas/layout.js';
import { libraryMessages } from '../messages/library.js';
import { recordMessages } from '../messages/records.js';
import { badArgument, copyOf, flagOf, objectOf, optionsOf } from './arguments.js';
import { failure } from './failures.js';

type Searched = Field | Derived;

/** A query whose form has been checked, but not its names. */
interface Criteria {
  where: Record<string, unknown>;
  from: Record<string, unknown>;
  to: Record<string, unknown>;
  sortBy: string | undefined;
  descending: boolean;
}

/** Only a field's short name gets into the search buffer. A value goes into the value buffer, at a stated length. */
interface Expression {
  search: string;
  value: Bytes;
}

export function readQuery(query: unknown): Criteria {
  const given = optionsOf('The query', query, ['where', 'from', 'to', 'sortBy', 'descending']);
  const part = (key: string): Record<string, unknown> =>
    given[key] === undefined ? {} : objectOf(key, copyOf(key, given[key]));
  const { sortBy } = given;
  if (sortBy !== undefined && typeof sortBy !== 'string') throw badArgument('sortBy', "a descriptor's name", sortBy);
  const descending = flagOf('descending', given.descending);
  return { where: part('where'), from: part('from'), to: part('to'), sortBy, descending };
}

/** The call that finds the records, unless that is all of the file in ISN order, or none. */
export function searchFor(layout: Layout, { where, from, to, sortBy, descending }: Criteria): Call | 'all' | 'none' {
  const order = sortBy === undefined ? undefined : named(layout, sortBy);
  const conditions = [
    ...Object.entries(where).map(([key, given]) =>
      oneOf(searched(layout, key), Array.isArray(given) ? given : [given]),
    ),
    ...ranges(layout, from, to),
  ];
  if (conditions.length === 0 && order !== undefined) {
    const empty = expression(order, '');
    conditions.push(joined('O', [empty, { ...empty, search: `${empty.search},NE` }]));
  }
  if (conditions.length === 0) return 'all';
  if (!conditions.every((one) => one !== undefined)) return 'none';
  const all = joined('D', conditions);
  const buffers = { search: `${all.search}.`, value: all.value };
  if (order === undefined && !descending) return { command: 'S1', ...buffers };
  return { command: 'S2', ...buffers, options: descending ? ' D' : '', additions1: (order?.name ?? 'ISN').padEnd(8) };
}

function oneOf(element: Searched, given: unknown[]): Expression | undefined {
  const choices = given.map((one): Expression => {
    const value = storedValue(element, one);
    return value === null ? { search: `${element.name}S`, value: '\xff\xff' } : expression(element, value);
  });
  return choices.length === 0 ? undefined : joined('O', choices);
}

/** Both ends of a field make one range, so that one value of an MU field must meet both. */
function ranges(layout: Layout, from: Criteria['from'], to: Criteria['to']): (Expression | undefined)[] {
  const bounds = (given: Record<string, unknown>): Map<Searched, Bytes> => {
    const found = new Map<Searched, Bytes>();
    for (const [key, one] of Object.entries(given)) {
      const element = searched(layout, key);
      if (found.has(element)) throw failure(recordMessages.fieldTwice({ field: describeField(element) }));
      if (one === null) throw badArgument(`The end of a range of ${element.name}`, 'a value', one);
      found.set(element, storedValue(element, one) ?? '');
    }
    return found;
  };
  const [lows, highs] = [bounds(from), bounds(to)];
  return [...new Set([...lows.keys(), ...highs.keys()])].map((element) => {
    const [low, high] = [lows.get(element), highs.get(element)];
    if (low === undefined || high === undefined) {
      const { search, value } = expression(element, low ?? high ?? '');
      return { search: `${search},${low === undefined ? 'LE' : 'GE'}`, value };
    }
    if (compareValues(element, low, high) > 0) return undefined;
    return joined('S', [expression(element, low), expression(element, high)]);
  });
}

function joined(connector: 'D' | 'O' | 'S', all: Expression[]): Expression {
  return {
    search: all.map(({ search }) => search).join(`,${connector},`),
    value: all.map(({ value }) => value).join(''),
  };
}

function expression(element: Searched, value: Bytes): Expression {
  const length = lengthFor(element, value);
  const isPhonetic = element.kind === 'derived' && element.definition.kind === 'phonetic';
  const bytes = isPhonetic ? value.padEnd(length) : frame(conversionOf(element, { length }, NATIVE), value);
  return { search: `${element.name},${length}`, value: bytes };
}

function lengthFor(element: Searched, value: Bytes): number {
  if (element.format === 'G') return 8;
  if (!isText(element.format)) return element.length;
  if (element.kind === 'derived') return Math.max(element.length, value.length);
  // Padding would become a part of a value with NB.
  return value.length > MAX_LENGTH.A ? value.length : 0;
}

function storedValue(element: Searched, given: unknown): Bytes | null {
  const subject = `The value of ${element.name}`;
  if (given === undefined || (typeof given === 'object' && given !== null)) {
    throw badArgument(subject, 'a string, a number or a boolean', given);
  }
  return jsonToValue(element.kind === 'field' ? element : asText(element), given);
}

function asText({ name, length, definition }: Derived): Field {
  const text = { name, format: 'A', length: definition.kind === 'phonetic' ? 0 : length } as const;
  return {
    ...text,
    kind: 'field',
    definition: { ...text, level: 1, options: [], longName: definition.longName },
    slot: 0,
    periodic: undefined,
    multiple: false,
    nullSuppressed: false,
    nullable: false,
  };
}

function searched(layout: Layout, key: string): Searched {
  const element = named(layout, key);
  if (element.kind === 'field') return element;
  if (isText(element.format) && element.parts.every(({ field }) => 'AWU'.includes(field.format))) return element;
  throw failure(libraryMessages.unsearchable({ field: describeField(element), reason: 'not all of it is text' }));
}

function named(layout: Layout, key: string): Searched {
  const meaning = meaningOf(layout, key);
  if (meaning === undefined) throw failure(recordMessages.unknownField({ key: showJson(key) }));
  if (meaning === 'ambiguous') throw failure(recordMessages.ambiguousField({ key: showJson(key) }));
  if (meaning === ISN_KEY) throw failure(libraryMessages.unsearchable({ field: 'The ISN', reason: 'read takes it' }));
  if (meaning.kind === 'field' || meaning.kind === 'derived') return meaning;
  throw failure(libraryMessages.unsearchable({ field: describeField(meaning), reason: 'it is a group' }));
}
