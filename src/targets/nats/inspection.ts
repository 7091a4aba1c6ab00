import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { IsnSet } from '../../adabas/isn-set.js';
import { type Layout, layoutOf } from '../../adabas/layout.js';
import { differingFields } from '../../etp/local/inspection.js';
import type { Difference, Inspection, RecordChange } from '../../etp/target.js';
import { streamMessages } from '../../messages/stream.js';
import { decodeNumber, encodeNumber } from '../../store/keys.js';
import { openLevelStore } from '../../store/level.js';
import { pages, prefixRange, type Store } from '../../store/store.js';
import type { Ledger, Standing, View } from './ledger.js';
import { findCopy, hasReached, judge, type Reached, reach } from './position.js';
import type { Stream } from './stream.js';

/** What a follower would make of the stream, in a scratch store. */
interface Replay {
  /** Of its keys. What was read before a gap may be out of date, and is left behind under another one. */
  prefix: string;
  /** Otherwise it has only the records that the stream still mentions. */
  isWhole: boolean;
}

const DELETED = '-';
const PRESENT = '+';
const BATCH_BYTES = 4 * 1024 * 1024;

export async function inspect(
  { stream, ledger }: { stream: Stream; ledger: Ledger },
  view: View,
  fnr: number,
): Promise<Inspection> {
  const standing = view.standings.get(fnr);
  if (standing === undefined) return NOTHING;
  const definition = await ledger.definitionOf(standing);
  const layout = layoutOf(definition.fdt);
  const path = join(stream.line.address.scratchPath, `replay-${randomUUID()}`);
  const store = await openLevelStore(path, `The scratch copy of ${definition.replicate}`);
  if (store === undefined) throw new Error(`${path} is in use`);
  const close = (): Promise<void> => store.close().finally(() => rm(path, { recursive: true, force: true }));
  const { prefix, isWhole } = await replay(stream, view, standing, layout, store).catch(async (error) => {
    await close();
    throw error;
  });
  const met = new IsnSet();
  const records = pages(store, prefixRange(prefix));
  return {
    partial: isWhole ? undefined : streamMessages.partlyCompared({ file: definition.replicate }),
    confirmation: async () => standing.confirmation,
    compare: async (page) =>
      page.flatMap(({ isn, image }): Difference[] => {
        met.add(isn);
        const found = store.get(prefix + encodeNumber(isn)) ?? (isWhole ? DELETED : PRESENT + image);
        if (found === DELETED) return [{ isn, kind: 'missing' }];
        const own = found.slice(PRESENT.length);
        return own === image ? [] : [{ isn, kind: 'different', fields: differingFields(layout, image, own) }];
      }),
    async excuse(page) {
      for (const { isn } of page) met.add(isn);
    },
    async surplus() {
      for (let next = await records.next(); next.done === false; next = await records.next()) {
        const isns = next.value.flatMap(([key, value]) => (value === DELETED ? [] : decodeNumber(key)));
        const strays = isns.filter((isn) => !met.has(isn));
        if (strays.length > 0) return strays.map((isn): RecordChange => ({ action: 'discard', isn, image: '' }));
      }
      return [];
    },
    close,
  };
}

const NOTHING: Inspection = {
  confirmation: async () => undefined,
  compare: async (page) => page.map(({ isn }) => ({ isn, kind: 'missing' })),
  excuse: async () => {},
  surplus: async () => [],
  close: async () => {},
};

async function replay(stream: Stream, view: View, standing: Standing, newest: Layout, store: Store): Promise<Replay> {
  const { fnr } = standing;
  const copy = await findCopy(stream, view.span, standing);
  let reached: Reached | undefined = copy?.reached;
  let layout = copy === undefined ? newest : layoutOf(copy.definition.fdt);
  const first = reached ? reached.position.sequence + 1 : Math.max(view.span.first, standing.definition.sequence);
  let gaps = 0;
  let [batch, bytes] = [store.batch(), 0];
  try {
    for await (const publication of stream.read({ first, last: view.sequence })) {
      const entry = publication.entries.find((one) => one.fnr === fnr);
      if (entry === undefined) continue;
      const verdict = reached === undefined ? 'gap' : judge(reached, entry);
      if (verdict === 'pass') continue;
      if (verdict === 'gap') gaps++;
      const copyId = entry.copy?.id ?? (verdict === 'take' ? reached?.position.copy : undefined);
      reached = reach(entry, publication.last, copyId ?? entry.link.origin);
      if (entry.definition !== undefined) layout = layoutOf(entry.definition.fdt);
      for (const { action, isn, image } of publication.changes(new Map([[fnr, layout]])).get(fnr) ?? []) {
        batch.put(encodeNumber(gaps) + encodeNumber(isn), action === 'put' ? PRESENT + image : DELETED);
      }
      bytes += publication.bytes;
      if (bytes < BATCH_BYTES) continue;
      await batch.write();
      [batch, bytes] = [store.batch(), 0];
    }
  } catch (error) {
    await batch.discard().catch(() => {});
    throw error;
  }
  await batch.write();
  if (reached === undefined || !hasReached(reached, standing)) gaps++;
  return { prefix: encodeNumber(gaps), isWhole: gaps === 0 };
}
