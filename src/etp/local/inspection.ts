import { unpackItems } from '../../adabas/bytes.js';
import { decodeSlot, type Image, type Occurrence } from '../../adabas/image.js';
import { IsnSet } from '../../adabas/isn-set.js';
import { type Layout, layoutOf } from '../../adabas/layout.js';
import type { Nucleus } from '../../nucleus/nucleus.js';
import { decodeNumber, recordKey, recordPrefix } from '../../store/keys.js';
import { pages, prefixRange } from '../../store/store.js';
import type { StoredRecord } from '../database.js';
import { firstDifference, translateImage } from '../field-match.js';
import type { Difference, Inspection, RecordChange } from '../target.js';
import { lookUpKey } from './key-matching.js';
import type { ReplicateTables } from './replicate-tables.js';

export function inspectReplicate({ catalog, store }: Nucleus, tables: ReplicateTables, fnr: number): Inspection {
  const reader = store.snapshot();
  const confirmation = tables.confirmations.read(reader, fnr);
  const role = tables.roles.read(reader, fnr);
  const file = role && catalog.dataFile(fnr, reader);
  const met = new IsnSet();
  const records = file && pages(reader, prefixRange(recordPrefix(file.area)), 5000);
  const translates = file && role && firstDifference(file.fdt, role.fdt) !== undefined;

  function meet(record: StoredRecord): Image | undefined {
    if (file === undefined || role === undefined) return undefined;
    const found =
      role.keyField === undefined ? undefined : reader.get(lookUpKey(file, role, role.keyField, record).key);
    const isn = role.keyField === undefined ? record.isn : found && decodeNumber(found);
    if (!isn) return undefined;
    met.add(isn);
    return reader.get(recordKey(file.area, isn));
  }

  function compare(record: StoredRecord): Difference[] {
    const { isn } = record;
    const found = meet(record);
    if (file === undefined || role === undefined || found === undefined) return [{ isn, kind: 'missing' }];
    const layout = layoutOf(file.fdt);
    const wanted = translates ? translateImage(layoutOf(role.fdt), layout, record.image) : record.image;
    if (wanted === found) return [];
    return [
      {
        isn,
        kind: 'different',
        fields: typeof wanted === 'string' ? differingFields(layout, wanted, found) : [wanted.field],
      },
    ];
  }

  return {
    confirmation: async () => confirmation,
    compare: async (page) => page.flatMap(compare),
    async excuse(page) {
      for (const record of page) meet(record);
    },
    async surplus() {
      for (let next = await records?.next(); next?.done === false; next = await records?.next()) {
        const isns = next.value.map(([key]) => decodeNumber(key)).filter((isn) => !met.has(isn));
        if (isns.length > 0) return isns.map((isn): RecordChange => ({ action: 'discard', isn, image: '' }));
      }
      return [];
    },
    close: () => reader.close(),
  };
}

export function differingFields(layout: Layout, one: Image, other: Image): string[] {
  const items = [unpackItems(one), unpackItems(other)];
  return layout.slots.flatMap((element) => {
    const [ours = '', theirs = ''] = items.map((record) => record[element.slot]);
    if (ours === theirs) return [];
    if (element.kind === 'field') return [element.name];
    const valuesOf = (item: string, slot: number): string =>
      JSON.stringify((decodeSlot(element, item) as Occurrence[]).map((occurrence) => occurrence[slot]));
    return element.fields.filter(({ slot }) => valuesOf(ours, slot) !== valuesOf(theirs, slot)).map(({ name }) => name);
  });
}
