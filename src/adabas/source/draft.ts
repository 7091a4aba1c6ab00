import { located, type Message } from '../../messages/message.js';
import type { DerivedDefinition, DerivedPart, Fdt, FieldDefinition, Format } from '../fdt.js';
import { validateFdt } from './validate.js';

export interface Definition {
  fdt: Fdt;
  warnings: Message[];
}

/** Its length, and its format unless stated, follow from parents that may be defined further down. */
export type DerivedDraft = Omit<DerivedDefinition, 'format' | 'length'> & { format?: Format };

const PHONETIC_LENGTH = 20;
const MAX_ALPHA_LENGTH = 253;

/** Collects definitions with their places in the source. */
export class Draft {
  readonly #fields: FieldDefinition[] = [];
  readonly #derived: DerivedDraft[] = [];
  readonly #warnings: Message[] = [];
  readonly #places = new Map<object, string>();

  addField(place: string, field: FieldDefinition): void {
    this.#fields.push(field);
    this.#places.set(field, place);
  }

  addDerived(place: string, derived: DerivedDraft): void {
    this.#derived.push(derived);
    this.#places.set(derived, place);
  }

  warn(place: string, warning: Message): void {
    this.#warnings.push(located(place, warning));
  }

  /** `source` is the place of faults that belong to no line. */
  finish(source: string): Definition {
    this.#foldNames();
    const parents = new Map(this.#fields.map((field) => [field.name, field]));
    const derived = this.#derived.map((draft) => Object.assign(draft, shapeOf(draft, parents)));
    const fdt = { fields: this.#fields, derived };
    validateFdt(fdt, (definition) => (definition && this.#places.get(definition)) ?? source);
    return { fdt, warnings: this.#warnings };
  }

  /** Open systems allow `aa` beside `AA`. Only a file that makes use of that keeps its lower case. */
  #foldNames(): void {
    const definitions = [...this.#fields, ...this.#derived];
    const names = [...new Set(definitions.map(({ name }) => name))];
    if (new Set(names.map(upperCase)).size < names.length) return;
    for (const definition of definitions) definition.name = upperCase(definition.name);
    for (const part of this.#derived.flatMap(({ parts }) => parts)) part.parent = upperCase(part.parent);
  }
}

/** Leaves other letters alone: `ß` must not become the valid name `SS`. */
function upperCase(name: string): string {
  return name.replace(/[a-z]/g, (letter) => letter.toUpperCase());
}

/** A missing parent is left for the validation to report. */
function shapeOf(
  { kind, format, parts }: DerivedDraft,
  fields: Map<string, FieldDefinition>,
): { format: Format; length: number; parts: DerivedPart[] } {
  const parents = parts.map(({ parent }) => fields.get(parent));
  const length = parts.reduce((sum, { from, to }) => sum + to - from + 1, 0);
  switch (kind) {
    case 'phonetic': {
      const to = Math.min(parents[0]?.length || MAX_ALPHA_LENGTH, MAX_ALPHA_LENGTH);
      return { format: 'A', length: PHONETIC_LENGTH, parts: parts.map(({ parent }) => ({ parent, from: 1, to })) };
    }
    case 'sub': {
      const inherited = parents[0]?.format ?? 'A';
      // A packed part that leaves out the sign's byte gets a sign of its own.
      const signBytes = inherited === 'P' && parts[0]?.from !== 1 ? 1 : 0;
      return { format: inherited, length: length + signBytes, parts };
    }
    case 'super': {
      const text = parents.some((parent) => parent?.format === 'A' || parent?.format === 'W');
      return { format: format ?? (text ? 'A' : 'B'), length, parts };
    }
  }
}
