import { EtpError } from '../../messages/message.js';
import { recordMessages } from '../../messages/records.js';
import type { Element, Field, Layout, PeriodicGroup } from '../layout.js';
import { showJson } from './parse.js';

export const ISN_KEY = 'isn';

type Meaning = Element | typeof ISN_KEY | 'ambiguous';

interface Names {
  exact: Map<string, Meaning>;
  folded: Map<string, Meaning>;
}

const namesByLayout = new WeakMap<Layout, Names>();

function fold(name: string): string {
  return name
    .trim()
    .toUpperCase()
    .replace(/[_\s]+/g, '-');
}

function longNamesOf({ definition }: Element): string[] {
  const aliases = ('aliases' in definition && definition.aliases) || [];
  return definition.longName === undefined ? aliases : [definition.longName, ...aliases];
}

/** Short names and `isn` win over long names that are spelled the same. */
function tabulate(layout: Layout, spell: (name: string) => string): Map<string, Meaning> {
  const tableOf = (namesOf: (element: Element) => string[]): Map<string, Meaning> => {
    const table = new Map<string, Meaning>();
    for (const element of layout.elements.values()) {
      for (const name of namesOf(element).map(spell)) {
        table.set(name, (table.get(name) ?? element) === element ? element : 'ambiguous');
      }
    }
    return table;
  };
  return new Map([...tableOf(longNamesOf), ...tableOf(({ name }) => [name]), [spell(ISN_KEY), ISN_KEY]]);
}

/** What a key names, if anything: by its exact spelling, else in any letter case and with `_` or a blank for `-`. */
export function meaningOf(layout: Layout, key: string): Meaning | undefined {
  let names = namesByLayout.get(layout);
  if (names === undefined) {
    names = { exact: tabulate(layout, (name) => name), folded: tabulate(layout, fold) };
    namesByLayout.set(layout, names);
  }
  return names.exact.get(key) ?? names.folded.get(fold(key));
}

/** Refuses a key that names nothing that can be given a value. */
export function resolveKey(layout: Layout, key: string): Field | PeriodicGroup | typeof ISN_KEY {
  const meaning = meaningOf(layout, key);
  if (meaning === undefined) throw new EtpError(recordMessages.unknownField({ key: showJson(key) }));
  if (meaning === 'ambiguous') throw new EtpError(recordMessages.ambiguousField({ key: showJson(key) }));
  if (meaning === ISN_KEY || meaning.kind === 'field' || meaning.kind === 'periodic') return meaning;
  const field = describeField(meaning);
  if (meaning.kind === 'group') {
    const members = meaning.fields.map(({ name }) => name).join(', ');
    throw new EtpError(recordMessages.plainGroup({ field, members }));
  }
  const parents = [...new Set(meaning.parts.map((part) => part.field.name))].join(', ');
  throw new EtpError(recordMessages.derivedField({ field, parents }));
}

/** The long name where it leads back to the same field, else the short one. */
export function longKeyOf(layout: Layout, element: Element): string {
  const { longName } = element.definition;
  const usable = longName !== undefined && longName !== '__proto__' && meaningOf(layout, longName) === element;
  return usable ? longName : element.name;
}

/** Where a value stands in its record. Both count from 1. */
export interface Position {
  /** In the periodic group. */
  occurrence?: number;
  /** In the MU field. */
  index?: number;
}

/** Such as `Field AT (BONUS), occurrence 2, value 1,`: the subject of a message. */
export function describeField(element: Element, { occurrence, index }: Position = {}): string {
  const places = [occurrence && `, occurrence ${occurrence}`, index && `, value ${index}`].filter(Boolean);
  return `Field ${bothNames(element)}${places.join('')}${places.length > 0 ? ',' : ''}`;
}

export function bothNames({ name, definition }: Element): string {
  return definition.longName === undefined ? name : `${name} (${definition.longName})`;
}
