import { type Bytes, unpackItems } from '../bytes.js';
import { decodeSlot, type Image, type Slots } from '../image.js';
import type { Field, PeriodicGroup } from '../layout.js';
import type { CompiledFormat } from './format.js';
import { readRecord } from './read.js';
import type { Step } from './steps.js';

const needs = new WeakMap<CompiledFormat, (Field | PeriodicGroup)[]>();

/** `readRecord` from a stored image, of which it decodes only the slots that the format names. */
export function readImage(format: CompiledFormat, image: Image, size?: number, lobOffset?: number): Bytes {
  let needed = needs.get(format);
  if (needed === undefined) {
    needed = slotsNeeded(format);
    needs.set(format, needed);
  }
  const items = unpackItems(image);
  const slots: Slots = new Array(format.layout.slots.length);
  for (const element of needed) slots[element.slot] = decodeSlot(element, items[element.slot]);
  return readRecord(format, slots, size, lobOffset);
}

function slotsNeeded({ layout, choices }: CompiledFormat): (Field | PeriodicGroup)[] {
  const of = (step: Step): (Field | PeriodicGroup)[] => {
    if (step.element === undefined) return step.kind === 'compressed' ? layout.slots : [];
    if (step.kind === 'occurrences') return [step.element, ...step.steps.flatMap(of)];
    if (step.element.kind === 'periodic') return [step.element];
    const fields = step.element.kind === 'field' ? [step.element] : step.element.parts.map((part) => part.field);
    return fields.map((field) => field.periodic ?? field);
  };
  return choices.some(({ test }) => test)
    ? layout.slots
    : [...new Set(choices.flatMap(({ steps }) => steps.flatMap(of)))];
}
