import type { DerivedDefinition, Fdt, FieldDefinition } from '../../adabas/fdt.js';
import type { FileId } from '../../adabas/file-id.js';
import { type GlobalOptions, withHome } from '../command.js';
import { printJson, printLines } from '../output.js';
import { tableLines } from '../report.js';

export async function runFields(options: GlobalOptions & { file: FileId; json?: boolean | undefined }): Promise<void> {
  const { dbid, fnr } = options.file;
  const fdt = await withHome(options, (home) => home.database(dbid).fdt(fnr));
  await (options.json ? printJson(fdt.fields.map(fieldToJson)) : printLines(fieldTable(fdt)));
}

function fieldToJson({ name, level, format, length, options, longName }: FieldDefinition): object {
  return { name, level, format: format ?? null, length, options, longName: longName ?? null };
}

function fieldTable({ fields, derived }: Fdt): string[] {
  const lines = tableLines(
    ['Level', 'Name', 'Length', 'Format', 'Options', 'Natural', 'Long name'],
    fields.map(fieldRow),
  );
  if (derived.length === 0) return lines;
  const headings = ['Kind', 'Name', 'Length', 'Format', 'Options', 'Made of', 'Long name'];
  return [...lines, '', ...tableLines(headings, derived.map(derivedRow))];
}

function fieldRow(field: FieldDefinition): (string | number)[] {
  const { level, name, length, format, options, dateTime, system, natural, longName = '' } = field;
  return [
    `${' '.repeat(level - 1)}${level}`,
    name,
    format === undefined ? '' : length,
    format ?? '',
    [...options, dateTime && `DT=E(${dateTime})`, system && `SY=${system}`].filter(Boolean).join(','),
    natural ? `${natural.letter}${'DLT'.includes(natural.letter) ? '' : digitsOf(natural)}` : '',
    longName,
  ];
}

function digitsOf({ length, decimals }: { length: number; decimals: number }): string {
  return decimals > 0 ? `${length}.${decimals}` : `${length || ''}`;
}

function derivedRow({
  kind,
  name,
  length,
  format,
  options,
  parts,
  longName = '',
}: DerivedDefinition): (string | number)[] {
  const sources = parts.map(({ parent, from, to }) => (kind === 'phonetic' ? parent : `${parent}(${from},${to})`));
  return [kind, name, length, format, options.join(','), sources.join(','), longName];
}
