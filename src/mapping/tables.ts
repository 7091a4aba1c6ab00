import { findField, groupOf, type Occurrences, type Part, repeats, type Schema, type SchemaField } from './model.js';
import { shorten } from './names.js';
import { type ColumnType, typeOfField, typeOfPart } from './types.js';

/** `occurrence` and `index` count from 1, and are given where the periodic group or the field is flat. */
export interface FieldSource {
  field: SchemaField;
  part?: Part | undefined;
  occurrence?: number | undefined;
  index?: number | undefined;
}

export interface Column {
  name: string;
  type: ColumnType;
  /** It takes blank or zero in place of NULL. */
  required: boolean;
  /** A number is the position of the root table's column that it repeats. */
  source: FieldSource | 'isn' | 'occurrence' | 'index' | number;
}

export interface Index {
  columns: string[];
  unique: boolean;
}

export interface Table {
  name: string;
  /** It has a row for each occurrence of this group, and in that for each value of this field. */
  group?: SchemaField | undefined;
  multiple?: SchemaField | undefined;
  columns: Column[];
  primaryKey: string[];
  /** The foreign key. Its columns have the same names in both tables. */
  parent?: { table: string; columns: string[] };
  indexes: Index[];
}

interface Tables {
  /** Its first column is the ISN. */
  root: Table;
  /** Parents come before their children. */
  children: Table[];
  /** The root's columns with which each child table starts. */
  link: string[];
}

export const allTables = ({ root, children }: Tables): Table[] => [root, ...children];

export function tablesOf(schema: Schema): Tables {
  const isn: Column = { name: schema.isn, type: { kind: 'integer', bytes: 8 }, required: true, source: 'isn' };
  const root: Table = { name: schema.table, columns: [isn], primaryKey: [isn.name], indexes: [] };
  const own = new Map<SchemaField, Table>();
  for (const field of schema.fields) {
    const group = groupOf(schema, field);
    if (repeats(field) && !field.flat && field.table !== undefined) {
      const over = field.kind === 'periodic' ? { group: field } : { group, multiple: field };
      own.set(field, { name: field.table, ...over, columns: [], primaryKey: [], indexes: [] });
    }
    const table = own.get(field) ?? (group && own.get(group)) ?? root;
    addColumns(table, field, table.group === undefined ? group?.occurrences : undefined);
  }
  const link = setKey(schema, root);
  for (const table of own.values()) linkChild(table, root, link, table.multiple && table.group && own.get(table.group));
  const tables = { root, children: [...own.values()], link };
  for (const parents of schema.indexes ?? []) indexParents(tables, parents);
  for (const table of allTables(tables)) table.indexes = table.indexes.filter(isNeeded(table));
  return tables;
}

function numbers(occurrences: Occurrences | undefined): (number | undefined)[] {
  return occurrences === undefined
    ? [undefined]
    : Array.from({ length: occurrences.count }, (_, at) => occurrences.start + at);
}

function addColumns(table: Table, field: SchemaField, flatGroup: Occurrences | undefined): void {
  if (field.column === undefined) return;
  for (const occurrence of numbers(flatGroup)) {
    for (const index of numbers(field.flat ? field.occurrences : undefined)) {
      const suffix = [occurrence, index].map((number) => (number ? `_${number}` : '')).join('');
      for (const part of field.parts ?? [undefined]) {
        const name = shorten((part?.column ?? field.column) + suffix);
        const type = part ? typeOfPart(part) : typeOfField(field);
        table.columns.push({ name, type, required: false, source: { field, part, occurrence, index } });
        if (!field.descriptor || part !== undefined || field.kind === 'indicator') continue;
        const single = field.within === undefined && !repeats(field) && !field.prefix;
        table.indexes.push({ columns: [name], unique: single && field.unique === true });
      }
    }
  }
}

function canBeNull({ suppressed, natural }: SchemaField): boolean {
  return suppressed === true || natural?.letter === 'D' || natural?.letter === 'T';
}

/** Gives the link. No primary key takes a NULL, so a key that can have one is a unique index beside the ISN. */
function setKey(schema: Schema, root: Table): string[] {
  const fields = schema.key.map((name) => findField(schema, name));
  const columns = fields.map(({ column = '' }) => column);
  if (fields.length === 0) return root.primaryKey;
  if (!schema.existing && fields.some(canBeNull)) root.indexes.unshift({ columns, unique: true });
  else {
    root.indexes.unshift({ columns: root.primaryKey, unique: true });
    root.primaryKey = columns;
    for (const column of root.columns) column.required ||= columns.includes(column.name);
  }
  return root.primaryKey;
}

function linkChild(table: Table, root: Table, link: string[], above: Table | undefined): void {
  const key = link.map((name): Column => {
    const source = root.columns.findIndex((column) => column.name === name);
    return { ...(root.columns[source] as Column), source };
  });
  for (const [field, source] of [[table.group, 'occurrence'] as const, [table.multiple, 'index'] as const]) {
    if (field?.index) key.push({ name: field.index, type: { kind: 'integer', bytes: 4 }, required: true, source });
  }
  table.columns.unshift(...key);
  table.primaryKey = key.map(({ name }) => name);
  table.parent = above ? { table: above.name, columns: above.primaryKey } : { table: root.name, columns: link };
}

function indexParents(tables: Tables, parents: string[]): void {
  for (const table of allTables(tables)) {
    const columns = parents.flatMap(
      (parent) =>
        table.columns.find(({ source }) => typeof source === 'object' && source.field.longName === parent)?.name ?? [],
    );
    if (columns.length === parents.length) table.indexes.push({ columns, unique: false });
  }
}

function isNeeded({ primaryKey }: Table): (index: Index, at: number, all: Index[]) => boolean {
  const text = (columns: string[]): string => columns.join('\0');
  return ({ columns }, at, all) =>
    text(columns) !== text(primaryKey) && all.findIndex((other) => text(other.columns) === text(columns)) === at;
}
