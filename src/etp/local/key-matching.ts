import type { Bytes } from '../../adabas/bytes.js';
import { layoutOf } from '../../adabas/layout.js';
import type { DataFile } from '../../nucleus/catalog.js';
import type { Nucleus } from '../../nucleus/nucleus.js';
import { orderedValue } from '../../nucleus/ordered-value.js';
import { decodeNumber, encodeNumber, indexPrefix } from '../../store/keys.js';
import type { StoredRecord } from '../database.js';
import { keyElement, keyValue } from '../key-value.js';
import type { RecordChange } from '../target.js';
import type { ReplicateRole } from './replicate-tables.js';

/** In the index, where a descriptor's name would stand: the records whose key is null, by their master's ISN. */
export const NULL_KEYS = '\0\0';

/** The index key whose value is the replicate's ISN for a record of the master. */
export function lookUpKey(
  file: DataFile,
  role: ReplicateRole,
  keyField: string,
  { isn, image }: StoredRecord,
): { key: Bytes; isNull: boolean } {
  const master = layoutOf(role.fdt);
  const value = keyValue(master, keyElement(master, keyField), image);
  const own = keyElement(layoutOf(file.fdt), keyField);
  const isNull = value === undefined || (value === '' && own.kind === 'field' && own.nullSuppressed);
  return {
    key: indexPrefix(file.area) + (isNull ? NULL_KEYS + encodeNumber(isn) : own.name + orderedValue(own, value)),
    isNull,
  };
}

/** Criterion K: the replicate numbers its records itself, and finds them by their unique key. */
export class KeyMatching {
  readonly nullKeys = new Map<Bytes, Bytes | undefined>();
  readonly masterIsns = new Map<number, number>();
  private readonly known = new Map<Bytes, number | undefined>();
  private topIsn: number;

  constructor(
    private readonly nucleus: Nucleus,
    private readonly file: DataFile,
    private readonly role: ReplicateRole,
    private readonly keyField: string,
  ) {
    this.topIsn = nucleus.catalog.countsOf(file.fnr).topIsn;
  }

  /** Undefined for the removal of a record that is not there. */
  isnOf(change: RecordChange): number | undefined {
    const { action, isn: masterIsn } = change;
    const { key, isNull } = lookUpKey(this.file, this.role, this.keyField, change);
    let isn = this.known.has(key) ? this.known.get(key) : this.stored(key);
    if (action === 'put') isn ??= ++this.topIsn;
    const kept = action === 'put' ? isn : undefined;
    this.known.set(key, kept);
    if (isNull) this.nullKeys.set(key, kept === undefined ? undefined : encodeNumber(kept));
    if (isn !== undefined) this.masterIsns.set(isn, masterIsn);
    return isn;
  }

  private stored(key: Bytes): number | undefined {
    const value = this.nucleus.queue.latest(key);
    return value === undefined ? undefined : decodeNumber(value);
  }
}
