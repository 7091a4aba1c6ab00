import { fromBuffer, toBuffer } from '../../adabas/bytes.js';
import type { Fdt } from '../../adabas/fdt.js';
import { isFnr, MAX_ISN, parseFileId } from '../../adabas/file-id.js';
import { decodeImage, encodeImage, type Image } from '../../adabas/image.js';
import { type JsonRecord, jsonToIsn, jsonToPatch, recordToJson } from '../../adabas/json/record.js';
import type { Layout } from '../../adabas/layout.js';
import { validateFdt } from '../../adabas/source/validate.js';
import { parseStamp } from '../../adabas/stamp.js';
import type { Criterion, DistributionKey, KeyRange } from '../../etp/definitions.js';
import type { Confirmation, RecordChange } from '../../etp/target.js';
import { foreseenCause } from '../../etp/transient.js';

// The lines of a publication. docs/streams.md promises them to other programs.

export const FORMAT = 1;

export interface Definition {
  /** Both are DBID/FNR at the head office. */
  replicate: string;
  master: string;
  /** The administration file that publishes it. */
  owner: string;
  criterion: Criterion;
  ranges: KeyRange[];
  key?: DistributionKey;
  fdt: Fdt;
}

/**
 * A place in the chain of a replicate's publications. Sequence numbers would not do: other replicates use them too,
 * and a stream that is put back gives them out again.
 */
export interface Link {
  /** The ID of the chain's `start`. */
  origin: string;
  number: number;
  id: string;
}

/** What a publication does to one replicate. Only `start` and `change` make a new link. */
export interface Entry {
  fnr: number;
  kind: (typeof KINDS)[number];
  link: Link;
  /** Of a `change`: the ID of the link before. */
  previous?: string;
  confirmation: Confirmation;
  /** With a `start`, the first page of a `copy`, and a `change` that has no records. */
  definition?: Definition;
  /** Of a `copy`. All but its first page name the sequence where that begins, and the ISN that the last one reached. */
  copy?: { id: string; from?: number; after?: number };
}

export interface ChangeLine {
  op: 'put' | 'delete';
  fnr: number;
  record: JsonRecord;
  /** The stored record in Base64, where `record` does not give it back byte for byte. */
  image?: string;
}

const KINDS = ['start', 'change', 'idle', 'copy', 'end'] as const;

export function writeChange(layout: Layout, fnr: number, { action, isn, image }: RecordChange): ChangeLine {
  const record = recordToJson(layout, decodeImage(layout, image), { isn });
  if (action !== 'put') return { op: 'delete', fnr, record };
  if (readsBackAs(layout, record, image)) return { op: 'put', fnr, record };
  return { op: 'put', fnr, record, image: toBuffer(image).toString('base64') };
}

/** A direct call can store what JSON cannot spell, such as text that is not UTF-8. */
function readsBackAs(layout: Layout, record: JsonRecord, image: Image): boolean {
  try {
    return encodeImage(layout, jsonToPatch(layout, record).patch) === image;
  } catch (error) {
    return !foreseenCause(error);
  }
}

// Each reader throws at what it cannot use.

export function readChange(layout: Layout, { op, record, image }: ChangeLine): RecordChange {
  const isn = jsonToIsn(record.isn);
  if (op === 'delete') return { action: 'remove', isn, image: '' };
  demand(op === 'put', 'op');
  if (image !== undefined) return { action: 'put', isn, image: fromBuffer(Buffer.from(image, 'base64')) };
  return { action: 'put', isn, image: encodeImage(layout, jsonToPatch(layout, record).patch) };
}

export function readEntries(line: { op: string; replicates: Entry[] }): Entry[] {
  demand(line.op === 'confirm' && Array.isArray(line.replicates), 'confirmation');
  for (const entry of line.replicates) {
    const { kind, definition, copy } = entry;
    checkPlace(entry);
    demand(KINDS.includes(kind), 'kind');
    if (kind === 'copy') demand(typeof copy?.id === 'string' && isCount(copy.from ?? 0), 'copy');
    if (definition !== undefined || kind === 'start' || (kind === 'copy' && copy?.from === undefined)) {
      readDefinition(definition);
    }
  }
  return line.replicates;
}

export function checkPlace({ fnr, link, confirmation }: Pick<Entry, 'fnr' | 'link' | 'confirmation'>): void {
  const { stamp, last, copiedThrough = 0 } = confirmation;
  demand(isFnr(fnr), 'fnr');
  demand(typeof link.origin === 'string' && typeof link.id === 'string' && isCount(link.number), 'link');
  demand(isStamp(stamp) && isStamp(last.stamp) && isCount(last.sequence), 'stamp');
  demand(isCount(copiedThrough) && copiedThrough <= MAX_ISN, 'copiedThrough');
}

export function readDefinition(definition: Definition | undefined): Definition {
  demand(definition !== undefined && parseFileId(definition.master) !== undefined, 'definition');
  validateFdt(definition.fdt);
  return definition;
}

const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;
const isStamp = (value: string): boolean => typeof value === 'string' && parseStamp(value) === value;

function demand(holds: boolean, what: string): asserts holds {
  if (!holds) throw new Error(`it has no valid ${what}`);
}
