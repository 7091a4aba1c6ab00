import type { Ddm } from '../adabas/source/ddm-list.js';
import { mappingMessages } from '../messages/mapping.js';
import { EtpError } from '../messages/message.js';
import { type CatalogColumn, type CatalogTable, holds } from './catalog.js';
import { addSchema, changeSchema } from './edit.js';
import { fieldsOfDdm } from './from-ddm.js';
import { findField, groupOf, type Mapping, repeats, type Schema, type SchemaField, sameName } from './model.js';
import { sqlName } from './names.js';
import { describeColumnType, typeOfField } from './types.js';

interface FieldOnto {
  ddm: Ddm;
  field: string;
  target: number;
  table: CatalogTable;
  column: string;
  /** By default the one that has the table, or that the table is named after, or else a new one. */
  schema?: string | undefined;
  /** The column for the occurrence's number, if it is not `<field or group>_index`. */
  index?: string | undefined;
}

/** Maps one field of a DDM onto a column of a table that exists. A schema starts with a field of its root table. */
export function mapField(mapping: Mapping, onto: FieldOnto): Mapping {
  const { ddm, target, table } = onto;
  const source = { name: ddm.name, fields: fieldsOfDdm(ddm, mapping.settings.occurrences) };
  const field = findField(source, onto.field);
  const refusal = (reason: string): EtpError =>
    new EtpError(mappingMessages.cannotMap({ field: field.longName, table: table.name, column: onto.column, reason }));
  const columnOf = (name: string): CatalogColumn => {
    const { columns } = table;
    const found = columns.find((one) => one.name === name) ?? columns.find((one) => sameName(one.name, name));
    if (found === undefined) throw refusal(`the table has no column ${name}`);
    return found;
  };
  if (field.natural === undefined) throw refusal('it is a group');
  const column = columnOf(onto.column);
  if (!holds(column, typeOfField(field))) {
    throw refusal(`it is ${describeColumnType(typeOfField(field))}, and the column is ${column.type}`);
  }
  const placed = { ...field, column: column.name };
  const old = schemaFor(mapping, onto);
  const isSingle = !repeats(field) && field.within === undefined;
  if (old === undefined) {
    if (!isSingle) throw refusal('it repeats, and no schema has a root table for it yet');
    const names = { name: onto.schema ?? table.name.slice(0, 32), table: table.name, isn: columnOf('isn').name };
    return addSchema(mapping, { ...names, ddm: ddm.name, target, existing: true, key: [], fields: [placed] });
  }
  if (old.ddm !== ddm.name) throw refusal(`schema ${old.name} is made from DDM ${old.ddm}`);
  if (old.fields.some(({ longName }) => longName === field.longName)) throw refusal('it is mapped already');
  if (isSingle !== (table.name === old.table)) {
    throw refusal(isSingle ? `it belongs in table ${old.table}` : 'it repeats, and needs a table of its own');
  }
  const indexOf = (owner: SchemaField, given?: string) => columnOf(given ?? `${sqlName(owner.longName)}_index`).name;
  const added: SchemaField[] = [
    repeats(field) ? { ...placed, table: table.name, index: indexOf(field, onto.index) } : placed,
  ];
  let { fields } = old;
  const group = groupOf(old, field) ?? source.fields.find(({ longName }) => longName === field.within);
  if (group !== undefined) {
    if (!repeats(field) && (group.table ?? table.name) !== table.name) throw refusal(`its group is in ${group.table}`);
    const index = group.index ?? indexOf(group, repeats(field) ? undefined : onto.index);
    const housed = { ...group, index, table: repeats(field) ? group.table : table.name };
    if (fields.includes(group)) fields = fields.map((one) => (one === group ? housed : one));
    else added.unshift(housed);
  }
  // The GFB reads in the DDM's order, whatever the order of mapping.
  const position = ({ longName }: SchemaField): number => source.fields.findIndex((one) => one.longName === longName);
  const sorted = [...fields, ...added].sort((a, b) => position(a) - position(b));
  return changeSchema(mapping, old.name, () => ({ ...old, fields: sorted }));
}

function schemaFor({ schemas }: Mapping, { schema, table, target }: FieldOnto): Schema | undefined {
  if (schema !== undefined) return schemas.find(({ name }) => sameName(name, schema));
  const own = schemas.filter((one) => one.existing && one.target === target);
  return (
    own.find((one) => [one, ...one.fields].some((holder) => holder.table === table.name)) ??
    own.find((one) => table.name.startsWith(`${one.table}_`))
  );
}
