import type { DerivedDefinition, Fdt, FieldDefinition } from './fdt.js';
import { type Element, layoutOf } from './layout.js';

type Definition = FieldDefinition | DerivedDefinition;

/** How one FDT goes beyond another. */
interface Extension {
  fields: string[];
  descriptors: string[];
  /** The first thing that would change the meaning of stored records or index entries. */
  fault?: { field: string; what: 'leaves out' | 'moves' } | { field: string; from: string; to: string };
}

const INDEXING = ['DE', 'UQ', 'XI'];

const isIndexed = (definition?: Definition): boolean => definition?.options.includes('DE') === true;

/** What must stay as it is, much as an FDT spells it. */
function essence({ definition }: Element, withIndexing: boolean): string {
  const options = definition.options.filter((option) => withIndexing || !INDEXING.includes(option)).sort();
  const own =
    'parts' in definition
      ? [definition.kind, ...definition.parts.map(({ parent, from, to }) => `${parent}(${from},${to})`)]
      : [definition.dateTime && `DT=E(${definition.dateTime})`, definition.system && `SY=${definition.system}`];
  return [String(definition.length), definition.format, ...options, ...own].filter(Boolean).join(',');
}

function placeOf(element: Element): string {
  if (element.kind === 'field') return `${element.periodic?.name} ${element.slot}`;
  return element.kind === 'periodic' ? String(element.slot) : '';
}

export function extensionOf(old: Fdt, next: Fdt): Extension {
  const [before, after] = [layoutOf(old), layoutOf(next)];
  const extension: Extension = {
    fields: after.fields.filter(({ name }) => !before.elements.has(name)).map(({ name }) => name),
    descriptors: after.descriptors
      .filter(({ name }) => !isIndexed(before.elements.get(name)?.definition))
      .map(({ name }) => name),
  };
  for (const [field, element] of before.elements) {
    const twin = after.elements.get(field);
    if (twin === undefined) {
      extension.fault ??= { field, what: 'leaves out' };
      continue;
    }
    const indexed = isIndexed(element.definition);
    const [from, to] = [essence(element, indexed), essence(twin, indexed)];
    if (from !== to) extension.fault ??= { field, from, to };
    else if (placeOf(element) !== placeOf(twin)) extension.fault ??= { field, what: 'moves' };
  }
  return extension;
}

/** An FDT that comes without its DDM keeps the names and decimals that the file has. */
export function withNamesOf(old: Fdt, next: Fdt): Fdt {
  const { elements } = layoutOf(old);
  const named = <One extends Definition>(definition: One): One => {
    const own: Partial<FieldDefinition> = elements.get(definition.name)?.definition ?? {};
    if (definition.longName !== undefined || own.longName === undefined) return definition;
    const { longName, aliases, natural } = own;
    return { ...definition, longName, ...(aliases && { aliases }), ...(natural && { natural }) };
  };
  return { name: next.name ?? old.name, fields: next.fields.map(named), derived: next.derived.map(named) };
}

/** The fields of `next`, with no descriptors but those of `old`. */
export function withDescriptorsOf(old: Fdt, next: Fdt): Fdt {
  const { elements } = layoutOf(old);
  const fields = next.fields.map((field) => {
    const own = elements.get(field.name)?.definition;
    return (
      (own as FieldDefinition | undefined) ?? {
        ...field,
        options: field.options.filter((option) => !INDEXING.includes(option)),
      }
    );
  });
  return { name: old.name, fields, derived: old.derived };
}
