import { isDbid } from '../adabas/file-id.js';
import { EtpError, located } from '../messages/message.js';
import type { NamedText } from '../text/input.js';
import { addSchema, changeSettings } from './edit.js';
import {
  EMPTY_MAPPING,
  FIELD_KINDS,
  FLAGS,
  findField,
  type LogLevel,
  type Mapping,
  type Noted,
  repeats,
  type Schema,
  type SchemaField,
  type Settings,
} from './model.js';
import { rootTableName, withNames } from './names.js';
import { Statement, syntaxFault, wholeNumber } from './statement.js';
import { parseFormat } from './types.js';
import { checkField, validSchema } from './validate.js';
import { FORMAT_VERSION } from './write.js';

const SETTINGS = new Map<string, (statement: Statement) => Partial<Settings>>([
  ['ddm-folder', (statement) => ({ ddmFolder: statement.word('the folder') })],
  ['extensions', (statement) => ({ extensions: statement.rest() })],
  ['occurrences', (statement) => ({ occurrences: wholeNumber(statement.word('the number')) })],
  ['log-level', (statement) => ({ logLevel: statement.word('the level').toUpperCase() as LogLevel })],
]);

/** The mapping is valid. A fault names its line. */
export function readMapping({ name, text }: NamedText): Mapping {
  const at = <Result>(line: number, work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      throw error instanceof EtpError ? new EtpError(located(`${name}, line ${line}`, error.detail)) : error;
    }
  };
  let mapping: Mapping | undefined;
  const schemas = new Map<Schema, number>();
  let schema: Schema | undefined;
  let notes: string[] = [];
  const keepNotes = (holder: Noted): void => {
    if (notes.length > 0) holder.notes = [...(holder.notes ?? []), ...notes];
    notes = [];
  };
  const take = (statement: Statement, line: number): Noted => {
    const keyword = statement.word('the keyword').toLowerCase();
    if (mapping === undefined) {
      if (keyword !== 'mapping') throw syntaxFault(`a mapping starts with the line: mapping ${FORMAT_VERSION}`);
      const version = wholeNumber(statement.word('the version'));
      if (version !== FORMAT_VERSION) throw syntaxFault(`version ${version} needs another release of etp`);
      mapping = { ...EMPTY_MAPPING };
      return mapping;
    }
    const setting = SETTINGS.get(keyword);
    if (setting !== undefined) {
      mapping = changeSettings(mapping, setting(statement));
      return mapping;
    }
    if (keyword !== 'schema') return addTo(schema, keyword, statement, mapping.settings);
    schema = readSchema(statement);
    schemas.set(schema, line);
    return schema;
  };
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    at(index + 1, () => {
      const statement = new Statement(line);
      if (statement.note !== undefined) notes.push(statement.note);
      if (statement.isEmpty()) return;
      keepNotes(take(statement, index + 1));
      statement.end();
    });
  }
  let whole: Mapping = mapping ?? { ...EMPTY_MAPPING };
  keepNotes(whole);
  for (const [one, line] of schemas) whole = at(line, () => addSchema(whole, one));
  return whole;
}

function readSchema(statement: Statement): Schema {
  const name = statement.word("the schema's name");
  const target = statement.number('target');
  if (target !== undefined && !isDbid(target)) throw syntaxFault(`target ${target} is no DBID`);
  return {
    ...{ name, ddm: statement.value('ddm') ?? name, target, existing: statement.flag('existing') },
    ...{ table: statement.value('table') ?? rootTableName(name), isn: statement.value('isn') ?? 'isn' },
    ...{ key: [], fields: [] },
  };
}

/** Gives what keeps the statement's comments. */
function addTo(schema: Schema | undefined, keyword: string, statement: Statement, settings: Settings): Noted {
  const kind = FIELD_KINDS.find((one) => one === keyword);
  if (kind === undefined && keyword !== 'key' && keyword !== 'part') throw syntaxFault(`${keyword} is no keyword`);
  if (schema === undefined) throw syntaxFault(`${keyword} stands before the first schema`);
  if (kind !== undefined) {
    const given = readField(kind, statement, settings);
    // A periodic group over existing tables may have no table of its own.
    const field = { ...withNames(schema, given), ...(schema.existing && { table: given.table }) };
    schema.fields.push(field);
    checkField(schema, field);
    return field;
  }
  if (keyword === 'key') {
    if (schema.key.length > 0) throw syntaxFault('the schema has a key already');
    schema.key = statement.rest().map((name) => findField(schema, name).longName);
    return validSchema(schema);
  }
  const field = schema.fields.at(-1);
  if (field === undefined) throw syntaxFault('a part follows its field');
  const { letter, length, decimals } = readFormat(statement);
  const [last, column] = [field.parts?.at(-1), statement.value('column')];
  if (letter === 'U' || column === undefined) throw syntaxFault('a part has a column=, and no format U');
  const offset = statement.number('offset') ?? (last ? last.offset + last.length : 0);
  field.parts = [...(field.parts ?? []), { offset, letter, length, decimals, column }];
  checkField(schema, field);
  return field.parts.at(-1) ?? field;
}

function readFormat(statement: Statement): NonNullable<SchemaField['natural']> {
  const text = statement.word('the format');
  const format = parseFormat(text);
  if (format === undefined) throw syntaxFault(`${text} is no format such as A20, N7.2 or D`);
  return format;
}

function readField(kind: SchemaField['kind'], statement: Statement, settings: Settings): SchemaField {
  const [level, name] = [wholeNumber(statement.word('the level')), statement.word('the short name')];
  if (level < 1 || level > 7) throw syntaxFault(`level ${level} is not from 1 to 7`);
  if (!/^[A-Za-z][A-Za-z\d]$/.test(name)) throw syntaxFault(`${name} is no Adabas short name`);
  const field: SchemaField = { kind, level, name, longName: statement.word('the long name') };
  if (kind !== 'group' && kind !== 'periodic') field.natural = readFormat(statement);
  for (const flag of FLAGS) if (statement.flag(flag)) field[flag] = true;
  for (const place of ['column', 'table', 'index'] as const) field[place] = statement.value(place);
  field.within = statement.value('in');
  if (!repeats(field)) return field;
  const count = statement.number('count') ?? settings.occurrences;
  return { ...field, occurrences: { count, start: statement.number('start') ?? 1 } };
}
