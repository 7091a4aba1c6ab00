import type { Bytes } from '../bytes.js';
import { fits } from '../fit.js';
import { emptyOccurrence, MAX_IMAGE_BYTES, MAX_OCCURRENCES, type Occurrence, type Slots } from '../image.js';
import type { Field, PeriodicGroup } from '../layout.js';
import { BufferReader } from './conversion.js';
import { inPair, placed, Refusal } from './fault.js';
import type { CompiledFormat } from './format.js';
import { LAST, type Segment, type Span } from './format-syntax.js';
import { readUnsigned } from './numbers.js';
import type { CountStep, Step, ValueStep } from './steps.js';
import { checkUpdatable } from './updatable.js';

/** How many empty values an update may put before those that it names by index. */
const MAX_GAPS = 1 << 20;

/** Applies a record buffer to a record, which stays as it is. `length` is the number of bytes used. */
export function writeRecord(
  format: CompiledFormat,
  recordBuffer: Bytes,
  slots: Slots,
): { slots: Slots; length: number } {
  return writeRecords([{ format, record: recordBuffer }], slots);
}

/**
 * The same for all the buffer pairs of a call, of which one may hold the length of a LOB in the next.
 * `lobOffset` is the number of bytes before a segment that is written `(*,length)`; without it, the segment is appended.
 */
export function writeRecords(
  pairs: { format: CompiledFormat; record: Bytes }[],
  slots: Slots,
  lobOffset?: number,
): { slots: Slots; length: number } {
  checkUpdatable(pairs.map((pair) => pair.format));
  const writing = new Writing(slots, lobOffset);
  let length = 0;
  for (const [index, { format, record }] of pairs.entries())
    length += inPair(index, () => writing.apply(format, record));
  return { slots: writing.slots, length };
}

/** Names a count or indicator. `occurrence` and `index` are 0 where there is none. */
function keyOf(kind: Step['kind'], name: string, occurrence: number, index: number): string {
  return `${kind} ${name} ${occurrence} ${index}`;
}

class Writing {
  readonly slots: Slots;
  private reader = new BufferReader('', 53);
  /** The lists that are already copies. */
  private copies: Set<unknown> | undefined;
  /** The counts and indicators so far. They are read when needed, so that a count that nothing uses can be anything. */
  private given: Map<string, () => number> | undefined;
  /** Values whose indicators may come later in the buffer. */
  private waiting: (() => void)[] = [];
  private gaps = 0;

  constructor(
    private readonly old: Slots,
    private readonly lobOffset: number | undefined,
  ) {
    this.slots = old.slice();
  }

  apply(format: CompiledFormat, record: Bytes): number {
    this.reader = new BufferReader(record, 53);
    for (const { steps, replaced } of format.choices) {
      for (const field of replaced) this.slots[field.slot] = [];
      this.run(format, steps, this.slots, 0);
    }
    for (const finish of this.waiting.splice(0)) finish();
    return this.reader.at;
  }

  /** `scope` is the record or one occurrence. */
  private run(format: CompiledFormat, steps: Step[], scope: Slots, occurrence: number): void {
    for (const step of steps) {
      try {
        this.step(format, step, scope, occurrence);
      } catch (error) {
        const inFormat = error instanceof Refusal && error.response === 44;
        const offset = inFormat ? step.offset : this.reader.start;
        throw placed(error, { buffer: inFormat ? 'F' : 'R', offset, field: step.element?.name });
      }
    }
  }

  private step(format: CompiledFormat, step: Step, scope: Slots, occurrence: number): void {
    switch (step.kind) {
      case 'compressed':
        break;
      case 'text':
        this.reader.take(step.bytes.length);
        break;
      case 'count':
        this.note(step, occurrence, 0);
        break;
      case 'null':
        this.nullIndicator(step.element, readUnsigned(this.reader.take(2), format.caller.byteOrder), scope, occurrence);
        break;
      case 'occurrences':
        this.occurrences(format, step.element, step.span, step.steps);
        break;
      default:
        if (step.values === undefined) this.value(step, scope, (step.element as Field).slot, occurrence, 0);
        else this.values(step, step.values, scope, occurrence);
    }
  }

  private occurrences(format: CompiledFormat, group: PeriodicGroup, span: Span, steps: Step[]): void {
    const list = this.copy<Occurrence>(this.slots, group.slot);
    // Every N of a call means the same new occurrence.
    const [from, to] = this.bounds(span, list, (this.old[group.slot] as Occurrence[]).length, group.name, 0);
    for (let at = from; at <= to; at++) {
      while (list.length < at) list.push(emptyOccurrence(group));
      this.run(format, steps, this.copy(list, at - 1), at);
    }
  }

  private values(step: ValueStep, span: Span, scope: Slots, occurrence: number): void {
    const list = this.copy<Bytes>(scope, (step.element as Field).slot);
    const [from, to] = this.bounds(span, list, list.length, step.element.name, occurrence);
    for (let at = from; at <= to; at++) {
      if (step.kind === 'value' && at > list.length) {
        this.gaps += at - list.length - 1;
        if (this.gaps > MAX_GAPS) throw new Refusal(49, 0, 'the indexes leave too many values empty');
        while (list.length < at) list.push('');
      }
      this.value(step, list, at - 1, occurrence, at);
    }
  }

  /** `N` adds to a list. `1-N` takes its end from the count before it, and drops what lies beyond. */
  private bounds(
    { from, to }: Span,
    list: unknown[],
    last: number,
    name: string,
    occurrence: number,
  ): [number, number] {
    let end = from === LAST ? last + 1 : to;
    if (end === LAST) {
      const count = this.given?.get(keyOf('count', name, occurrence, 0));
      if (count === undefined) throw new Refusal(44, 1, 'in an update, 1-N needs the count before it');
      end = count();
      list.length = Math.min(list.length, end);
    }
    if (end > MAX_OCCURRENCES) throw new Refusal(10, 0, `there can be at most ${MAX_OCCURRENCES} occurrences`);
    return [from === LAST ? end : from, end];
  }

  private copy<Item>(holder: unknown[], at: number): Item[] {
    this.copies ??= new Set();
    if (!this.copies.has(holder[at])) {
      holder[at] = (holder[at] as Item[]).slice();
      this.copies.add(holder[at]);
    }
    return holder[at] as Item[];
  }

  private note({ kind, element, conversion }: CountStep | ValueStep, occurrence: number, index: number): void {
    const bytes = this.reader.value(conversion);
    this.given ??= new Map();
    this.given.set(keyOf(kind, element.name, occurrence, index), () => {
      const value = conversion.decode(bytes);
      return kind === 'daylight' ? Number(value) : readUnsigned(value, 'big');
    });
  }

  private nullIndicator(field: Field, indicator: number, scope: Slots, occurrence: number): void {
    if (indicator !== 0 && indicator !== 0xffff) throw new Refusal(52, 0, "a null indicator is X'0000' or X'FFFF'");
    if (indicator !== 0 && field.definition.options.includes('NN'))
      throw new Refusal(52, 0, 'the field cannot be null');
    scope[field.slot] = indicator === 0 ? (scope[field.slot] ?? '') : null;
    this.given ??= new Map();
    this.given.set(keyOf('null', field.name, occurrence, 0), () => indicator);
  }

  private value(step: ValueStep, holder: unknown[], at: number, occurrence: number, index: number): void {
    if (step.kind !== 'value') {
      this.note(step, occurrence, index);
      return;
    }
    const field = step.element as Field;
    const bytes = this.take(step, occurrence, index);
    if (!field.nullable && !step.hasDaylight) {
      holder[at] = this.stored(step, bytes, holder[at], undefined);
      return;
    }
    const offset = this.reader.start;
    this.waiting.push(() => {
      if (this.given?.get(keyOf('null', field.name, occurrence, 0))?.()) return;
      try {
        holder[at] = this.stored(
          step,
          bytes,
          holder[at],
          this.given?.get(keyOf('daylight', field.name, occurrence, index))?.(),
        );
      } catch (error) {
        throw placed(error, { buffer: 'R', offset, field: field.name });
      }
    });
  }

  private take({ conversion, segment, element }: ValueStep, occurrence: number, index: number): Bytes {
    if (segment !== undefined) return this.reader.take(segment.length);
    if (conversion.length > 0 || conversion.prefix > 0) return this.reader.value(conversion);
    const length = this.given?.get(keyOf('length', element.name, occurrence, index));
    if (length === undefined) throw new Refusal(44, 1, 'in an update, * needs the L indicator before it');
    return this.reader.take(length());
  }

  private stored(step: ValueStep, bytes: Bytes, old: unknown, daylight: number | undefined): Bytes {
    const { conversion, segment } = step;
    const field = step.element as Field;
    const whole = segment ? this.splice(step, segment, conversion.encode((old as Bytes | null) ?? ''), bytes) : bytes;
    const value = conversion.decode(whole, daylight);
    const overflows = field.format === 'G' && field.length === 4 && overflowsSingle(Number(value));
    if (overflows || !fits(field, value)) throw new Refusal(55, 0, 'the value does not fit into the field');
    return value;
  }

  private splice({ conversion }: ValueStep, segment: Segment, old: Bytes, bytes: Bytes): Bytes {
    const start = segment.start === undefined ? (this.lobOffset ?? old.length) : segment.start - 1;
    this.gaps += Math.max(0, start - old.length) / 16;
    if (start + bytes.length > MAX_IMAGE_BYTES || this.gaps > MAX_GAPS)
      throw new Refusal(49, 0, 'the segment lies too far out');
    const rest = segment.replaces ? old.slice(start + bytes.length) : '';
    return old.slice(0, start).padEnd(start, conversion.blank) + bytes + rest;
  }
}

function overflowsSingle(number: number): boolean {
  return Number.isFinite(number) && !Number.isFinite(Math.fround(number));
}
