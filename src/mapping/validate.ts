import { MAX_OCCURRENCES } from '../adabas/image.js';
import { mappingMessages } from '../messages/mapping.js';
import { EtpError } from '../messages/message.js';
import { printable } from '../messages/printable.js';
import { findField, groupOf, isDerived, type Part, repeats, type Schema, type SchemaField } from './model.js';
import { checkName } from './names.js';
import { allTables, tablesOf } from './tables.js';
import { bufferFormat, showFormat } from './types.js';

const MAX_SCHEMA_NAME = 32;
/** InnoDB's limit, and the lowest. */
const MAX_COLUMNS = 1017;
const MAX_DIGITS = 29;
const LENGTHS: Record<string, number[] | undefined> = { I: [1, 2, 4, 8], F: [4, 8] };
const PART_LENGTHS: typeof LENGTHS = { ...LENGTHS, D: [4, 8], T: [7], L: [1] };

/** Gives the schema back, if tables and a GFB can be made from it. */
export function validSchema(schema: Schema): Schema {
  const { name } = schema;
  if (name === '' || name !== printable(name.trim()) || [...name].length > MAX_SCHEMA_NAME) {
    throw new EtpError(mappingMessages.badSchemaName({ name: printable(name), limit: MAX_SCHEMA_NAME }));
  }
  for (const field of schema.fields) checkField(schema, field);
  for (const [at, key] of schema.key.entries()) checkKeyField(findField(schema, key), schema.key.indexOf(key) < at);
  const tables = allTables(tablesOf(schema));
  checkNames(tables, 'table', `Schema ${name}`);
  for (const table of tables) {
    if (table.columns.length > MAX_COLUMNS) throw tooManyColumns(table.name, table.columns.length);
    checkNames(table.columns, 'column', `Table ${table.name}`);
  }
  return schema;
}

function tooManyColumns(table: string, count: number): EtpError {
  return new EtpError(mappingMessages.tooManyColumns({ table, count, limit: MAX_COLUMNS }));
}

function checkNames(things: { name: string }[], what: 'table' | 'column', owner: string): void {
  const seen = new Set<string>();
  for (const { name } of things) {
    checkName(name, what);
    if (seen.has(name.toLowerCase())) throw new EtpError(mappingMessages.nameTwice({ owner, what, name }));
    seen.add(name.toLowerCase());
  }
}

/** Looks only at the field and at those before it. */
export function checkField(schema: Schema, field: SchemaField): void {
  const reason = faultOf(schema, field);
  if (reason !== undefined) throw new EtpError(mappingMessages.badSchemaField({ field: field.longName, reason }));
  if (field.column !== undefined) checkName(field.column, 'column');
  if (field.index !== undefined) checkName(field.index, 'column');
  if (field.table !== undefined) checkName(field.table, 'table');
  const group = groupOf(schema, field);
  const flat = [field, group].reduce((count, one) => count * ((one?.flat && one.occurrences?.count) || 1), 1);
  if (flat > MAX_COLUMNS) throw tooManyColumns(schema.table, flat);
  if (field.parts !== undefined) checkParts(field, field.parts);
}

function faultOf(schema: Schema, field: SchemaField): string | undefined {
  const { kind, natural, occurrences, within } = field;
  const group = groupOf(schema, field);
  const isGroup = kind === 'group' || kind === 'periodic';
  if (schema.fields.find(({ longName }) => longName === field.longName) !== field) return 'it stands there twice';
  if (within !== undefined) {
    if (group?.kind !== 'periodic' || schema.fields.indexOf(group) > schema.fields.indexOf(field)) {
      return `no periodic group ${within} comes before it`;
    }
    if (kind === 'periodic' || isDerived(field)) return 'it cannot be inside a periodic group';
    const hasPlace = group.flat || group.table !== undefined || isGroup || (field.multiple && !field.flat);
    if (!hasPlace) return `its group ${within} has no table`;
  }
  if (isGroup && (field.column !== undefined || field.multiple)) return 'a group has no column and no values';
  if (field.periodic && !isDerived(field)) return 'only a sub- or superdescriptor can be marked periodic';
  if (!isGroup && field.column === undefined) return 'it has no column';
  if (natural !== undefined && !isFormat(natural, LENGTHS)) return `there is no format ${showFormat(natural)}`;
  if (!repeats(field)) {
    const misplaced = field.flat || [field.table, field.index, occurrences].some((one) => one !== undefined);
    return misplaced ? 'it is no MU field or periodic group, and has no occurrences of its own' : undefined;
  }
  if (field.index === undefined || (field.table === undefined && kind !== 'periodic' && !field.flat)) {
    return 'it repeats, and needs a table and an index column';
  }
  const { count = 0, start = 0 } = occurrences ?? {};
  const valid = [count, start].every((one) => Number.isInteger(one) && one > 0) && start + count - 1 <= MAX_OCCURRENCES;
  return valid ? undefined : `its occurrences must lie between 1 and ${MAX_OCCURRENCES}`;
}

function isFormat({ letter, length, decimals }: NonNullable<SchemaField['natural']>, lengths: typeof LENGTHS): boolean {
  if (letter === 'N' || letter === 'P') return length + decimals > 0 && length + decimals <= MAX_DIGITS;
  return decimals === 0 && (lengths[letter]?.includes(length) ?? true);
}

function checkParts(field: SchemaField, parts: Part[]): void {
  const refuse = (reason: string): never => {
    throw new EtpError(mappingMessages.badRedefinition({ field: field.longName, reason }));
  };
  if (field.kind !== 'field' || field.natural === undefined) refuse('only an elementary field can be');
  else if (field.natural.length === 0 && 'ABU'.includes(field.natural.letter)) refuse('its length varies');
  let end = 0;
  for (const part of parts) {
    const { letter, length, decimals, column, offset } = part;
    const digits = letter === 'P' ? length * 2 - 1 : length;
    if (length < 1 || decimals > digits || !isFormat({ letter, length: digits - decimals, decimals }, PART_LENGTHS)) {
      refuse(`part ${column} cannot have format ${showFormat(part)}`);
    }
    if (offset < end) refuse(`part ${column} starts at offset ${offset}, inside the part before it`);
    checkName(column, 'column');
    end = offset + length;
  }
  if (end > roomOf(field)) refuse(`its parts end at ${end}, and its length is ${roomOf(field)}`);
}

/** What a field's parts may fill. */
export function roomOf({ natural }: SchemaField): number {
  return natural === undefined ? 0 : natural.letter === 'U' ? natural.length : bufferFormat(natural).length;
}

function checkKeyField(field: SchemaField, twice: boolean): void {
  const faults: [boolean, string][] = [
    [twice, 'it is in the key already'],
    [repeats(field) || field.within !== undefined, 'it is an MU field or belongs to a periodic group'],
    [field.column === undefined, 'it is a group'],
    [field.parts !== undefined, 'it is redefined'],
    [field.natural?.length === 0 && 'ABU'.includes(field.natural.letter), 'its length varies'],
  ];
  const reason = faults.find(([found]) => found)?.[1];
  if (reason !== undefined) throw new EtpError(mappingMessages.badKeyField({ field: field.longName, reason }));
}
