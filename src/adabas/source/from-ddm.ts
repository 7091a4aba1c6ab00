import { fdtMessages, sourceMessages } from '../../messages/sources.js';
import type { FieldDefinition, FieldOption, Format, NaturalFormat } from '../fdt.js';
import { MAX_LA_LENGTH, MAX_LENGTH } from '../fdt.js';
import { type DdmRow, describeRow, isDerived, isIndicator } from './ddm-rows.js';
import { Draft } from './draft.js';
import { excerpt, faultAt } from './line.js';

/** A field or group, with every row that shows it. */
interface Node {
  rows: [DdmRow, ...DdmRow[]];
  members: Node[];
}

interface Storage {
  format: Format;
  length: number;
  options: FieldOption[];
}

/** Rebuilds as much of the FDT as a DDM tells. */
export function draftFromDdm(rows: DdmRow[]): Draft {
  const draft = new Draft();
  const fieldRows = rows.filter((row) => !isDerived(row) && !isIndicator(row));
  const nullable = new Set(rows.filter((row) => /^N@/i.test(row.longName)).map(({ name }) => name));
  const add = (node: Node, level: number, inPeriodic: boolean): void => {
    const [row] = node.rows;
    const periodic = row.type === 'P';
    if (row.natural !== undefined) {
      const repeats = inPeriodic || node.rows.some(({ type }) => type === 'M');
      const sqlNull = !repeats && (nullable.has(row.name) || row.suppression === 'M');
      draft.addField(row.place, { name: row.name, level, ...fieldOf(node.rows, row.natural, sqlNull) });
    } else if (hasFields(node)) {
      const options: FieldOption[] = periodic ? ['PE'] : [];
      draft.addField(row.place, { name: row.name, level, length: 0, options, ...namesOf(node.rows) });
      for (const member of node.members) add(member, level + 1, inPeriodic || periodic);
    } else draft.warn(row.place, sourceMessages.groupLeftOut({ field: describeRow(row) }));
  };
  for (const node of treeOf(fieldRows)) add(node, 1, false);
  addDerived(
    draft,
    rows.filter((row) => isDerived(row) && !isIndicator(row)),
    fieldRows,
  );
  return draft;
}

/** The first of the rows that show most of the field, as MIDDLE-NAME does beside MIDDLE-I. */
function wholeView(rows: DdmRow[]): DdmRow | undefined {
  let [whole] = rows;
  for (const row of rows) {
    const [own, other] = [whole?.natural, row.natural];
    const alike = own !== undefined && other?.letter === own.letter && other.decimals === own.decimals;
    if (alike && own.length > 0 && other.length > own.length) whole = row;
  }
  return whole;
}

/** The row that shows the whole field gives the long name, and the others aliases. */
export function namesOf(rows: DdmRow[]): Pick<FieldDefinition, 'longName' | 'aliases'> {
  const [longName, ...aliases] = new Set([wholeView(rows) ?? [], rows].flat().map((row) => row.longName));
  return aliases.length > 0 ? { longName, aliases } : { longName };
}

/** A short name stands where it first appears. A group that is shown again may bring more members. */
function treeOf(rows: DdmRow[]): Node[] {
  const top: Node[] = [];
  const nodes = new Map<string, Node>();
  const open: Node[][] = [top];
  for (const row of rows) {
    const { place, level, name } = row;
    const field = describeRow(row);
    if (level < 1 || level > 7) throw faultAt(place, fdtMessages.badLevel({ field, level }));
    const siblings = open[level - 1];
    if (siblings === undefined) throw faultAt(place, fdtMessages.noGroupAbove({ field, level, above: level - 1 }));
    let node = nodes.get(name);
    if (node === undefined) {
      node = { rows: [row], members: [] };
      nodes.set(name, node);
      siblings.push(node);
    } else if (row.natural === undefined && (node.rows[0].natural !== undefined || node.rows[0].level !== level)) {
      throw faultAt(place, fdtMessages.repeatedName({ field }));
    } else node.rows.push(row);
    open.length = level;
    if (row.natural === undefined) open.push(node.members);
  }
  return top;
}

function hasFields(node: Node): boolean {
  return node.rows[0].natural !== undefined || node.members.some(hasFields);
}

function fieldOf(rows: Node['rows'], first: NaturalFormat, sqlNull: boolean): Omit<FieldDefinition, 'name' | 'level'> {
  const [row] = rows;
  const natural = wholeView(rows)?.natural ?? first;
  const { format, length, options: storage } = storageOf(row, natural);
  const options = new Set<FieldOption>();
  if (rows.some(({ descriptor }) => descriptor !== '')) options.add('DE');
  if (rows.some(({ descriptor }) => descriptor === 'U')) options.add('UQ');
  if (sqlNull) options.add('NC');
  else if (row.suppression === 'N') options.add('NU');
  else if (row.suppression === 'F' && length > 0) options.add('FI');
  if (rows.some(({ type }) => type === 'M')) options.add('MU');
  for (const option of storage) options.add(option);
  return { format, length, options: [...options], ...namesOf(rows), natural };
}

function storageOf(row: DdmRow, { letter, length, decimals }: NaturalFormat): Storage {
  const plain = (format: Format, bytes: number): Storage => ({ format, length: bytes, options: [] });
  const digits = length + decimals;
  switch (letter) {
    case 'A':
      return textStorage(row, 'A', length);
    case 'U':
      return textStorage(row, 'W', length * 2);
    case 'B':
      if (length > 0 && length <= MAX_LENGTH.B) return plain('B', length);
      // Adabas keeps long binary values in alphanumeric fields that it leaves as they are.
      return { format: 'A', length: 0, options: [longOption(row, length), 'NB', 'NV'] };
    case 'N':
    case 'P':
      if (digits < 1 || digits > MAX_LENGTH.U) {
        throw faultAt(row.place, sourceMessages.badDigits({ field: describeRow(row), digits }));
      }
      return letter === 'N' ? plain('U', digits) : plain('P', Math.floor(digits / 2) + 1);
    case 'I':
      return plain('F', length);
    case 'F':
      return plain('G', length);
    case 'D':
      return plain('P', 4);
    case 'T':
      return plain('P', 7);
    case 'L':
      return plain('B', 1);
  }
}

function textStorage(row: DdmRow, format: 'A' | 'W', bytes: number): Storage {
  const options = (['NB', 'NV'] as const).filter((option) => row.options.includes(option));
  const long = bytes === 0 || bytes > MAX_LENGTH[format] || row.options.some((option) => /^L[AB]$/.test(option));
  return long
    ? { format, length: 0, options: [longOption(row, bytes), ...options] }
    : { format, length: bytes, options };
}

function longOption({ options, descriptor }: DdmRow, bytes: number): FieldOption {
  if (options.includes('LA') || descriptor !== '') return 'LA';
  return options.includes('LB') || bytes === 0 || bytes > MAX_LA_LENGTH ? 'LB' : 'LA';
}

function addDerived(draft: Draft, rows: DdmRow[], fieldRows: DdmRow[]): void {
  const elementary = fieldRows.filter((row) => row.natural !== undefined);
  const shortNames = new Map(elementary.map((row) => [row.longName.toUpperCase(), row.name]));
  // A row that has the short name of an earlier one is another view of it.
  const seen = new Set(fieldRows.map(({ name }) => name));
  for (const row of rows.toSorted((a, b) => Number(b.sources.length > 0) - Number(a.sources.length > 0))) {
    if (seen.has(row.name)) continue;
    seen.add(row.name);
    const { place, name, longName, descriptor, sources } = row;
    const field = describeRow(row);
    const parts = sources.map(({ longName: source, from, to }) => {
      return { parent: shortNames.get(source.toUpperCase()) ?? '', from, to };
    });
    const missing = sources.find((source) => !shortNames.has(source.longName.toUpperCase()));
    if (descriptor === 'H') draft.warn(place, sourceMessages.unsupported({ kind: 'Hyperdescriptor', field }));
    else if (sources.length === 0) draft.warn(place, sourceMessages.noSources({ field }));
    else if (missing) draft.warn(place, sourceMessages.unknownSource({ field, source: excerpt(missing.longName) }));
    else {
      const kind = descriptor === 'P' ? 'phonetic' : parts.length > 1 ? 'super' : 'sub';
      const options: FieldOption[] = descriptor === 'N' ? [] : ['DE'];
      if (descriptor === 'U' && kind === 'super') options.push('UQ');
      draft.addDerived(place, {
        kind,
        name,
        options,
        parts,
        longName,
        ...(row.natural?.letter === 'A' && { format: 'A' }),
      });
    }
  }
}
