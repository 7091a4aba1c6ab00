import type { Fdt, NaturalFormat } from '../adabas/fdt.js';
import { capacityOf } from '../adabas/fit.js';
import { valueTypeOf } from '../adabas/json/value-type.js';
import { type Derived, type Element, type Field, layoutOf, type PeriodicGroup } from '../adabas/layout.js';
import { mappingMessages } from '../messages/mapping.js';
import { EtpError } from '../messages/message.js';
import { EMPTY_MAPPING, groupOf, isDerived, repeats, type Schema, type SchemaField } from './model.js';
import { rootTableName, withFields } from './names.js';
import { showFormat } from './types.js';

const OCCURRENCES = { count: EMPTY_MAPPING.settings.occurrences, start: 1 };
const MAX_VARCHAR = 253;
/** The Adabas formats from which each Natural format can be had. */
const SOURCES: Record<NaturalFormat['letter'], string> = {
  ...{ A: 'AW', U: 'AW', B: 'ABFGPUW', F: 'G', L: 'ABFPU' },
  ...{ N: 'BFPU', P: 'BFPU', I: 'BFPU', D: 'BFPU', T: 'BFPU' },
};

/** The schema of a replicate that names no mapping: each field once, as long as it can get. */
export function schemaOfFdt(fdt: Fdt, name: string): Schema {
  const empty: Schema = { name, ddm: fdt.name ?? '', table: rootTableName(name), isn: 'isn', key: [], fields: [] };
  return withDerivedIndexes(withElements(empty, [...layoutOf(fdt).elements.values()]), fdt);
}

/** A sub- or superdescriptor has no column, and becomes an index on its parents'. */
export function withDerivedIndexes(schema: Schema, fdt: Fdt): Schema {
  const longNameOf = (parent: string) => schema.fields.find((field) => field.name === parent)?.longName ?? parent;
  const indexes = fdt.derived
    .filter(({ kind, options }) => kind !== 'phonetic' && options.includes('DE'))
    .map(({ parts }) => [...new Set(parts.map(({ parent }) => longNameOf(parent)))]);
  return { ...schema, indexes };
}

/** Adds the elementary fields and periodic groups, but no member of a group that the schema has left out. */
export function withElements(schema: Schema, elements: Element[]): Schema {
  let grown = schema;
  for (const element of elements) {
    if (element.kind !== 'field' && element.kind !== 'periodic') continue;
    const above = element.kind === 'field' ? element.periodic?.name : undefined;
    const group = grown.fields.find(({ kind, name }) => kind === 'periodic' && name === above);
    if (above !== undefined && group?.table === undefined && !group?.flat) continue;
    grown = withFields(grown, [{ ...fieldOf(element), within: group?.longName }]);
  }
  return grown;
}

function fieldOf(element: Field | PeriodicGroup): SchemaField {
  const { name, level, longName = name, options } = element.definition;
  if (element.kind === 'periodic') return { kind: 'periodic', level, name, longName, occurrences: OCCURRENCES };
  const type = valueTypeOf(element);
  return {
    ...{ kind: 'field', level, name, longName, natural: naturalOf(element) },
    ...{ descriptor: options.includes('DE'), unique: options.includes('UQ') },
    suppressed: element.nullSuppressed || element.nullable,
    ...(element.multiple && { multiple: true, occurrences: OCCURRENCES }),
    ...(type.kind === 'date' && { date: { mask: type.mask, utc: type.utc } }),
  };
}

function naturalOf(field: Field): NaturalFormat {
  const { natural, options } = field.definition;
  const type = valueTypeOf(field);
  const bytes = capacityOf(field);
  const plain = (letter: NaturalFormat['letter'], length = 0): NaturalFormat => ({ letter, length, decimals: 0 });
  switch (type.kind) {
    case 'text':
      if (natural?.letter === 'B' || (options.includes('NV') && options.includes('NB'))) return plain('B');
      return plain('A', bytes > MAX_VARCHAR ? 0 : bytes);
    case 'binary':
      return plain('B', field.length);
    case 'float':
      return plain('F', 8);
    case 'logical':
      return plain('L');
    case 'date':
      return plain(type.mask === 'DATE' || type.mask === 'NATDATE' ? 'D' : 'T');
    case 'decimal': {
      if (field.format === 'F' && type.decimals === 0) return plain('I', bytes);
      const digits = field.format === 'F' ? `${2n ** BigInt(bytes * 8 - 1)}`.length : bytes;
      const length = Math.max(0, (field.format === 'P' ? bytes * 2 - 1 : digits) - type.decimals);
      return { letter: 'N', length, decimals: type.decimals };
    }
  }
}

/** Refuses a schema that is not of this file. Adds what a DDM may not tell: what is unique, null or binary. */
export function fitSchema(schema: Schema, fdt: Fdt, file: string): Schema {
  const { elements } = layoutOf(fdt);
  const fields = schema.fields.map((field): SchemaField => {
    const element = elements.get(field.name);
    const reason = misfit(schema, field, element);
    if (reason !== undefined) {
      throw new EtpError(mappingMessages.notOfMaster({ field: field.longName, schema: schema.name, file, reason }));
    }
    if (element?.kind === 'derived') {
      const parents = element.parts.map((part) => part.field);
      const binary = field.natural?.letter === 'A' && parents.some(({ format }) => !'AWU'.includes(format));
      return { ...field, binary, suppressed: parents.some((parent) => parent.nullSuppressed || parent.nullable) };
    }
    if (element?.kind !== 'field' || field.kind !== 'field') return field;
    const { unique, suppressed, date } = fieldOf(element);
    const isDate = field.natural?.letter === (date?.mask.endsWith('DATE') ? 'D' : 'T');
    return { ...field, unique, suppressed, date: isDate ? date : undefined };
  });
  return { ...schema, fields };
}

function misfit(schema: Schema, field: SchemaField, element: Element | undefined): string | undefined {
  if (field.kind === 'group') return undefined;
  if (element === undefined) return `it has no ${field.name}`;
  const kind = isDerived(field) ? 'derived' : field.kind === 'periodic' ? 'periodic' : 'field';
  if (element.kind !== kind) return `its ${field.name} is another kind of field`;
  if (element.kind !== 'field' && element.kind !== 'derived') return undefined;
  if (!repeatsAlike(schema, field, element)) return `its ${field.name} repeats in another way`;
  if (field.kind === 'indicator' || field.natural === undefined) return undefined;
  const isSuper = element.kind === 'derived' && element.definition.kind === 'super';
  if (SOURCES[field.natural.letter].includes(element.format) || (isSuper && field.natural.letter === 'A')) return;
  return `its ${field.name} has format ${element.format}, which does not give ${showFormat(field.natural)}`;
}

function repeatsAlike(schema: Schema, field: SchemaField, element: Field | Derived): boolean {
  if (element.kind === 'derived') return repeats(field) === (element.multiple || element.periodic !== undefined);
  return repeats(field) === element.multiple && groupOf(schema, field)?.name === element.periodic?.name;
}
