import { stringify } from 'csv-stringify/sync';
import { ISN_KEY, longKeyOf } from '../../adabas/json/names.js';
import type { JsonRecord } from '../../adabas/json/record.js';
import { valueTypeOf } from '../../adabas/json/value-type.js';
import type { Field, Layout, PeriodicGroup } from '../../adabas/layout.js';
import { RAW_DATE } from './dates.js';
import { guardText } from './formula.js';

/** Quotes also what another separator, trimming or a closing Ctrl-Z would harm. */
const OPTIONS = { quoted_match: /[;|\p{Cc}]|^\s|\s$/u };

/** One column for each field outside periodic groups and one for each such group, so that one pass is enough. */
export function csvWriter(layout: Layout, longNames: boolean): { header: string; rows(records: JsonRecord[]): string } {
  const columns = layout.slots.map((element) => ({
    element,
    key: longNames ? longKeyOf(layout, element) : element.name,
  }));
  const row = (record: JsonRecord): string[] => [
    `${record[ISN_KEY]}`,
    ...columns.map(({ element, key }) => (Object.hasOwn(record, key) ? cellOf(element, record[key]) : '')),
  ];
  return {
    header: stringify([[ISN_KEY, ...columns.map(({ key }) => guardText(key))]], OPTIONS),
    rows: (records) => stringify(records.map(row), OPTIONS),
  };
}

function cellOf(element: Field | PeriodicGroup, value: JsonRecord[string] | undefined): string {
  if (element.kind === 'periodic' || element.multiple) return JSON.stringify(value);
  const text = String(value);
  const { kind } = valueTypeOf(element);
  if (kind === 'text') return guardText(text, element.nullable);
  if (kind === 'date' && /^-?\d+$/.test(text)) return RAW_DATE + text;
  return /^-\D/.test(text) ? guardText(text) : text;
}
