import type { NaturalFormat } from '../adabas/fdt.js';
import type { DateType } from '../adabas/json/dates.js';
import { mappingMessages } from '../messages/mapping.js';
import { EtpError } from '../messages/message.js';

export const LOG_LEVELS = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL', 'OFF'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface Settings {
  /** Relative to the mapping file's folder. */
  ddmFolder: string;
  /** In lower case, with their dot. */
  extensions: string[];
  /** What a new schema gives each MU field and periodic group. */
  occurrences: number;
  logLevel: LogLevel;
}

/** The comments above a statement of the file, which editing keeps. */
export interface Noted {
  notes?: string[];
}

export interface Occurrences {
  count: number;
  /** Counts from 1. */
  start: number;
}

/** A piece of a redefined field. Offset and length are in bytes, and in text in characters. */
export interface Part extends Noted {
  offset: number;
  letter: Exclude<NaturalFormat['letter'], 'U'>;
  length: number;
  decimals: number;
  column: string;
}

export const FIELD_KINDS = ['field', 'group', 'periodic', 'indicator', 'sub', 'super'] as const;

export const FLAGS = [
  'descriptor',
  'unique',
  /** NU or NC: it can be NULL. */
  'suppressed',
  'multiple',
  /** Of a sub- or superdescriptor: it has a value for each occurrence of a periodic group. */
  'periodic',
  /** It shows only the start of a text, for which the DDM has a longer row too. */
  'prefix',
  /** The DDM calls it text, but it is made of numbers as well. */
  'binary',
  'flat',
] as const;

/** A row of the DDM, and where it goes. */
export interface SchemaField extends Noted, Partial<Record<(typeof FLAGS)[number], boolean>> {
  kind: (typeof FIELD_KINDS)[number];
  level: number;
  name: string;
  /** Unique in its schema. */
  longName: string;
  /** A group has none. */
  natural?: NaturalFormat;
  /** The long name of its periodic group. */
  within?: string;
  /** A group has none. Flattened occurrences add their numbers to it. */
  column?: string;
  /** Of what repeats: its table, unless it is flat. A periodic group may do without. */
  table?: string;
  /** Of what repeats: the column with the occurrence's number. */
  index?: string;
  /** Of what repeats: the occurrences in the GFB, and if it is flat those that have columns. */
  occurrences?: Occurrences;
  parts?: Part[];
  /** From a master's FDT, never from a file. */
  date?: DateType;
}

export interface Schema extends Noted {
  name: string;
  ddm: string;
  /** A DBID that `etp db add` has named. Its URL and password stay out of the mapping. */
  target?: number;
  /** The root table, and its column for the ISN. */
  table: string;
  isn: string;
  /** Its tables are the user's, and are never created. */
  existing?: boolean;
  /** Long names, in key order. None for the ISN. */
  key: string[];
  fields: SchemaField[];
  /** From a master's FDT, never from a file: the long names of each derived descriptor's parents. */
  indexes?: string[][];
}

export interface Mapping extends Noted {
  settings: Settings;
  schemas: Schema[];
}

export const EMPTY_MAPPING: Mapping = {
  settings: { ddmFolder: '.', extensions: ['.systrans', '.ddm', '.nsd'], occurrences: 5, logLevel: 'INFO' },
  schemas: [],
};

export const isDerived = ({ kind }: SchemaField): boolean => kind === 'sub' || kind === 'super';

/** Whether it has occurrences of its own, apart from those of a group around it. */
export function repeats(field: SchemaField): boolean {
  return field.kind === 'periodic' || field.multiple === true || field.periodic === true;
}

export function groupOf(schema: Schema, { within }: SchemaField): SchemaField | undefined {
  return within === undefined ? undefined : schema.fields.find(({ longName }) => longName === within);
}

export function sameName(one: string | undefined, other: string): boolean {
  return one?.toLowerCase() === other.toLowerCase();
}

export function findSchema({ schemas }: Mapping, name: string): Schema {
  const schema = schemas.find((one) => sameName(one.name, name));
  if (schema !== undefined) return schema;
  throw new EtpError(mappingMessages.noSchema({ name, list: schemas.map((one) => one.name).join(', ') || 'none' }));
}

/** By its long name, else its column, else its short name. */
export function findField({ name: owner, fields }: Pick<Schema, 'name' | 'fields'>, name: string): SchemaField {
  const field =
    fields.find((one) => one.longName === name) ??
    fields.find((one) => sameName(one.longName, name)) ??
    fields.find((one) => sameName(one.column, name)) ??
    fields.find((one) => one.name === name);
  if (field === undefined) throw new EtpError(mappingMessages.noSchemaField({ owner, name }));
  return field;
}
