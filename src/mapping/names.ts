import { createHash } from 'node:crypto';
import { mappingMessages } from '../messages/mapping.js';
import { EtpError } from '../messages/message.js';
import { printable } from '../messages/printable.js';
import { groupOf, repeats, type Schema, type SchemaField } from './model.js';

/** PostgreSQL's limit, and the lowest. It holds everywhere, so that a schema has the same names in every database. */
const MAX_NAME_BYTES = 63;
const HASH_LENGTH = 8;
/** PostgreSQL has these in every table. */
const SYSTEM_COLUMNS = ['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'];
/** Ours, SQLite's and PostgreSQL's. */
const RESERVED_TABLES = /^(?:etp|sqlite|pg)_/i;

/** Lower case, with an underscore for each character that is no letter or digit. */
export function sqlName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]|[^\0-\uffff]/gu, '_');
}

export function rootTableName(name: string): string {
  const plain = sqlName(name);
  return shorten(RESERVED_TABLES.test(`${plain}_`) ? `t_${plain}` : plain);
}

/** A name that is too long keeps its start, and ends in a hash of the whole. */
export function shorten(name: string): string {
  if (Buffer.byteLength(name) <= MAX_NAME_BYTES) return name;
  let start = name.slice(0, MAX_NAME_BYTES);
  while (Buffer.byteLength(start) > MAX_NAME_BYTES - HASH_LENGTH - 1) start = start.slice(0, -1);
  return `${start}_${createHash('sha256').update(name).digest('hex').slice(0, HASH_LENGTH)}`;
}

/** Refuses a name that one of the databases could not take even in quotes. */
export function checkName(name: string, what: 'table' | 'column'): void {
  const faults: [boolean, string][] = [
    [name === '' || name !== name.trim(), 'it is empty, or starts or ends with a blank'],
    [Buffer.byteLength(name) > MAX_NAME_BYTES, `it is longer than ${MAX_NAME_BYTES} bytes`],
    [printable(name) !== name || /[^\0-\uffff]/u.test(name), 'it has a control character or an emoji'],
    [what === 'table' && RESERVED_TABLES.test(name), 'names that start with etp_, sqlite_ or pg_ are reserved'],
    [what === 'column' && SYSTEM_COLUMNS.includes(name), 'PostgreSQL has a system column of that name'],
  ];
  const reason = faults.find(([found]) => found)?.[1];
  if (reason !== undefined) throw new EtpError(mappingMessages.badSqlName({ what, name: printable(name), reason }));
}

/**
 * Gives a field that is about to join the schema the names that it lacks. One that is taken gets the short name added.
 * Columns are unique in the whole schema, so that flattening can move them to another table.
 */
export function withNames(schema: Schema, field: SchemaField): SchemaField {
  const columns = [schema.isn, ...SYSTEM_COLUMNS, ...schema.fields.flatMap(({ column, index }) => [column, index])];
  const tables = [schema.table, ...schema.fields.map(({ table }) => table)];
  const free = (wanted: string, taken: (string | undefined)[]): string => {
    const used = new Set(taken.map((name) => name?.toLowerCase()));
    let name = shorten(wanted);
    for (let attempt = 1; used.has(name.toLowerCase()); attempt++) {
      name = shorten(`${wanted}_${sqlName(field.name)}${attempt > 1 ? `_${attempt}` : ''}`);
    }
    return name;
  };
  const own = sqlName(field.longName);
  const named = { ...field };
  if (field.natural !== undefined) named.column ??= free(own, columns);
  if (!repeats(field)) return named;
  const group = groupOf(schema, field);
  named.index ??= free(`${own}_index`, [...columns, named.column]);
  named.table ??= free([schema.table, ...(group ? [sqlName(group.longName)] : []), own].join('_'), tables);
  return named;
}

/** Adds fields at the end, with names. */
export function withFields(schema: Schema, fields: SchemaField[]): Schema {
  const grown = { ...schema, fields: [...schema.fields] };
  for (const field of fields) {
    const taken = grown.fields.some(({ longName }) => longName === field.longName);
    grown.fields.push(withNames(grown, taken ? { ...field, longName: `${field.longName}-${field.name}` } : field));
  }
  return grown;
}
