import { derivedValues } from '../../adabas/derived.js';
import {
  decodeImage,
  type FieldSlot,
  type Image,
  type Occurrence,
  type Slots,
  type Value,
} from '../../adabas/image.js';
import type { Derived, Field, Layout, PeriodicGroup } from '../../adabas/layout.js';
import { groupOf, type Schema, type SchemaField } from '../../mapping/model.js';
import type { FieldSource } from '../../mapping/tables.js';
import type { Cell, LiveTable, Row } from './backend.js';
import { blankOf, conversionOf } from './cells.js';

/** A value that is in no column. `name` is a column's, but for `occurrence` a field's. */
export interface Loss {
  kind: 'occurrence' | 'invalid' | 'nul';
  table: string;
  name: string;
}

export interface RecordRows {
  /** For each table. The root has one row. */
  rows: Row[][];
  losses?: Loss[];
}

/** Where in a record a row is. Both numbers count from 0. */
interface Cursor extends RecordRows {
  isn: number;
  slots: Slots;
  occurrence: number;
  index: number;
}

type Reader = (cursor: Cursor) => Cell;

const NONE: never[] = [];

function lose(cursor: Cursor, loss: Loss): null {
  cursor.losses ??= [];
  if (!cursor.losses.includes(loss)) cursor.losses.push(loss);
  return null;
}

/** Compiles the way from a record to its rows. The schema must have been fitted to the layout. */
export function compileRows(
  layout: Layout,
  schema: Schema,
  tables: LiveTable[],
  holdsNul: boolean,
): (isn: number, image: Image) => RecordRows {
  const makers = tables.map((table) => tableRows(layout, table, holdsNul));
  const checks = schema.fields.filter(({ flat }) => flat).map((field) => flatCheck(layout, schema, field));
  return (isn, image) => {
    const cursor: Cursor = { isn, slots: decodeImage(layout, image), occurrence: 0, index: 0, rows: [] };
    for (const make of makers) cursor.rows.push(make(cursor));
    for (const check of checks) check(cursor);
    return { rows: cursor.rows, losses: cursor.losses };
  };
}

const elementOf = (layout: Layout, { name }: SchemaField) => layout.elements.get(name) as Field | Derived;

function occurrencesOf(layout: Layout, group: SchemaField | undefined): (slots: Slots) => number {
  if (group === undefined) return () => 1;
  const { slot } = layout.elements.get(group.name) as PeriodicGroup;
  return (slots) => (slots[slot] as Occurrence[]).length;
}

/** Undefined where the record has no such occurrence. A descriptor that repeats is a list, like an MU field. */
function slotReader(element: Field | Derived): (slots: Slots, occurrence: number) => FieldSlot | Value[] | undefined {
  if (element.kind === 'field') {
    const { slot, periodic } = element;
    if (periodic === undefined) return (slots) => slots[slot] as FieldSlot;
    return (slots, occurrence) => (slots[periodic.slot] as Occurrence[])[occurrence]?.[slot];
  }
  return (slots) => {
    const found = derivedValues(element, (slot) => slots[slot] ?? '');
    if (element.multiple) return found.map(({ value }) => value);
    if (element.periodic === undefined) return found[0]?.value ?? null;
    const values = new Array<Value>(found.at(-1)?.occurrence ?? 0).fill(null);
    for (const { value, occurrence } of found) values[occurrence - 1] = value;
    return values;
  };
}

function tableRows(layout: Layout, table: LiveTable, holdsNul: boolean): (cursor: Cursor) => Row[] {
  const readers = table.columns.map((column) => columnReader(layout, table, column, holdsNul));
  const rowAt = (cursor: Cursor): Row => readers.map((read) => read(cursor));
  if (table.parent === undefined) return (cursor) => [rowAt(cursor)];
  const countOccurrences = occurrencesOf(layout, table.group);
  const valuesAt = table.multiple && slotReader(elementOf(layout, table.multiple));
  return (cursor) => {
    const rows: Row[] = [];
    for (let occurrence = 0, end = countOccurrences(cursor.slots); occurrence < end; occurrence++) {
      const count = valuesAt === undefined ? 1 : (valuesAt(cursor.slots, occurrence) ?? NONE).length;
      cursor.occurrence = occurrence;
      for (cursor.index = 0; cursor.index < count; cursor.index++) rows.push(rowAt(cursor));
    }
    return rows;
  };
}

function columnReader(
  layout: Layout,
  table: LiveTable,
  column: LiveTable['columns'][number],
  holdsNul: boolean,
): Reader {
  const { source, type, name } = column;
  if (source === 'isn') return ({ isn }) => String(isn);
  if (source === 'occurrence' || source === 'index') return (cursor) => String(cursor[source] + 1);
  if (typeof source === 'number') return ({ rows }) => rows[0]?.[0]?.[source] ?? null;
  const element = elementOf(layout, source.field);
  const valueAt = valueReader(element, source);
  if (source.field.kind === 'indicator') return (cursor) => (valueAt(cursor) === null ? '-1' : '0');
  const convert = conversionOf(element, source, type);
  const absent = column.required || column.found.required ? blankOf(type) : null;
  const isSuppressed = element.kind === 'field' && element.nullSuppressed;
  const refusesNul = type.kind === 'text' && !holdsNul;
  const [invalid, nul] = (['invalid', 'nul'] as const).map((kind) => ({ kind, table: table.name, name })) as [
    Loss,
    Loss,
  ];
  return (cursor) => {
    const value = valueAt(cursor);
    if (value === null || (value === '' && isSuppressed)) return absent;
    const cell = convert(value);
    if (cell === undefined) return lose(cursor, invalid);
    if (cell === null) return absent;
    return refusesNul && cell.includes('\0') ? lose(cursor, nul) : cell;
  };
}

function valueReader(element: Field | Derived, { occurrence, index }: FieldSource): (cursor: Cursor) => Value {
  const slotAt = slotReader(element);
  return (cursor) => {
    const slot = slotAt(cursor.slots, occurrence === undefined ? cursor.occurrence : occurrence - 1);
    return (Array.isArray(slot) ? slot[index === undefined ? cursor.index : index - 1] : slot) ?? null;
  };
}

/** Notes a value in an occurrence that has no column. */
function flatCheck(layout: Layout, schema: Schema, field: SchemaField): (cursor: Cursor) => void {
  const { start = 1, count = 0 } = field.occurrences ?? {};
  const isOutside = (at: number): boolean => at + 1 < start || at + 1 >= start + count;
  const isFilled = (slot: FieldSlot | Value[] | undefined): boolean => Boolean(slot?.length);
  const group = field.kind === 'periodic' ? field : groupOf(schema, field);
  const countOccurrences = occurrencesOf(layout, group);
  // A member with a table of its own has all its occurrences there.
  const members = schema.fields.filter(
    (one) => one.within === field.longName && one.column && (!one.multiple || one.flat),
  );
  const readers = (group === field ? members : [field]).map((one) => slotReader(elementOf(layout, one)));
  const loss: Loss = { kind: 'occurrence', table: schema.table, name: field.longName };
  return (cursor) => {
    for (let occurrence = 0, end = countOccurrences(cursor.slots); occurrence < end; occurrence++) {
      for (const slot of readers.map((read) => read(cursor.slots, occurrence))) {
        const isLost =
          group === field
            ? isOutside(occurrence) && isFilled(slot)
            : Array.isArray(slot) && slot.some((value, at) => isOutside(at) && isFilled(value));
        if (isLost) lose(cursor, loss);
      }
    }
  };
}
