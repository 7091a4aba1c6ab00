import { EtpError } from '../../messages/message.js';
import { recordMessages } from '../../messages/records.js';
import { MAX_ISN } from '../file-id.js';
import {
  emptyOccurrence,
  type FieldSlot,
  MAX_OCCURRENCES,
  type Occurrence,
  type Patch,
  type Slot,
  type Slots,
} from '../image.js';
import type { Field, Layout, PeriodicGroup } from '../layout.js';
import { bothNames, describeField, ISN_KEY, longKeyOf, resolveKey } from './names.js';
import { isJsonObject, Numeral, showJson } from './parse.js';
import { type JsonValue, jsonToValue, valueToJson } from './value.js';

/** A record, or one occurrence of a periodic group. */
export interface JsonRecord {
  [key: string]: JsonValue | JsonValue[] | JsonRecord[];
}

/** Leaves out empty fields. The blank or zero of an NC field is not empty: its null is. */
export function recordToJson(
  layout: Layout,
  slots: Slots,
  { isn, longNames = false }: { isn?: number; longNames?: boolean } = {},
): JsonRecord {
  const fill = (json: JsonRecord, elements: readonly (Field | PeriodicGroup)[], values: Slots): JsonRecord => {
    for (const element of elements) {
      const slot = values[element.slot];
      if (slot === undefined || slot === null) continue;
      if (slot.length === 0 && !(element.kind === 'field' && element.nullable)) continue;
      const key = longNames ? longKeyOf(layout, element) : element.name;
      if (element.kind === 'periodic') json[key] = (slot as Occurrence[]).map((one) => fill({}, element.fields, one));
      else if (typeof slot === 'string') json[key] = valueToJson(element, slot);
      else json[key] = (slot as string[]).map((value) => valueToJson(element, value));
    }
    return json;
  };
  return fill(isn === undefined ? {} : { [ISN_KEY]: isn }, layout.slots, slots);
}

/** Gives the slots that the record names. Whatever it refuses is an EtpError with the response that Adabas has for it. */
export function jsonToPatch(layout: Layout, json: unknown): { isn?: number; patch: Patch } {
  if (!isJsonObject(json)) throw new EtpError(recordMessages.notARecord({ value: showJson(json) }));
  const patch: Patch = new Array(layout.slots.length).fill(undefined);
  let isn: number | undefined;
  for (const key of Object.keys(json)) {
    const element = resolveKey(layout, key);
    const value = json[key];
    if (value === undefined) continue;
    if (element === ISN_KEY) {
      if (isn !== undefined) throw new EtpError(recordMessages.fieldTwice({ field: 'The ISN' }));
      isn = value === null || value === '' ? undefined : jsonToIsn(value);
      continue;
    }
    if (element.kind === 'field' && element.periodic !== undefined) {
      const [group, example] = [bothNames(element.periodic), `"${element.periodic.name}":[{"${element.name}":...}]`];
      throw new EtpError(recordMessages.outsideGroup({ field: describeField(element), group, example }));
    }
    if (patch[element.slot] !== undefined) {
      throw new EtpError(recordMessages.fieldTwice({ field: describeField(element) }));
    }
    patch[element.slot] = jsonToSlot(layout, element, value);
  }
  return isn === undefined ? { patch } : { isn, patch };
}

export function jsonToIsn(json: unknown): number {
  const text = json instanceof Numeral ? json.text : json;
  const isn = typeof text === 'string' && /^\s*\+?\d+(?:\.0*)?\s*$/.test(text) ? Number(text) : text;
  if (typeof isn === 'number' && Number.isInteger(isn) && isn >= 1 && isn <= MAX_ISN) return isn;
  throw new EtpError(recordMessages.badIsn({ limit: MAX_ISN, value: showJson(json) }));
}

function jsonToSlot(layout: Layout, element: Field | PeriodicGroup, json: unknown): Slot {
  if (element.kind === 'field') return jsonToFieldSlot(element, json);
  return itemsOf(element, json).map((item, at) => jsonToOccurrence(layout, element, item, at + 1));
}

function jsonToFieldSlot(field: Field, json: unknown, occurrence?: number): FieldSlot {
  if (!field.multiple) return jsonToValue(field, json, { occurrence });
  return itemsOf(field, json, occurrence).map(
    (item, at) => jsonToValue(field, item, { occurrence, index: at + 1 }) ?? '',
  );
}

function jsonToOccurrence(layout: Layout, group: PeriodicGroup, json: unknown, occurrence: number): Occurrence {
  const slots = emptyOccurrence(group);
  if (json === null || json === undefined) return slots;
  if (!isJsonObject(json)) {
    const field = describeField(group, { occurrence });
    throw new EtpError(recordMessages.wrongShape({ field, expected: 'an object', value: showJson(json) }));
  }
  const given: boolean[] = [];
  for (const key of Object.keys(json)) {
    const member = resolveKey(layout, key);
    if (member === ISN_KEY || member.kind !== 'field' || member.periodic !== group) {
      const field = member === ISN_KEY ? 'The ISN' : describeField(member);
      throw new EtpError(recordMessages.notInGroup({ field, group: bothNames(group) }));
    }
    if (given[member.slot]) {
      throw new EtpError(recordMessages.fieldTwice({ field: describeField(member, { occurrence }) }));
    }
    given[member.slot] = true;
    slots[member.slot] = jsonToFieldSlot(member, json[key], occurrence);
  }
  return slots;
}

function itemsOf(element: Field | PeriodicGroup, json: unknown, occurrence?: number): unknown[] {
  if (json === null || json === undefined || json === '') return [];
  if (Array.isArray(json) && json.length <= MAX_OCCURRENCES) return Array.from(json);
  const field = describeField(element, { occurrence });
  if (Array.isArray(json)) {
    throw new EtpError(recordMessages.tooManyOccurrences({ field, count: json.length, limit: MAX_OCCURRENCES }));
  }
  const expected = element.kind === 'periodic' ? 'an array of objects' : 'an array';
  throw new EtpError(recordMessages.wrongShape({ field, expected, value: showJson(json) }));
}
