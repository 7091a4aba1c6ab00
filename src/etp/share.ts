import type { Fdt } from '../adabas/fdt.js';
import { formatFileId } from '../adabas/file-id.js';
import { decodeImage, type Image } from '../adabas/image.js';
import { recordToJson } from '../adabas/json/record.js';
import { layoutOf } from '../adabas/layout.js';
import type { MasterDefinition, ReplicateDefinition } from './definitions.js';
import { rangeTest } from './distribution-key.js';
import { adminOf } from './documents.js';
import { keyElement, keyValue } from './key-value.js';
import type { Site } from './site.js';
import type { RecordChange, ReplicateSpecification } from './target.js';

/** Which of its master's records a replicate holds. The copy, the task and `verify` all ask here. */
export interface Share {
  /** False for a record that the replicate never holds. A key cannot be updated, so that answer lasts. */
  mayHold(image: Image): boolean;
  /** Present where WADUSER2 has the last word. It turns the `put` of a record that the exit refuses into a `remove`. */
  consultExit?(changes: RecordChange[]): Promise<RecordChange[]>;
}

export function shareOf(site: Site, master: MasterDefinition, replicate: ReplicateDefinition, fdt: Fdt): Share {
  const layout = layoutOf(fdt);
  let inRanges = (_image: Image): boolean => true;
  if (master.key !== undefined && replicate.ranges.length > 0) {
    const key = keyElement(layout, master.key.field);
    const test = rangeTest(master.key, replicate.ranges);
    inRanges = (image) => test(keyValue(layout, key, image) ?? '');
  }
  if (!master.userExit) return { mayHold: inRanges };
  const files = { master: formatFileId(master.file), replicate: formatFileId(replicate.file) };
  return {
    mayHold: () => true,
    async consultExit(changes) {
      const puts = changes.filter((change) => change.action === 'put');
      if (puts.length === 0) return changes;
      const answers = await site.programs.filterRecords(
        puts.map(({ isn, image }) => ({
          ...files,
          isn,
          record: recordToJson(layout, decodeImage(layout, image), { longNames: true }),
          selected: inRanges(image),
        })),
      );
      const refused = new Set(puts.filter((_, index) => !answers[index]));
      return changes.map((change) => (refused.has(change) ? { ...change, action: 'remove' } : change));
    },
  };
}

/** Those of a master's records that belong in the replicate. */
export async function selectRecords(share: Share, records: { isn: number; image: Image }[]): Promise<RecordChange[]> {
  const puts: RecordChange[] = [];
  for (const { isn, image } of records) if (share.mayHold(image)) puts.push({ action: 'put', isn, image });
  return share.consultExit === undefined
    ? puts
    : (await share.consultExit(puts)).filter(({ action }) => action === 'put');
}

export async function specificationOf(
  site: Site,
  master: MasterDefinition,
  { passwordHash: _, ...replicate }: ReplicateDefinition,
  fdt: Fdt,
): Promise<ReplicateSpecification> {
  const { file, confirmationFnr, criterion } = replicate;
  const [admin, definitions] = [await adminOf(site), { master, replicate }];
  const keyField = criterion === 'K' ? master.key?.field : undefined;
  return { fnr: file.fnr, confirmationFnr, admin, master: master.file, fdt, criterion, keyField, definitions };
}
