import type { Bytes } from '../bytes.js';
import { derive } from '../derived.js';
import { emptyOccurrence, type FieldSlot, MAX_IMAGE_BYTES, type Occurrence, type Slots, type Value } from '../image.js';
import type { Derived, Field } from '../layout.js';
import { compressRecord } from './compressed.js';
import { conversionOf, frame } from './conversion.js';
import { daylightOf } from './date-time.js';
import { fault, placed, Refusal } from './fault.js';
import type { CompiledFormat } from './format.js';
import { LAST, type Span } from './format-syntax.js';
import { binaryToInteger, storedInteger, trimStart, unsigned } from './numbers.js';
import type { CountStep, NullStep, Step, ValueStep } from './steps.js';

/** Where the caller sets no limit. */
const MAX_RECORD_BUFFER = 4 * MAX_IMAGE_BYTES;

/**
 * The record buffer that a format gives for a record. `size` is the caller's room. `lobOffset` is the number of bytes
 * before a LOB segment that is written `(*,length)`.
 */
export function readRecord(format: CompiledFormat, slots: Slots, size = MAX_RECORD_BUFFER, lobOffset = 0): Bytes {
  const choice = format.choices.find(({ test }) => test === undefined || test(slots));
  if (choice === undefined) throw fault(58, 0, 'the record meets none of the criteria', { buffer: 'F' });
  const reading = new Reading(format, slots, Math.min(size, MAX_RECORD_BUFFER), lobOffset);
  reading.run(choice.steps, slots, true);
  return reading.bytes;
}

/** `N` is the last one, or in an empty list the first. `1-N` of an empty list is nothing. */
function bounds({ from, to }: Span, count: number): [number, number] {
  if (from === LAST) return [count || 1, count || 1];
  return [from, to === LAST ? count : to];
}

const binary = (number: number): Bytes => trimStart(unsigned(number, 4, 'big'), '\0');

class Reading {
  bytes = '';

  constructor(
    private readonly format: CompiledFormat,
    private readonly slots: Slots,
    private readonly size: number,
    private readonly lobOffset: number,
  ) {}

  /** `scope` is the record or one occurrence. `final` says that nothing follows these steps. */
  run(steps: Step[], scope: Slots, final: boolean): void {
    const last = steps[steps.length - 1];
    for (const step of steps) {
      try {
        this.step(step, scope, final && step === last);
      } catch (error) {
        throw placed(error, { buffer: 'R', offset: this.bytes.length, field: step.element?.name });
      }
    }
  }

  private step(step: Step, scope: Slots, final: boolean): void {
    switch (step.kind) {
      case 'text':
        this.add(step.bytes);
        break;
      case 'compressed':
        this.add(compressRecord(this.format.layout.slots, this.slots, this.format.caller));
        break;
      case 'count':
        this.count(step, scope);
        break;
      case 'null':
        this.nullIndicator(step, scope);
        break;
      case 'occurrences': {
        const occurrences = this.slots[step.element.slot] as Occurrence[];
        const [from, to] = bounds(step.span, occurrences.length);
        for (let at = from; at <= to; at++)
          this.run(step.steps, occurrences[at - 1] ?? emptyOccurrence(step.element), final);
        break;
      }
      default: {
        const slot = this.slotOf(step.element, scope);
        if (step.values === undefined) this.value(step, slot as Value, final);
        else {
          const values = slot as Bytes[];
          const [from, to] = bounds(step.values, values.length);
          for (let at = from; at <= to; at++) this.value(step, values[at - 1] ?? emptyValue(step.element), final);
        }
      }
    }
  }

  private slotOf(element: Field | Derived, scope: Slots): FieldSlot {
    if (element.kind === 'field') return scope[element.slot] as FieldSlot;
    const parents = element.parts.map(({ field }) => (field.periodic ? scope : this.slots)[field.slot] as FieldSlot);
    const valueAt = (at: number): Bytes =>
      derive(
        element,
        parents.map((parent) => (Array.isArray(parent) ? parent[at] : parent) ?? ''),
      );
    return parents.find((parent) => Array.isArray(parent))?.map((_, at) => valueAt(at)) ?? valueAt(0);
  }

  private value(step: ValueStep, value: Value, final: boolean): void {
    const { element, conversion, segment } = step;
    const { caller } = this.format;
    if (step.kind === 'length') {
      this.add(frame(conversion, binary(conversionOf(element, {}, caller).encode(value ?? '').length)));
    } else if (step.kind === 'daylight') {
      const mask = element.kind === 'field' ? element.definition.dateTime : undefined;
      const stored = element.format === 'B' ? binaryToInteger(value ?? '') : (value ?? '');
      this.add(frame(conversion, storedInteger(daylightOf(mask, stored, caller.timeZone))));
    } else if (value === null && !step.hasNull) {
      throw new Refusal(55, 10, 'the field is null, and the format lacks its S indicator');
    } else if (segment !== undefined) {
      const start = segment.start === undefined ? this.lobOffset : segment.start - 1;
      this.makeRoom(segment.length);
      const part = conversion.encode(value ?? '').slice(start, start + segment.length);
      this.bytes += part.padEnd(segment.length, conversion.blank);
    } else if (conversion.length === 0 && conversion.prefix === 0 && final) {
      this.bytes += conversion.encode(value ?? '').slice(0, this.size - this.bytes.length);
    } else if ((step.hasNull || step.isExcerpt) && conversion.length > 0) {
      const { length, blank } = conversion;
      this.add(
        conversion
          .encode(value ?? '')
          .slice(0, length)
          .padEnd(length, blank),
      );
    } else this.add(frame(conversion, value ?? ''));
  }

  private count({ element, conversion }: CountStep, scope: Slots): void {
    const { length } = (
      element.kind === 'periodic' ? this.slots[element.slot] : this.slotOf(element, scope)
    ) as unknown[];
    if (length > 255 && conversion.length === 1) throw new Refusal(55, 9, `the count ${length} needs two bytes`);
    this.add(frame(conversion, binary(length)));
  }

  private nullIndicator({ element, room }: NullStep, scope: Slots): void {
    const value = scope[element.slot] as Value;
    const length = value === null || room === undefined ? 0 : room.encode(value).length;
    const cut = length > (room?.length ?? 0) ? Math.min(length, 0x7fff) : 0;
    this.add(unsigned(value === null ? 0xffff : cut, 2, this.format.caller.byteOrder));
  }

  private add(bytes: Bytes): void {
    this.makeRoom(bytes.length);
    this.bytes += bytes;
  }

  private makeRoom(length: number): void {
    if (this.bytes.length + length > this.size) throw new Refusal(53, 0, `the buffer has only ${this.size} bytes`);
  }
}

function emptyValue(element: Field | Derived): Bytes {
  return element.kind === 'field' ? '' : derive(element, []);
}
