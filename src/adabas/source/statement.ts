// The statements that open-systems sources and ADACMP cards have in common.
import { sourceMessages } from '../../messages/sources.js';
import type { DateTimeMask, FieldDefinition, FieldOption, Format, SystemFieldType } from '../fdt.js';
import type { DerivedDraft } from './draft.js';
import { excerpt, faultAt, type Line } from './line.js';

const FORMATS: Format[] = ['A', 'B', 'F', 'G', 'P', 'U', 'W'];
const SUPER_FORMATS: Format[] = ['A', 'B', 'U', 'W'];
// biome-ignore format: a list of short words
const OPTIONS: FieldOption[] =
  ['DE', 'UQ', 'XI', 'NU', 'FI', 'NC', 'NN', 'MU', 'PE', 'LA', 'LB', 'NB', 'NV', 'HF', 'TZ', 'CR', 'TR'];
const MASKS: DateTimeMask[] = ['DATE', 'TIME', 'DATETIME', 'TIMESTAMP', 'NATDATE', 'NATTIME', 'UNIXTIME', 'XTIMESTAMP'];
const SYSTEM_TYPES: SystemFieldType[] = ['TIME', 'SESSIONID', 'OPUSER', 'SESSIONUSER', 'JOBNAME'];

/** Removes the blanks around punctuation. Others stay, so that `1 0` is never read as ten. */
export function compact(text: string): string {
  return text
    .replace(/\s+/g, ' ')
    .replace(/ ?([,=()]) ?/g, '$1')
    .trim();
}

/** Reads `level,name[,length][,format][,option]...`. */
export function parseField({ place, text }: Line): FieldDefinition {
  const [level = '', name = '', ...rest] = compact(text).split(',');
  if (!/^\d+$/.test(level) || name === '') throw faultAt(place, sourceMessages.badField({ text: excerpt(text) }));
  const items = rest.filter((item) => item !== '').map((item) => item.toUpperCase());
  const length = /^\d+$/.test(items[0] ?? '') ? Number(items.shift()) : undefined;
  const format = FORMATS.find((letter) => letter === items[0]);
  const subject = (item: string): { field: string; item: string } => ({ field: excerpt(name), item: excerpt(item) });
  if (format !== undefined) items.shift();
  else if (items[0]?.length === 1) throw faultAt(place, sourceMessages.unknownFormat(subject(items[0])));
  const field: FieldDefinition = {
    name,
    level: Number(level),
    ...(format && { format }),
    length: length ?? 0,
    options: [],
  };
  for (const item of items) {
    if (!addOption(field, item)) throw faultAt(place, sourceMessages.unknownOption(subject(item)));
  }
  return field;
}

function addOption(field: FieldDefinition, item: string): boolean {
  // The count in MU(n) and PE(n) describes ADACMP's input, and is no limit in the file.
  const word = item === 'L4' ? 'LB' : item.replace(/^(MU|PE)\(\d+\)$/, '$1');
  const option = OPTIONS.find((known) => known === word);
  const mask = MASKS.find((known) => item === `DT=E(${known})`);
  const system = SYSTEM_TYPES.find((known) => item === `SY=${known}`);
  if (option !== undefined && !field.options.includes(option)) field.options.push(option);
  if (mask !== undefined) field.dateTime = mask;
  if (system !== undefined) field.system = system;
  return (option ?? mask ?? system) !== undefined;
}

/** Reads `name[,format][,UQ[,XI]]=parent(from,to)[,parent(from,to)]...`. */
export function parseDerived({ place, text }: Line, { indexed }: { indexed: boolean }): DerivedDraft {
  const [head = '', list = '', ...surplus] = compact(text).split('=');
  const [name = '', ...items] = head.split(',');
  const parts = list.split(/(?<=\)),/).map((part) => {
    const [, parent, from, to] = /^(\w+)\((\d+),(\d+)\)$/.exec(part) ?? [];
    if (parent !== undefined && surplus.length === 0) return { parent, from: Number(from), to: Number(to) };
    throw faultAt(place, sourceMessages.badDerived({ text: excerpt(text) }));
  });
  const derived: DerivedDraft = {
    kind: parts.length > 1 ? 'super' : 'sub',
    name,
    options: indexed ? ['DE'] : [],
    parts,
  };
  for (const item of new Set(items.map((word) => word.toUpperCase()))) {
    const format = SUPER_FORMATS.find((letter) => letter === item);
    if (format !== undefined) derived.format = format;
    else if (item === 'UQ' || item === 'XI') derived.options.push(item);
    else throw faultAt(place, sourceMessages.unknownOption({ field: excerpt(name), item: excerpt(item) }));
  }
  return derived;
}

export function phonetic(name: string, parent: string): DerivedDraft {
  return { kind: 'phonetic', name, options: ['DE'], parts: [{ parent, from: 1, to: 1 }] };
}
