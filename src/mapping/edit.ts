import { MAX_OCCURRENCES } from '../adabas/image.js';
import type { Ddm } from '../adabas/source/ddm-list.js';
import { mappingMessages } from '../messages/mapping.js';
import { EtpError } from '../messages/message.js';
import { fieldsOfDdm } from './from-ddm.js';
import {
  findField,
  findSchema,
  LOG_LEVELS,
  type Mapping,
  type Occurrences,
  type Part,
  repeats,
  type Schema,
  type SchemaField,
  type Settings,
  sameName,
} from './model.js';
import { rootTableName, shorten, withFields, withNames } from './names.js';
import { validSchema } from './validate.js';

// Each function gives a new, valid mapping or throws an EtpError, and leaves its arguments as they are.

/** A schema, and a field of it as `findField` takes it. */
export interface FieldPlace {
  schema: string;
  field: string;
}

export function changeSettings(mapping: Mapping, changes: Partial<Settings>): Mapping {
  const given = Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined));
  const settings: Settings = { ...mapping.settings, ...given };
  const { occurrences, logLevel } = settings;
  const words = settings.extensions.flatMap((text) => text.toLowerCase().split(/[;,\s]+/)).filter(Boolean);
  const extensions = [...new Set(words.map((word) => `.${word.replace(/^\*?\./, '')}`))];
  const faults: [boolean, string][] = [
    [settings.ddmFolder === '', 'The DDM folder needs a name'],
    [extensions.length === 0, 'There must be a DDM file extension'],
    [
      !Number.isInteger(occurrences) || occurrences < 1 || occurrences > MAX_OCCURRENCES,
      `The default occurrences must be a number from 1 to ${MAX_OCCURRENCES}`,
    ],
    [!LOG_LEVELS.includes(logLevel), `The log level must be one of ${LOG_LEVELS.join(', ')}`],
  ];
  const rule = faults.find(([found]) => found)?.[1];
  if (rule !== undefined) throw new EtpError(mappingMessages.badSetting({ rule }));
  return { ...mapping, settings: { ...settings, extensions } };
}

export function addSchema(mapping: Mapping, schema: Schema): Mapping {
  if (mapping.schemas.some(({ name }) => sameName(name, schema.name))) {
    throw new EtpError(mappingMessages.schemaExists({ name: schema.name }));
  }
  return { ...mapping, schemas: [...mapping.schemas, validSchema(schema)] };
}

/** A schema of all that the DDM has. */
export function createSchema(mapping: Mapping, ddm: Ddm, options: { name?: string; target?: number } = {}): Mapping {
  const { name = ddm.name, target } = options;
  const empty: Schema = { name, ddm: ddm.name, target, table: rootTableName(name), isn: 'isn', key: [], fields: [] };
  return addSchema(mapping, withFields(empty, fieldsOfDdm(ddm, mapping.settings.occurrences)));
}

export function changeSchema(mapping: Mapping, name: string, change: (schema: Schema) => Schema): Mapping {
  const old = findSchema(mapping, name);
  return { ...mapping, schemas: mapping.schemas.map((one) => (one === old ? validSchema(change(old)) : one)) };
}

function changeField(
  mapping: Mapping,
  place: FieldPlace,
  change: (field: SchemaField, schema: Schema) => SchemaField,
): Mapping {
  return changeSchema(mapping, place.schema, (schema) => {
    const old = findField(schema, place.field);
    return { ...schema, fields: schema.fields.map((one) => (one === old ? change(old, schema) : one)) };
  });
}

export function deleteSchema(mapping: Mapping, name: string): Mapping {
  const old = findSchema(mapping, name);
  return { ...mapping, schemas: mapping.schemas.filter((one) => one !== old) };
}

/** The tables that are named after it follow, unless they exist already. */
export function renameSchema(mapping: Mapping, old: string, name: string): Mapping {
  if (deleteSchema(mapping, old).schemas.some((other) => sameName(other.name, name))) {
    throw new EtpError(mappingMessages.schemaExists({ name }));
  }
  return changeSchema(mapping, old, (schema) => {
    if (schema.existing || schema.table !== rootTableName(schema.name)) return { ...schema, name };
    const table = rootTableName(name);
    const follow = (field: SchemaField): SchemaField =>
      field.table?.startsWith(`${schema.table}_`)
        ? { ...field, table: shorten(table + field.table.slice(schema.table.length)) }
        : field;
    return { ...schema, name, table, fields: schema.fields.map(follow) };
  });
}

function ownerOf(schema: Schema, table: string): SchemaField {
  const field = schema.fields.find((one) => !one.flat && sameName(one.table, table));
  if (field === undefined) throw new EtpError(mappingMessages.noSchemaTable({ schema: schema.name, name: table }));
  return field;
}

export function renameTable(mapping: Mapping, place: { schema: string; table: string }, table: string): Mapping {
  const schema = findSchema(mapping, place.schema);
  if (sameName(schema.table, place.table)) return changeSchema(mapping, schema.name, () => ({ ...schema, table }));
  const field = ownerOf(schema, place.table).longName;
  return changeField(mapping, { schema: schema.name, field }, (old) => ({ ...old, table }));
}

/** `field` may also be the column of the ISN, of an occurrence's number or of a part. */
export function renameField(mapping: Mapping, place: FieldPlace, column: string): Mapping {
  const schema = findSchema(mapping, place.schema);
  const isOld = (name: string | undefined): boolean => sameName(name, place.field);
  if (isOld(schema.isn)) return changeSchema(mapping, schema.name, () => ({ ...schema, isn: column }));
  const owner = schema.fields.find(({ index, parts }) => isOld(index) || parts?.some((part) => isOld(part.column)));
  return changeField(mapping, { ...place, field: owner?.longName ?? place.field }, (field) => {
    if (isOld(field.index) || field.kind === 'periodic') return { ...field, index: column };
    if (owner === undefined) return { ...field, column };
    return { ...field, parts: field.parts?.map((part) => (isOld(part.column) ? { ...part, column } : part)) };
  });
}

/** A group goes with its members. */
export function deleteField(mapping: Mapping, place: FieldPlace): Mapping {
  return changeSchema(mapping, place.schema, (schema) => {
    const field = findField(schema, place.field);
    const below = schema.fields.slice(schema.fields.indexOf(field) + 1);
    const end = field.kind === 'group' ? below.findIndex(({ level }) => level <= field.level) : 0;
    const gone = new Set([field, ...(end < 0 ? below : below.slice(0, end))]);
    const fields = schema.fields.filter((one) => !gone.has(one) && one.within !== field.longName);
    return { ...schema, fields, key: schema.key.filter((key) => fields.some(({ longName }) => longName === key)) };
  });
}

/** A table goes with its fields and with the tables below it. */
export function deleteTable(mapping: Mapping, place: { schema: string; table: string }): Mapping {
  const schema = findSchema(mapping, place.schema);
  if (sameName(schema.table, place.table)) throw new EtpError(mappingMessages.rootTable({ name: schema.table }));
  return deleteField(mapping, { schema: schema.name, field: ownerOf(schema, place.table).longName });
}

/** What is left out stays as it is. */
export function setOccurrences(
  mapping: Mapping,
  place: FieldPlace,
  { count, start, flat }: Partial<Occurrences> & { flat?: boolean },
): Mapping {
  return changeField(mapping, place, (field, schema) => {
    if (!repeats(field)) throw new EtpError(mappingMessages.noOccurrences({ field: field.longName }));
    const old = field.occurrences ?? { count: mapping.settings.occurrences, start: 1 };
    const occurrences = { count: count ?? old.count, start: start ?? old.start };
    const changed = { ...field, occurrences, flat: flat ?? field.flat };
    return flat === false ? withNames(schema, changed) : changed;
  });
}

export function flatten(mapping: Mapping, place: FieldPlace, occurrences: Partial<Occurrences> = {}): Mapping {
  return setOccurrences(mapping, place, { count: occurrences.count, start: occurrences.start, flat: true });
}

export function unflatten(mapping: Mapping, place: FieldPlace): Mapping {
  return setOccurrences(mapping, place, { flat: false });
}

/** Without an offset a part follows the one before it, and without a letter it has its field's format. */
export type PartRequest = Pick<Part, 'column' | 'length'> & Partial<Part>;

/** A part called FILLER only leaves a gap. No parts undo the redefinition. */
export function redefine(mapping: Mapping, place: FieldPlace, requests: PartRequest[]): Mapping {
  return changeField(mapping, place, (field, schema) => {
    if (requests.length > 0 && schema.key.includes(field.longName)) {
      throw new EtpError(mappingMessages.badRedefinition({ field: field.longName, reason: 'it is in the key' }));
    }
    const own = field.natural === undefined || field.natural.letter === 'U' ? 'A' : field.natural.letter;
    const parts: Part[] = [];
    let end = 0;
    for (const { column, length, offset = end, letter = own, decimals = 0 } of requests) {
      if (!sameName(column, 'FILLER')) parts.push({ offset, letter, length, decimals, column });
      end = offset + length;
    }
    return { ...field, parts: parts.length > 0 ? parts : undefined };
  });
}

/** In key order. With no fields, the ISN is the key again. */
export function setKey(mapping: Mapping, name: string, fields: string[]): Mapping {
  return changeSchema(mapping, name, (schema) => {
    const isIsn = fields.length === 1 && sameName(fields[0], schema.isn);
    return { ...schema, key: isIsn ? [] : fields.map((field) => findField(schema, field).longName) };
  });
}
