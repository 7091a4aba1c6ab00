import type { DerivedDefinition, Fdt, FieldDefinition, Format } from './fdt.js';

/** An elementary field. `slot` is its place in the record, or in an occurrence of its periodic group. */
export interface Field {
  kind: 'field';
  name: string;
  definition: FieldDefinition;
  format: Format;
  length: number;
  slot: number;
  periodic: PeriodicGroup | undefined;
  multiple: boolean;
  nullSuppressed: boolean;
  /** Has the NC option, and so an SQL null apart from blank or zero. */
  nullable: boolean;
}

/** `fields` holds the elementary fields at any depth below a group, in order. */
export interface Group {
  kind: 'group';
  name: string;
  definition: FieldDefinition;
  fields: Field[];
  periodic: PeriodicGroup | undefined;
}

export interface PeriodicGroup {
  kind: 'periodic';
  name: string;
  definition: FieldDefinition;
  fields: Field[];
  slot: number;
}

export interface Derived {
  kind: 'derived';
  name: string;
  definition: DerivedDefinition;
  format: Format;
  length: number;
  parts: { field: Field; from: number; to: number }[];
  periodic: PeriodicGroup | undefined;
  multiple: boolean;
}

export type Element = Field | Group | PeriodicGroup | Derived;

/** An FDT with its names resolved. */
export interface Layout {
  fdt: Fdt;
  /** What each slot of a record holds. */
  slots: (Field | PeriodicGroup)[];
  /** All elementary fields, in FDT order. */
  fields: Field[];
  /** By short name, in FDT order. */
  elements: Map<string, Element>;
  descriptors: (Field | Derived)[];
}

const layouts = new WeakMap<Fdt, Layout>();

/** The FDT must be valid, and must not change afterwards: its layout is cached. */
export function layoutOf(fdt: Fdt): Layout {
  let layout = layouts.get(fdt);
  if (layout === undefined) {
    layout = { fdt, slots: [], fields: [], elements: new Map(), descriptors: [] };
    addFields(layout);
    addDerived(layout);
    layouts.set(fdt, layout);
  }
  return layout;
}

function addFields(layout: Layout): void {
  let above: (Group | PeriodicGroup)[] = [];
  for (const definition of layout.fdt.fields) {
    const { name, format, length, options, level } = definition;
    above = above.filter((group) => group.definition.level < level);
    const periodic = above[0]?.kind === 'periodic' ? above[0] : undefined;
    if (format === undefined) {
      const group: Group | PeriodicGroup = options.includes('PE')
        ? { kind: 'periodic', name, definition, fields: [], slot: layout.slots.length }
        : { kind: 'group', name, definition, fields: [], periodic };
      if (group.kind === 'periodic') layout.slots.push(group);
      layout.elements.set(name, group);
      above.push(group);
      continue;
    }
    const field: Field = {
      kind: 'field',
      name,
      definition,
      format,
      length,
      slot: (periodic?.fields ?? layout.slots).length,
      periodic,
      multiple: options.includes('MU'),
      nullSuppressed: options.includes('NU'),
      nullable: options.includes('NC'),
    };
    if (periodic === undefined) layout.slots.push(field);
    for (const group of above) group.fields.push(field);
    layout.fields.push(field);
    layout.elements.set(name, field);
    if (options.includes('DE')) layout.descriptors.push(field);
  }
}

function addDerived(layout: Layout): void {
  for (const definition of layout.fdt.derived) {
    const parts = definition.parts.map(({ parent, from, to }) => {
      const field = layout.elements.get(parent);
      if (field?.kind !== 'field') throw new Error(`${definition.name} is derived from ${parent}, which is no field`);
      return { field, from, to };
    });
    const derived: Derived = {
      kind: 'derived',
      name: definition.name,
      definition,
      format: definition.format,
      length: definition.length,
      parts,
      periodic: parts.find((part) => part.field.periodic !== undefined)?.field.periodic,
      multiple: parts.some((part) => part.field.multiple),
    };
    layout.elements.set(derived.name, derived);
    if (definition.options.includes('DE')) layout.descriptors.push(derived);
  }
}
