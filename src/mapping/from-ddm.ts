import type { Ddm } from '../adabas/source/ddm-list.js';
import { type DdmRow, isDerived, isIndicator } from '../adabas/source/ddm-rows.js';
import { repeats, type SchemaField } from './model.js';

/** A DDM's rows, without names in SQL. Left out are those that no format buffer can read, and length indicators. */
export function fieldsOfDdm(ddm: Ddm, count: number): SchemaField[] {
  const rows = ddm.rows().filter((row) => !/[PH]/.test(row.descriptor) && !/^L@/i.test(row.longName));
  const groups = new Map<DdmRow, string>();
  let group: DdmRow | undefined;
  for (const row of rows) {
    if (row.level === 1) group = row.type === 'P' && row.natural === undefined ? row : undefined;
    else if (group !== undefined && !isDerived(row)) groups.set(row, group.longName);
  }
  const fields = rows.map((row): SchemaField => {
    const { level, name, longName, natural } = row;
    const field: SchemaField = { kind: 'field', level, name, longName, within: groups.get(row) };
    if (natural === undefined) return { ...field, kind: row.type === 'P' ? 'periodic' : 'group' };
    field.natural = 'DTL'.includes(natural.letter) ? { ...natural, length: 0 } : natural;
    field.descriptor = row.descriptor !== '' && row.descriptor !== 'N';
    field.multiple = row.type === 'M';
    if (isIndicator(row)) return { ...field, kind: 'indicator' };
    if (isDerived(row)) return derivedField(field, row, rows, groups);
    const twins = rows.filter((other) => other.name === name);
    const isLonger = ({ natural: other }: DdmRow): boolean =>
      other?.letter === natural.letter && (other.length === 0 || other.length > natural.length);
    field.prefix = 'AU'.includes(natural.letter) && natural.length > 0 && twins.some(isLonger);
    field.suppressed = /[NM]/.test(row.suppression) || twins.some(isIndicator);
    field.unique = row.descriptor === 'U';
    return field;
  });
  const isRepetition = (field: SchemaField, at: number): boolean =>
    fields.findIndex(({ name, longName }) => name === field.name && longName === field.longName) < at;
  return fields
    .filter((field, at) => !isRepetition(field, at))
    .map((field) => (repeats(field) ? { ...field, occurrences: { count, start: 1 } } : field));
}

function derivedField(field: SchemaField, row: DdmRow, rows: DdmRow[], groups: Map<DdmRow, string>): SchemaField {
  const parents = row.sources.flatMap(({ longName }) => rows.find((one) => one.longName === longName) ?? []);
  // Without its sources, a DDM tells a subdescriptor from a superdescriptor only by the letter U.
  const isSub = row.sources.length === 1 || (row.sources.length === 0 && row.descriptor === 'U');
  return {
    ...field,
    kind: isSub ? 'sub' : 'super',
    multiple: parents.length > 0 ? parents.some(({ type }) => type === 'M') : field.multiple,
    periodic: parents.length > 0 ? parents.some((parent) => groups.has(parent)) : row.type === 'P',
    suppressed: row.suppression === 'N' || parents.some(({ suppression }) => /[NM]/.test(suppression)),
    binary: row.natural?.letter === 'A' && parents.some(({ natural }) => !'AUN'.includes(natural?.letter ?? 'A')),
  };
}
