import { FLAGS, type Mapping, type Noted, type Schema, type SchemaField } from './model.js';
import { showFormat } from './types.js';

export const FORMAT_VERSION = 1;

function word(value: string | number): string {
  const text = String(value);
  return /^[^\s"=#\\\p{C}][^\s"=\\\p{C}]*$/u.test(text) ? text : JSON.stringify(text);
}

function attributes(values: Record<string, string | number | undefined>): string[] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${word(value)}`));
}

function statement({ notes = [] }: Noted, indent: string, words: string[]): string[] {
  return [...notes.map((note) => `#${note}`), words.join(' ')].map((line) => (indent + line).trimEnd());
}

/** One line for each thing, in a fixed form, so that a change shows as a small difference. */
export function writeMapping(mapping: Mapping): string {
  const { ddmFolder, extensions, occurrences, logLevel } = mapping.settings;
  const lines = [
    ...statement(mapping, '', ['mapping', word(FORMAT_VERSION)]),
    `ddm-folder ${word(ddmFolder)}`,
    `extensions ${extensions.map(word).join(' ')}`,
    `occurrences ${occurrences}`,
    `log-level ${logLevel}`,
    ...mapping.schemas.flatMap((schema) => ['', ...schemaLines(schema)]),
  ];
  return `${lines.join('\n')}\n`;
}

function schemaLines(schema: Schema): string[] {
  const { name, ddm, target, table, isn, key } = schema;
  const head = ['schema', word(name), ...attributes({ ddm, target, table, isn }), schema.existing ? 'existing' : ''];
  return [
    ...statement(schema, '', head),
    ...schema.fields.flatMap(fieldLines),
    ...(key.length > 0 ? [`  key ${key.map(word).join(' ')}`] : []),
  ];
}

function fieldLines(field: SchemaField): string[] {
  const { kind, level, name, longName, natural, within, column, table, index, occurrences } = field;
  const format = natural === undefined ? '' : showFormat(natural);
  return [
    ...statement(field, '  ', [
      ...[kind.padEnd(9), word(level), word(name), word(longName).padEnd(24), format.padEnd(5)],
      ...attributes({ column, in: within, table, index, ...occurrences }),
      ...FLAGS.filter((flag) => field[flag]),
    ]),
    ...(field.parts ?? []).flatMap((part) =>
      statement(part, '    ', ['part', showFormat(part), ...attributes({ offset: part.offset, column: part.column })]),
    ),
  ];
}
