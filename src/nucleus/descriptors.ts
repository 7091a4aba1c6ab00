import { type Bytes, bytesToText, packItem, packItems, toHex, unpackItems } from '../adabas/bytes.js';
import { derivedValues } from '../adabas/derived.js';
import { decodeSlot, type FieldSlot, type Image, type Occurrence, type Slot } from '../adabas/image.js';
import type { Derived, Field, Layout } from '../adabas/layout.js';
import { printable } from '../messages/printable.js';
import { encodeNumber, NUMBER_BYTES, numberAt } from '../store/keys.js';
import { orderedValue } from './ordered-value.js';

/**
 * One value of one descriptor in one record. A unique entry is stored as `key` with the ISN as its value, so that
 * one synchronous read finds a duplicate. Any other is stored as `key` and the ISN, with no value.
 */
export interface IndexEntry {
  descriptor: Field | Derived;
  value: Bytes;
  /** The name, the ordered value and, in a periodic group without XI, the occurrence. */
  key: Bytes;
  unique: boolean;
}

export interface IndexChanges {
  removed: IndexEntry[];
  added: IndexEntry[];
}

interface Plan {
  descriptor: Field | Derived;
  /** The record's slots that it depends on. */
  slots: number[];
  unique: boolean;
  byOccurrence: boolean;
  /** It has at most one value, and that is the slot's item as it stands. */
  plain: boolean;
}

/** Some of a file's descriptors. */
interface Plans {
  list: Plan[];
  /** The slots that any of them depends on, in rising order. */
  slots: number[];
}

const plans = new WeakMap<Layout, { all: Plans; unique: Plans }>();

export function isDescriptor(element: Field | Derived): boolean {
  return element.definition.options.includes('DE');
}

export function isUnique(descriptor: Field | Derived): boolean {
  return descriptor.definition.options.includes('UQ');
}

/** Its index keys end with the occurrence. */
export function isByOccurrence(descriptor: Field | Derived): boolean {
  return descriptor.periodic !== undefined && !descriptor.definition.options.includes('XI');
}

export function isPhonetic(element: Field | Derived): boolean {
  return element.kind === 'derived' && element.definition.kind === 'phonetic';
}

function plansOf(layout: Layout): { all: Plans; unique: Plans } {
  let found = plans.get(layout);
  if (found === undefined) {
    const all = layout.descriptors.map((descriptor): Plan => {
      const fields = descriptor.kind === 'field' ? [descriptor] : descriptor.parts.map((part) => part.field);
      return {
        descriptor,
        slots: [...new Set(fields.map((field) => (field.periodic ?? field).slot))],
        unique: isUnique(descriptor),
        byOccurrence: isByOccurrence(descriptor),
        plain: descriptor.kind === 'field' && !descriptor.multiple && !descriptor.periodic && !descriptor.nullable,
      };
    });
    const gather = (list: Plan[]): Plans => {
      return { list, slots: [...new Set(list.flatMap(({ slots }) => slots))].sort((a, b) => a - b) };
    };
    found = { all: gather(all), unique: gather(all.filter((plan) => plan.unique)) };
    plans.set(layout, found);
  }
  return found;
}

/** Index entries are the cost of a write, so only the descriptors whose slots differ are looked at. */
export function indexChanges(layout: Layout, before: Image | undefined, after: Image | undefined): IndexChanges {
  return changesOf(layout, plansOf(layout).all, before, after);
}

export function uniqueChanges(layout: Layout, before: Image | undefined, after: Image | undefined): IndexChanges {
  return changesOf(layout, plansOf(layout).unique, before, after);
}

/** What an update has overwritten in the slots that descriptors depend on: for each an item with its number. */
export function overwrittenSlots(layout: Layout, before: Image, after: Image): Bytes {
  const wanted = plansOf(layout).all;
  const [old, now] = [itemsFor(wanted, before), itemsFor(wanted, after)];
  let overwritten = '';
  for (const slot of wanted.slots) {
    const item = old[slot] ?? '';
    if (item !== (now[slot] ?? '')) overwritten += packItem(encodeNumber(slot) + item);
  }
  return overwritten;
}

/** An image with the index entries that the record had before that update. Its other fields are as afterwards. */
export function withOverwrittenSlots(after: Image, overwritten: Bytes): Image {
  if (overwritten === '') return after;
  const items = unpackItems(after);
  for (const item of unpackItems(overwritten)) {
    const slot = numberAt(item, 0);
    while (items.length < slot) items.push('');
    items[slot] = item.slice(NUMBER_BYTES);
  }
  return packItems(items);
}

function itemsFor({ slots }: Plans, image: Image): Bytes[] {
  return unpackItems(image, (slots[slots.length - 1] ?? -1) + 1);
}

/** The keys that a record has in one descriptor's index. */
export function indexKeys(layout: Layout, descriptor: Field | Derived, image: Image): Bytes[] {
  const plan = plansOf(layout).all.list.find((one) => one.descriptor === descriptor);
  return plan === undefined ? [] : collect(layout, plan, unpackItems(image), []).map((entry) => entry.key);
}

/** Decodes only the slots that are asked for. */
export function slotsOf(layout: Layout, items: Bytes[]): (slot: number) => Slot {
  return (slot) => {
    const element = layout.slots[slot];
    return element === undefined ? '' : decodeSlot(element, items[slot]);
  };
}

function changesOf(layout: Layout, wanted: Plans, before: Image | undefined, after: Image | undefined): IndexChanges {
  const changes: IndexChanges = { removed: [], added: [] };
  if (before === after) return changes;
  const old = before === undefined ? undefined : itemsFor(wanted, before);
  const now = after === undefined ? undefined : itemsFor(wanted, after);
  for (const plan of wanted.list) {
    if (old === undefined || now === undefined) {
      if (old !== undefined) collect(layout, plan, old, changes.removed);
      if (now !== undefined) collect(layout, plan, now, changes.added);
    } else if (!differIn(plan.slots, old, now)) continue;
    else if (plan.plain) {
      collect(layout, plan, old, changes.removed);
      collect(layout, plan, now, changes.added);
    } else {
      const had = collect(layout, plan, old, []);
      const has = collect(layout, plan, now, []);
      addMissing(had, has, changes.removed);
      addMissing(has, had, changes.added);
    }
  }
  return changes;
}

function differIn(slots: number[], old: Bytes[], now: Bytes[]): boolean {
  for (const slot of slots) if ((old[slot] ?? '') !== (now[slot] ?? '')) return true;
  return false;
}

function addMissing(entries: IndexEntry[], others: IndexEntry[], into: IndexEntry[]): void {
  const keys = new Set(others.map((entry) => entry.key));
  for (const entry of entries) if (!keys.has(entry.key)) into.push(entry);
}

function collect(layout: Layout, plan: Plan, items: Bytes[], into: IndexEntry[]): IndexEntry[] {
  const { descriptor, unique } = plan;
  if (plan.plain && descriptor.kind === 'field') {
    const value = items[descriptor.slot] ?? '';
    if (value !== '' || !descriptor.nullSuppressed) {
      into.push({ descriptor, value, key: descriptor.name + orderedValue(descriptor, value), unique });
    }
    return into;
  }
  const values = valuesOf(descriptor, slotsOf(layout, items));
  const seen = values.length > 1 ? new Set<Bytes>() : undefined;
  for (const { value, occurrence } of values) {
    const key = descriptor.name + orderedValue(descriptor, value) + (plan.byOccurrence ? encodeNumber(occurrence) : '');
    if (seen?.has(key)) continue;
    seen?.add(key);
    into.push({ descriptor, value, key, unique });
  }
  return into;
}

/** The values that a field or derived descriptor has in a record, without suppressed and SQL nulls. */
export function valuesOf(
  element: Field | Derived,
  slotAt: (slot: number) => Slot,
): { value: Bytes; occurrence: number }[] {
  if (element.kind === 'derived') return derivedValues(element, slotAt);
  const values: { value: Bytes; occurrence: number }[] = [];
  const add = (slot: FieldSlot | undefined, occurrence: number): void => {
    for (const value of Array.isArray(slot) ? slot : [slot]) {
      if (typeof value === 'string' && (value !== '' || !element.nullSuppressed)) values.push({ value, occurrence });
    }
  };
  if (element.periodic === undefined) add(slotAt(element.slot) as FieldSlot, 0);
  else
    for (const [index, one] of (slotAt(element.periodic.slot) as Occurrence[]).entries())
      add(one[element.slot], index + 1);
  return values;
}

/** The field and value of an entry, for a message. */
export function describeEntry({ descriptor, value }: IndexEntry): { field: string; value: string } {
  const { longName } = descriptor.definition;
  const field = longName === undefined ? descriptor.name : `${descriptor.name} (${longName})`;
  if (descriptor.format === 'B') return { field, value: `X'${toHex(value) || '00'}'` };
  if (descriptor.format === 'A' || descriptor.format === 'W')
    return { field, value: `"${printable(bytesToText(value))}"` };
  return { field, value: value || '0' };
}
