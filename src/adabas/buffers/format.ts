import type { Bytes } from '../bytes.js';
import type { Slots } from '../image.js';
import type { Derived, Element, Field, Group, Layout, PeriodicGroup } from '../layout.js';
import type { Caller } from './caller.js';
import { conversionOf, convert, isLong, isText, type Standard } from './conversion.js';
import { compileCriterion } from './criterion.js';
import { placed, Refusal } from './fault.js';
import { type Entry, type FieldEntry, LAST, parseFormat, type Span } from './format-syntax.js';
import type { Override } from './scanner.js';
import type { NullStep, Step, ValueStep } from './steps.js';

/** One record format of a format buffer. */
export interface Choice {
  /** Of a conditional format. */
  test: ((slots: Slots) => boolean) | undefined;
  steps: Step[];
  /** MU fields that are named without any index. An update replaces all their values. */
  replaced: Field[];
}

/** A format buffer that has been checked against a file. It serves for reading and for updating. */
export interface CompiledFormat {
  layout: Layout;
  caller: Caller;
  choices: Choice[];
  /** It names nothing, so a search need not read its first record. */
  empty: boolean;
}

const COUNT: Standard = { format: 'B', length: 1, options: [] };
const LENGTH: Standard = { format: 'B', length: 4, options: [] };
const DAYLIGHT: Standard = { format: 'F', length: 2, options: [] };
/** Bounds the work that nested index ranges can ask for. */
const MAX_VALUES = 1 << 20;
const MAX_ELEMENTS = 1 << 16;

export function compileFormat(layout: Layout, text: Bytes, caller: Caller): CompiledFormat {
  const all = { elements: 0 };
  const choices = parseFormat(text, caller).map(({ criterion, entries }): Choice => {
    const test = criterion && at(criterion, () => compileCriterion(layout, criterion, caller));
    const compiler = new Compiler(layout, caller, all);
    const steps = entries.flatMap((entry) => at(entry, () => compiler.compile(entry)));
    return { test, steps, replaced: compiler.finish() };
  });
  return { layout, caller, choices, empty: choices.every((choice) => choice.steps.length === 0) };
}

function at<Result>({ offset, name }: { offset: number; name?: string }, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw placed(error, { buffer: 'F', offset, field: name });
  }
}

const isOpen = (span: Span | undefined): boolean => span !== undefined && span.to === LAST && span.from !== LAST;
const sizeOf = (span: Span | undefined): number =>
  span === undefined || span.to === LAST ? 1 : span.to - span.from + 1;
const isOverridden = (override: Override): boolean => Object.keys(override).length > 0;

class Compiler {
  private readonly values: ValueStep[] = [];
  private readonly nulls = new Map<Element, NullStep[]>();
  private readonly counted = new Set<Element>();
  /** The last index given to each MU field, from which a mention without one goes on. */
  private readonly lastIndexes = new Map<string, number>();
  private readonly unindexed = new Set<Field>();
  private readonly indexed = new Set<Element>();
  private size = 0;

  constructor(
    private readonly layout: Layout,
    private readonly caller: Caller,
    /** Counts for all the formats of one buffer. */
    private readonly all: { elements: number },
  ) {}

  compile(entry: Entry): Step[] {
    if (entry.kind === 'text' || entry.kind === 'compressed') return [{ ...entry, element: undefined }];
    const element = this.element(entry.name);
    if (entry.kind === 'series') return this.series(element, this.element(entry.last), entry.offset);
    const { offset, indicator, index, innerIndex } = entry;
    if (element.kind === 'periodic' && indicator === 'C') {
      if (index || innerIndex || entry.segment)
        throw new Refusal(41, 3, 'the count of a periodic group takes no index');
      return [this.count(element, entry)];
    }
    const periodic = element.kind === 'periodic' ? element : element.periodic;
    if (periodic === undefined) {
      if (innerIndex) throw new Refusal(41, 6, 'only an MU field in a periodic group takes two indexes');
      return this.within(element, entry, index);
    }
    if (index === undefined) throw new Refusal(41, 3, 'a periodic group and its fields need an index');
    if (isOpen(index) && innerIndex && !this.counted.has(element)) {
      throw new Refusal(41, 6, '1-N for the group takes no index for the field');
    }
    return [
      { kind: 'occurrences', offset, element: periodic, span: index, steps: this.within(element, entry, innerIndex) },
    ];
  }

  /** Ties values to their indicators, and gives the MU fields that an update replaces. */
  finish(): Field[] {
    const daylight = new Set(this.values.filter((step) => step.kind === 'daylight').map((step) => step.element));
    const rooms = new Map<Element, ValueStep['conversion']>();
    const isWholeText = ({ kind, element, segment }: ValueStep): boolean =>
      kind === 'value' && isText(element.format) && !element.multiple && !element.periodic && segment === undefined;
    const widest = new Map<Element, number>();
    for (const { element, conversion } of this.values.filter(isWholeText)) {
      widest.set(element, Math.max(widest.get(element) ?? 0, conversion.length || Number.POSITIVE_INFINITY));
    }
    for (const step of this.values) {
      const { element, conversion } = step;
      if (step.kind !== 'value') continue;
      step.hasNull = this.nulls.has(element);
      step.hasDaylight = daylight.has(element);
      step.isExcerpt = isWholeText(step) && conversion.length < (widest.get(element) ?? 0);
      const shortest = rooms.get(element)?.length ?? Number.POSITIVE_INFINITY;
      if (isText(element.format) && conversion.length > 0 && conversion.length < shortest)
        rooms.set(element, conversion);
    }
    for (const [element, steps] of this.nulls) for (const step of steps) step.room = rooms.get(element);
    return [...this.unindexed].filter((field) => !this.indexed.has(field));
  }

  private element(name: string): Element {
    const element = this.layout.elements.get(name);
    if (element === undefined) throw new Refusal(41, 4, `the file has no field ${name}`);
    return element;
  }

  /** The steps for a record or one occurrence. */
  private within(element: Element, entry: FieldEntry, values: Span | undefined): Step[] {
    const { offset, indicator, override } = entry;
    this.size += sizeOf(entry.index) * sizeOf(entry.innerIndex) * ('fields' in element ? element.fields.length : 1);
    if (this.size > MAX_VALUES) throw new Refusal(41, 3, `the format names more than ${MAX_VALUES} values`);
    if (element.kind === 'group' || element.kind === 'periodic') return this.group(element, entry, values);
    if (element.kind === 'derived' && element.definition.kind === 'phonetic') {
      throw new Refusal(41, 4, 'a phonetic descriptor has no value to read');
    }
    if ((values || indicator === 'C') && !element.multiple)
      throw new Refusal(41, 6, 'the field has no multiple values');
    if (entry.segment && (indicator || isOverridden(override) || !element.definition.options.includes('LB'))) {
      throw new Refusal(41, 3, 'a segment needs a field with LB, and takes no indicator, length or format');
    }
    if (indicator === 'C') {
      if (values) throw new Refusal(41, 6, 'the count of an MU field takes no index');
      return [this.count(element, entry)];
    }
    if (indicator === 'S') {
      if (element.kind !== 'field' || !element.nullable) throw new Refusal(41, 3, 'S needs a field with NC');
      checkIndicator(override);
      return [this.nullIndicator(element, offset)];
    }
    if (isOpen(values) && element.definition.options.includes('LB') && !this.counted.has(element)) {
      throw new Refusal(41, 6, 'a field with LB takes no 1-N');
    }
    return [this.value(element, entry, element.multiple ? this.indexOf(element, entry, values) : undefined)];
  }

  private indexOf(element: Field | Derived, { indicator, index }: FieldEntry, given: Span | undefined): Span {
    const key = `${element.name} ${indicator} ${element.periodic ? index?.from : ''}`;
    const last = this.lastIndexes.get(key) ?? 0;
    const next = last === LAST ? LAST : last + 1;
    const span = given ?? { from: next, to: next };
    this.lastIndexes.set(key, span.to);
    if (indicator !== undefined) return span;
    if (given !== undefined) this.indexed.add(element);
    else if (element.kind === 'field' && !element.periodic) this.unindexed.add(element);
    return span;
  }

  private value(
    element: Field | Derived,
    entry: Pick<FieldEntry, 'offset' | 'override'> & Partial<FieldEntry>,
    values: Span | undefined,
  ): ValueStep {
    const { offset, indicator, override, segment } = entry;
    const { options } = element.definition;
    if (indicator === 'L' && !isLong({ options })) throw new Refusal(41, 11, 'L needs a field with LA or LB');
    if (indicator === 'D' && !options.includes('TZ')) throw new Refusal(41, 3, 'D needs a field with TZ');
    if (indicator === 'D') checkIndicator(override);
    const conversion =
      indicator === undefined
        ? conversionOf(element, override, this.caller)
        : convert(indicator === 'L' ? LENGTH : DAYLIGHT, override, this.caller);
    const kind = indicator === 'L' ? 'length' : indicator === 'D' ? 'daylight' : 'value';
    const readOnly = element.kind === 'derived' || override.editMask !== undefined;
    const step: ValueStep = {
      kind,
      offset,
      element,
      values,
      conversion,
      segment,
      hasNull: false,
      hasDaylight: false,
      isExcerpt: false,
      readOnly,
    };
    this.values.push(step);
    if (++this.all.elements > MAX_ELEMENTS) throw new Refusal(41, 3, `the format has more than ${MAX_ELEMENTS} fields`);
    return step;
  }

  private count(element: Field | Derived | PeriodicGroup, { offset, override }: FieldEntry): Step {
    this.counted.add(element);
    return { kind: 'count', offset, element, conversion: convert(COUNT, override, this.caller) };
  }

  private nullIndicator(element: Field, offset: number): NullStep {
    const step: NullStep = { kind: 'null', offset, element, room: undefined };
    const steps = this.nulls.get(element) ?? [];
    steps.push(step);
    this.nulls.set(element, steps);
    return step;
  }

  private group(group: Group | PeriodicGroup, entry: FieldEntry, values: Span | undefined): Step[] {
    if (values || entry.indicator || entry.segment || isOverridden(entry.override)) {
      throw new Refusal(41, 4, 'a group takes no indicator, length, format or further index');
    }
    const odd = group.fields.find((field) => field.multiple || field.length === 0);
    if (odd !== undefined) throw new Refusal(41, odd.multiple ? 6 : 3, `${odd.name} in the group has no fixed length`);
    return this.standard(group.fields, entry.offset);
  }

  private series(first: Element, last: Element, offset: number): Step[] {
    if (first.kind !== 'field' || last.kind !== 'field') {
      throw new Refusal(41, 4, 'a series begins and ends with elementary fields');
    }
    const fields = this.layout.fields.slice(this.layout.fields.indexOf(first), this.layout.fields.indexOf(last) + 1);
    if (fields.length === 0) throw new Refusal(41, 2, `${last.name} comes before ${first.name}`);
    const odd = fields.find((field) => field.multiple || field.periodic);
    if (odd !== undefined) throw new Refusal(41, 6, `${odd.name} in the series repeats`);
    return this.standard(fields, offset);
  }

  /** In a group or series, a field with NC has its null indicator in front. */
  private standard(fields: Field[], offset: number): Step[] {
    return fields.flatMap((field): Step[] => {
      const value = this.value(field, { offset, override: {} }, undefined);
      return field.nullable ? [this.nullIndicator(field, offset), value] : [value];
    });
  }
}

export function checkIndicator({ length = 2, format = 'F', editMask, dateTime }: Override): void {
  if (length !== 2 || format !== 'F' || editMask || dateTime) throw new Refusal(41, 3, 'an indicator is always 2,F');
}
