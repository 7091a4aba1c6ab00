import type { Bytes } from '../adabas/bytes.js';
import type { Image } from '../adabas/image.js';
import { type Derived, type Field, layoutOf } from '../adabas/layout.js';
import { encodeNumber } from '../store/keys.js';
import type { DataFile } from './catalog.js';
import { indexKeys } from './descriptors.js';
import { lowerBound } from './ranges.js';
import type { Transaction } from './transaction.js';

interface Sorted {
  positions: Bytes[];
  /** How many of the transaction's changes are in it. */
  changes: number;
}

const NONE: readonly Bytes[] = [];
const kept = new WeakMap<Transaction, Map<string, Sorted>>();

/**
 * Where an open transaction's records stand in a descriptor's index or, given none, in the file. It is made when
 * first asked for and then kept up, so a transaction that never reads in order pays nothing.
 */
export function ownPositions(transaction: Transaction, file: DataFile, descriptor?: Field | Derived): readonly Bytes[] {
  const records = transaction.files.get(file.fnr);
  if (records === undefined) return NONE;
  const lists = kept.get(transaction) ?? new Map<string, Sorted>();
  const name = `${file.fnr} ${descriptor?.name ?? ''}`;
  const list = lists.get(name) ?? { positions: [], changes: 0 };
  const backlog = transaction.changes.length - list.changes;
  if (backlog === 0) return list.positions;
  kept.set(transaction, lists.set(name, list));
  const positionsOf = (isn: number, image: Image | undefined): Bytes[] => {
    if (image === undefined) return [];
    const keys = descriptor === undefined ? [''] : indexKeys(layoutOf(file.fdt), descriptor, image);
    return keys.map((key) => key + encodeNumber(isn));
  };
  if (backlog > list.changes)
    list.positions = [...records].flatMap(([isn, { after }]) => positionsOf(isn, after)).sort();
  else {
    const { positions } = list;
    for (const { fnr, isn, before, after } of transaction.changes.slice(list.changes)) {
      if (fnr !== file.fnr) continue;
      for (const position of positionsOf(isn, before)) {
        const at = lowerBound(positions, position);
        if (positions[at] === position) positions.splice(at, 1);
      }
      for (const position of positionsOf(isn, after)) positions.splice(lowerBound(positions, position), 0, position);
    }
  }
  list.changes = transaction.changes.length;
  return list.positions;
}
