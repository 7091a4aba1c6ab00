import { located, type Message } from '../../messages/message.js';
import { sourceMessages } from '../../messages/sources.js';
import type { Fdt, FieldDefinition, Format, NaturalFormat } from '../fdt.js';
import type { Ddm } from './ddm-list.js';
import { type DdmRow, describeRow, isIndicator } from './ddm-rows.js';
import type { Definition } from './draft.js';
import { namesOf } from './from-ddm.js';
import { faultAt } from './line.js';

/** The Adabas formats that Natural can show in each of its own. */
const SHOWS: Record<NaturalFormat['letter'], Format[]> = {
  A: ['A', 'W'],
  U: ['A', 'W'],
  B: ['A', 'B', 'F', 'G', 'P', 'U', 'W'],
  N: ['B', 'F', 'P', 'U'],
  P: ['B', 'F', 'P', 'U'],
  I: ['B', 'F', 'P', 'U'],
  D: ['B', 'F', 'P', 'U'],
  T: ['B', 'F', 'P', 'U'],
  L: ['A', 'B', 'F', 'P', 'U'],
  F: ['G'],
};

/** Gives an FDT the long names, decimals and dates of a DDM. Formats, lengths and options stay the FDT's. */
export function addDdm(fdt: Fdt, ddm: Ddm): Definition {
  const names = new Set([...fdt.fields, ...fdt.derived].map(({ name }) => name));
  const rowsByName = new Map<string, DdmRow[]>();
  const warnings: Message[] = [];
  for (const row of ddm.rows().filter((candidate) => !isIndicator(candidate))) {
    const name = [row.name, row.name.toUpperCase()].find((spelling) => names.has(spelling));
    if (name === undefined) warnings.push(located(row.place, sourceMessages.notInFdt({ field: describeRow(row) })));
    else rowsByName.set(name, [...(rowsByName.get(name) ?? []), row]);
  }
  if (rowsByName.size === 0) throw faultAt(ddm.place, sourceMessages.nothingInCommon());
  const fields = fdt.fields.map((field) => withRows(field, rowsByName.get(field.name) ?? []));
  const derived = fdt.derived.map((definition) => {
    const longName = rowsByName.get(definition.name)?.[0]?.longName;
    return longName === undefined ? definition : { ...definition, longName };
  });
  return { fdt: { ...fdt, fields, derived }, warnings };
}

function withRows(field: FieldDefinition, rows: DdmRow[]): FieldDefinition {
  const [first] = rows;
  if (first === undefined) return field;
  const { format } = field;
  const fitting = rows.find(({ natural }) =>
    natural === undefined || format === undefined ? natural === format : SHOWS[natural.letter].includes(format),
  );
  if (fitting !== undefined)
    return { ...field, ...namesOf(rows), ...(fitting.natural && { natural: fitting.natural }) };
  const kindOf = (letter?: string): string => (letter === undefined ? 'a group' : `of format ${letter}`);
  const kinds = { inDdm: kindOf(first.natural?.letter), inFdt: kindOf(format) };
  throw faultAt(first.place, sourceMessages.ddmConflict({ field: describeRow(first), ...kinds }));
}
