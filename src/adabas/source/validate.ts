import { EtpError, located, type Message } from '../../messages/message.js';
import { fdtMessages } from '../../messages/sources.js';
import type { DerivedDefinition, Fdt, FieldDefinition, FieldOption, Format } from '../fdt.js';
import { MAX_LA_LENGTH, MAX_LENGTH } from '../fdt.js';
import { excerpt } from './line.js';

type Definition = FieldDefinition | DerivedDefinition;

/** An elementary field, and the periodic group that holds it. */
interface Member {
  field: FieldDefinition;
  periodic: string | undefined;
}

const MAX_DEFINITIONS = 3214;
const MAX_LEVEL = 7;
const MAX_PARTS = 20;
const FIXED_LENGTHS: Partial<Record<Format, number[]>> = { F: [1, 2, 4, 8], G: [4, 8] };

const EXCLUSIVE: [FieldOption, FieldOption][] = [
  ['NU', 'FI'],
  ['NC', 'NU'],
  ['NC', 'FI'],
  ['NC', 'MU'],
  ['LA', 'LB'],
  ['LA', 'FI'],
  ['LB', 'FI'],
  ['LB', 'DE'],
];
const NEEDS: [FieldOption, FieldOption][] = [
  ['UQ', 'DE'],
  ['XI', 'UQ'],
  ['NN', 'NC'],
];

/**
 * Throws at the first fault. An FDT that passes is safe for `layoutOf`. `placeOf` gives the start of the message
 * for a definition or, without one, for the whole table.
 */
export function validateFdt(fdt: Fdt, placeOf?: (definition?: Definition) => string): void {
  const refuse = (fault: Message | undefined, definition?: Definition): void => {
    if (fault !== undefined) throw new EtpError(placeOf === undefined ? fault : located(placeOf(definition), fault));
  };
  if (fdt.fields.length === 0) refuse(fdtMessages.noFields());
  const names = new Set<string>();
  for (const definition of [...fdt.fields, ...fdt.derived]) {
    refuse(nameFault(definition.name, names), definition);
    names.add(definition.name);
  }

  const members = new Map<string, Member>();
  let periodic: string | undefined;
  for (const [index, field] of fdt.fields.entries()) {
    refuse(levelFault(field, fdt.fields[index - 1]), field);
    if (field.level === 1) periodic = field.options.includes('PE') ? field.name : undefined;
    if (field.format === undefined) refuse(groupFault(field, fdt.fields[index + 1]), field);
    else {
      refuse(lengthFault(field, field.format) ?? optionFault(field) ?? fieldFault({ field, periodic }), field);
      members.set(field.name, { field, periodic });
    }
  }
  for (const derived of fdt.derived) refuse(optionFault(derived) ?? derivedFault(derived, members), derived);
}

function nameFault(field: string, earlier: Set<string>): Message | undefined {
  if (!/^[A-Za-z][A-Za-z\d]$/.test(field) || /^E\d$/.test(field)) return fdtMessages.badName({ name: excerpt(field) });
  if (earlier.has(field)) return fdtMessages.repeatedName({ field });
  return earlier.size < MAX_DEFINITIONS ? undefined : fdtMessages.tooManyFields({ field, limit: MAX_DEFINITIONS });
}

function levelFault({ name: field, level }: FieldDefinition, previous?: FieldDefinition): Message | undefined {
  if (!Number.isInteger(level) || level < 1 || level > MAX_LEVEL) return fdtMessages.badLevel({ field, level });
  const deepest = previous === undefined ? 1 : previous.level + (previous.format === undefined ? 1 : 0);
  return level > deepest ? fdtMessages.noGroupAbove({ field, level, above: level - 1 }) : undefined;
}

function groupFault(group: FieldDefinition, next?: FieldDefinition): Message | undefined {
  const { name: field, level, options } = group;
  if (group.length !== 0 || options.some((option) => option !== 'PE') || group.dateTime || group.system) {
    return fdtMessages.noFormat({ field });
  }
  if (options.includes('PE') && level > 1) return fdtMessages.misplacedPeriodic({ field });
  return next === undefined || next.level <= level ? fdtMessages.emptyGroup({ field }) : undefined;
}

function lengthFault({ name: field, length, options }: FieldDefinition, format: Format): Message | undefined {
  const fixed = FIXED_LENGTHS[format];
  const most = options.includes('LA') || options.includes('LB') ? MAX_LA_LENGTH : MAX_LENGTH[format];
  if (fixed?.includes(length) ?? (Number.isInteger(length) && length >= 0 && length <= most)) return undefined;
  return fdtMessages.badLength({ field, length, format, allowed: fixed?.join(', ') ?? `up to ${most}` });
}

function optionFault({ name: field, options }: Definition): Message | undefined {
  const clash = EXCLUSIVE.find((pair) => pair.every((option) => options.includes(option)));
  if (clash !== undefined) return fdtMessages.optionClash({ field, option: clash[0], other: clash[1] });
  const lack = NEEDS.find(([option, needed]) => options.includes(option) && !options.includes(needed));
  return lack && fdtMessages.optionNeeds({ field, option: lack[0], needed: lack[1] });
}

function fieldFault({ field: definition, periodic }: Member): Message | undefined {
  const { name: field, format, length, options, dateTime, system } = definition;
  const text = format === 'A' || format === 'W';
  if (options.includes('PE')) return fdtMessages.misplacedPeriodic({ field });
  if (options.includes('NC') && periodic !== undefined) {
    return fdtMessages.optionClash({ field, option: 'NC', other: `the periodic group ${periodic}` });
  }
  const needs: [option: string, unmet: boolean, needed: string][] = [
    ['LA', options.includes('LA') && !text, 'format A or W'],
    ['LB', options.includes('LB') && !text, 'format A or W'],
    ['NB', options.includes('NB') && !text, 'format A or W'],
    ['FI', options.includes('FI') && length === 0, 'a length'],
    ['DT', dateTime !== undefined && (text || format === 'G'), 'format B, F, P or U'],
    ['TZ', options.includes('TZ') && dateTime === undefined, 'DT'],
    ['CR', options.includes('CR') && system === undefined, 'SY'],
  ];
  const lack = needs.find(([, unmet]) => unmet);
  return lack && fdtMessages.optionNeeds({ field, option: lack[0], needed: lack[2] });
}

function derivedFault(derived: DerivedDefinition, members: Map<string, Member>): Message | undefined {
  const { name: field, kind, format, length, parts } = derived;
  const [least, most] = kind === 'super' ? [2, MAX_PARTS] : [1, 1];
  if (parts.length < least || parts.length > most) return fdtMessages.partCount({ field, count: parts.length });
  const parents = new Set<Member>();
  for (const { parent, from, to } of parts) {
    const member = members.get(parent);
    if (member?.field.format === undefined) return fdtMessages.unknownParent({ field, parent: excerpt(parent) });
    const reason = unfitParent(derived, member.field);
    if (reason !== undefined) return fdtMessages.unfitParent({ field, parent, reason });
    if (from < 1 || to < from || to > MAX_LENGTH.A) return fdtMessages.badRange({ field, parent, from, to });
    parents.add(member);
  }
  const multiples = [...parents].filter((member) => member.field.options.includes('MU'));
  const groups = new Set([...parents].flatMap((member) => member.periodic ?? []));
  if (multiples.length > 1 || groups.size > 1) return fdtMessages.mixedRepetition({ field });
  if (length <= MAX_LENGTH[format]) return undefined;
  return fdtMessages.badLength({ field, length, format, allowed: `up to ${MAX_LENGTH[format]}` });
}

function unfitParent({ kind, format }: DerivedDefinition, parent: FieldDefinition): string | undefined {
  if (parent.options.includes('LB')) return 'is a large object';
  if (parent.format === 'G') return 'is a floating-point field';
  if (kind === 'phonetic' && parent.format !== 'A') return 'is not alphanumeric';
  return kind === 'super' && format === 'U' && parent.format !== 'U' ? 'is not unpacked' : undefined;
}
