import { gfftRow } from './gfft.js';
import { groupOf, type Schema, type SchemaField } from './model.js';
import { allTables, type Column, type Table, tablesOf } from './tables.js';
import { bufferFormat, describeColumnType, showFormat } from './types.js';

type Property = [label: string, value: string];

const KINDS = {
  field: 'Simple field',
  group: 'Group',
  periodic: 'Periodic group',
  indicator: 'Null indicator',
  sub: 'Subfield',
  super: 'Superfield',
};

export function schemaProperties(schema: Schema): Property[] {
  const tables = tablesOf(schema);
  const isPrimary = schema.key.length === 0 || tables.link[0] !== schema.isn;
  return [
    ['Name', schema.name],
    ['DDM', schema.ddm],
    ['Target', String(schema.target ?? 'none')],
    ['Tables', `${allTables(tables).length}, ${schema.existing ? 'which must exist' : 'created by the replicate'}`],
    ['Fields', String(schema.fields.length)],
    ['Key', (schema.key.join(', ') || 'ISN') + (isPrimary ? '' : ' (a unique index, as it can be NULL)')],
  ];
}

export function fieldProperties(schema: Schema, field: SchemaField): Property[] {
  const row = gfftRow(schema, field);
  const { natural, occurrences, parts } = field;
  const group = groupOf(schema, field);
  const stored = natural && bufferFormat(natural);
  const isOwn = ({ source }: Column): boolean => typeof source === 'object' && source.field === field;
  const table = allTables(tablesOf(schema)).find((one) => one.group === field || one.columns.some(isOwn));
  const columns = table?.columns.filter(isOwn).map(({ name, type }) => `${name} ${describeColumnType(type)}`);
  const range = ({ occurrences: own }: SchemaField) => own && `${own.count}, from ${own.start}`;
  const all: [string, string | undefined][] = [
    ['DDM field', field.longName],
    ['Short name', field.name],
    ['Adabas type', field.kind === 'field' && field.multiple ? 'Multiple-value field' : KINDS[field.kind]],
    ['Level', String(field.level)],
    ['Natural format', natural && showFormat(natural)],
    ['Adabas format', stored && `${stored.format}, length ${stored.length}`],
    ['Precision', natural && String(natural.decimals)],
    ['Periodic group', group && `${group.longName} (${group.name})`],
    ['Table', table?.name],
    ['Columns', columns?.join(', ') || undefined],
    ['Index column', field.flat ? undefined : field.index],
    ['Parts', parts?.map((part) => `${showFormat(part)} at ${part.offset}`).join(', ')],
    ['Key type', { P: 'Primary key', D: 'Descriptor (index)' }[row.key]],
    ['Key sequence', row.keySequence > 0 ? String(row.keySequence) : undefined],
    ['Flattened', occurrences || group ? (row.flat ? 'yes' : 'no') : undefined],
    ['PE occurrences', field.kind === 'periodic' ? range(field) : group && range(group)],
    ['MU occurrences', field.kind === 'periodic' ? undefined : range(field)],
    ['GFB text', row.text || undefined],
  ];
  return all.filter((property): property is Property => property[1] !== undefined);
}

/** A DDM's row: level, short name, long name, format and kind. */
export function ddmFieldCells(field: SchemaField): (string | number)[] {
  const { level, name, longName, natural, kind, multiple, periodic, descriptor } = field;
  const marks = [kind !== 'field' && kind, multiple && 'MU', periodic && 'PE', descriptor && 'descriptor'];
  return [level, name, longName, natural ? showFormat(natural) : '', marks.filter(Boolean).join(', ')];
}

/** For each column: name, type, place in the primary key and source. */
export function columnCells({ columns, primaryKey }: Table): (string | number)[][] {
  return columns.map((column) => [
    ...[column.name, describeColumnType(column.type)],
    ...[primaryKey.indexOf(column.name) + 1 || '', describeSource(column)],
  ]);
}

/** What a column holds, in a few words. */
function describeSource({ source }: Column): string {
  if (typeof source === 'number') return 'foreign key';
  if (typeof source === 'string') return source === 'isn' ? 'ISN' : 'occurrence';
  const place = [source.occurrence, source.index].filter(Boolean).join(',');
  return `${source.field.longName}${place && `(${place})`}${source.part ? ` at ${source.part.offset}` : ''}`;
}
