import type { Format, NaturalFormat } from '../adabas/fdt.js';
import { groupOf, isDerived, type Occurrences, type Part, type Schema, type SchemaField } from './model.js';
import { sqlName } from './names.js';
import { bufferFormat, naturalOfPart } from './types.js';
import { roomOf } from './validate.js';

/** A row of the global format buffer's field table. */
interface GfftRow {
  field: string;
  name: string;
  /** GR group, PE, CP its count, MU, NS null indicator, SB sub, SP super, RD part; empty for a plain field. */
  type: string;
  readOnly: boolean;
  /** P primary, D descriptor. */
  key: string;
  column: string;
  /** S string, B binary, N decimal, I integer, F float, D date, T time, L logical. */
  format: string;
  level: number;
  /** 1 A, 2 B, 3 P, 4 U, 5 F, 6 G, 7 W; 16 more in a periodic group. */
  adabasFormat: number;
  length: number;
  precision: number;
  /** The last and first occurrence of the outer level, and of an MU field in a periodic group. */
  outerEnd: number;
  outerStart: number;
  innerEnd: number;
  innerStart: number;
  flat: boolean;
  /** Its place in a composite key, or 0. */
  keySequence: number;
  /** Its element of the format buffer, if it has one. */
  text: string;
}

const FORMAT_NUMBERS: Record<Format, number> = { A: 1, B: 2, P: 3, U: 4, F: 5, G: 6, W: 7 };
const IN_PERIODIC = 16;
const TYPES = { field: '', group: 'GR', periodic: 'PE', indicator: 'NS', sub: 'SB', super: 'SP' };
const COUNT = { adabasFormat: FORMAT_NUMBERS.B, length: 2 };

export function gfbOf(schema: Schema): string {
  const elements = gfftOf(schema).map(({ text }) => text);
  return `${elements.filter(Boolean).join(',')}.`;
}

export function gfftOf(schema: Schema): GfftRow[] {
  return schema.fields.flatMap((field) => {
    const row = gfftRow(schema, field);
    if (field.kind !== 'periodic') return [row, ...partRows(field, row)];
    const column = field.index === `${sqlName(field.longName)}_index` ? `${field.longName}_INDEX` : (field.index ?? '');
    const count = { ...COUNT, field: `C*${field.longName}`, type: 'CP', column, text: `${field.name}C,2,B` };
    return [{ ...row, ...count, outerEnd: 0, outerStart: 0 }, row];
  });
}

const lastOf = (range: Occurrences | undefined): number => (range ? range.start + range.count - 1 : 0);

export function gfftRow(schema: Schema, field: SchemaField): GfftRow {
  const { name, longName, natural, level, column } = field;
  const group = groupOf(schema, field);
  const twice = isDerived(field) && field.multiple && field.periodic ? field.occurrences : undefined;
  const [outer, inner] = [group?.occurrences, field.occurrences, twice].filter((range) => range !== undefined);
  const place = schema.key.indexOf(longName) + 1;
  const row: GfftRow = {
    ...{ field: longName, name, type: TYPES[field.kind] || (field.multiple ? 'MU' : ''), readOnly: false },
    key: place > 0 ? 'P' : field.descriptor ? 'D' : '',
    // The Target Adapter spells the DDM's names for SQL itself.
    column: column === undefined || column === sqlName(longName) ? longName : column,
    ...{ format: '', level, adabasFormat: 0, length: 0, precision: 0 },
    ...{
      outerEnd: lastOf(outer),
      outerStart: outer?.start ?? 0,
      innerEnd: lastOf(inner),
      innerStart: inner?.start ?? 0,
    },
    ...{ flat: field.flat === true || group?.flat === true, keySequence: schema.key.length > 1 ? place : 0, text: '' },
  };
  if (natural === undefined) return row;
  const range = outer ? `${outer.start}-${lastOf(outer)}${inner ? `(${inner.start}-${lastOf(inner)})` : ''}` : '';
  if (field.kind === 'indicator') return { ...row, ...COUNT, format: 'B', text: `${name}${range}S` };
  const { format, length } = bufferFormat(natural);
  const described = describe(natural, group !== undefined || field.periodic === true);
  return { ...row, ...described, text: `${name}${range},${length},${format}` };
}

function describe(natural: NaturalFormat, inPeriodic: boolean) {
  const { format, length } = bufferFormat(natural);
  return {
    format: natural.letter.replace(/[AU]/, 'S').replace('P', 'N'),
    adabasFormat: FORMAT_NUMBERS[format] + (inPeriodic ? IN_PERIODIC : 0),
    length,
    precision: natural.decimals,
  };
}

/** The parts lie in their field's element of the buffer. A FILLER stands in each gap. */
function partRows(field: SchemaField, parent: GfftRow): GfftRow[] {
  const rows: GfftRow[] = [];
  let end = 0;
  const add = (part: Part, readOnly = false): void => {
    const described = describe(naturalOfPart(part), parent.adabasFormat > IN_PERIODIC);
    const own = { type: 'RD', key: '', readOnly, column: part.column, level: parent.level + 1, text: '' };
    rows.push({ ...parent, ...described, ...own, length: part.length });
    end = part.offset + part.length;
  };
  const fillTo = (offset: number): void => {
    if (offset > end) add({ offset: end, letter: 'A', length: offset - end, decimals: 0, column: 'FILLER' }, true);
  };
  for (const part of field.parts ?? []) {
    fillTo(part.offset);
    add(part);
  }
  if (field.parts !== undefined) fillTo(roomOf(field));
  return rows;
}

export const GFFT_HEADINGS =
  'DDMFieldName SN Type RO K NL ColumnName Frm ALev AFrm ALen Prec O1E O1S O2E O2S Flat CKS GFBText'.split(' ');

/** Under `GFFT_HEADINGS`. */
export function gfftCells(row: GfftRow): (string | number)[] {
  const mark = (on: boolean): string => (on ? 'Y' : '');
  return [
    ...[row.field, row.name, row.type, mark(row.readOnly), row.key, row.column.length, row.column, row.format],
    ...[row.level, row.adabasFormat, row.length, row.precision, row.outerEnd, row.outerStart, row.innerEnd],
    ...[row.innerStart, mark(row.flat), row.keySequence || '', row.text],
  ];
}
