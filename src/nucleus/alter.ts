import { extensionOf } from '../adabas/extension.js';
import type { Fdt } from '../adabas/fdt.js';
import { layoutOf } from '../adabas/layout.js';
import { EtpError } from '../messages/message.js';
import { nucleusMessages } from '../messages/nucleus.js';
import { verifyMessages } from '../messages/verify.js';
import type { Writer } from '../store/commit-queue.js';
import { decodeNumber, indexPrefix, recordPrefix } from '../store/keys.js';
import { pages, prefixRange } from '../store/store.js';
import { describeEntry } from './descriptors.js';
import type { Nucleus } from './nucleus.js';
import { findDuplicate, planWrite, writeEntries } from './record-writes.js';

/**
 * Gives a file more fields or descriptors. The caller keeps all changes off it meanwhile. Records stay as they are,
 * and new index entries count only once the FDT is committed, so a crash leaves the file as it was.
 */
export async function extendFile(
  nucleus: Nucleus,
  fnr: number,
  fdt: Fdt,
  alongside?: (writer: Writer) => void,
): Promise<void> {
  const { catalog, queue } = nucleus;
  const { area, fdt: old } = catalog.dataFile(fnr);
  const { descriptors, fault } = extensionOf(old, fdt);
  if (fault !== undefined) {
    const named = { ...fault, file: catalog.nameOf(fnr) };
    throw new EtpError('what' in named ? verifyMessages.notAnExtension(named) : verifyMessages.fieldChanged(named));
  }
  if (descriptors.length > 0) {
    // Records that are still queued would be missed, and an earlier try may have left entries.
    await queue.settled();
    await clear(nucleus, area, descriptors);
    await invert(nucleus, area, fdt, descriptors);
  }
  await queue.commit((writer) => {
    catalog.files.set(writer, fnr, { ...catalog.dataFile(fnr), fdt });
    alongside?.(writer);
  });
}

async function clear({ catalog }: Nucleus, area: number, names: string[]): Promise<void> {
  for (const name of names) await catalog.deleteAll(indexPrefix(area) + name);
}

async function invert(nucleus: Nucleus, area: number, fdt: Fdt, names: string[]): Promise<void> {
  const { store, queue } = nucleus;
  const whole = layoutOf(fdt);
  const layout = { ...whole, descriptors: whole.descriptors.filter(({ name }) => names.includes(name)) };
  const index = indexPrefix(area);
  for await (const records of pages(store, prefixRange(recordPrefix(area)), 5000)) {
    const writes = records.map(([key, after]) => planWrite(layout, decodeNumber(key), { before: undefined, after }));
    const duplicate = findDuplicate(writes, (key) => store.get(index + key));
    if (duplicate !== undefined) {
      await clear(nucleus, area, names);
      throw new EtpError(nucleusMessages.duplicateValue({ ...describeEntry(duplicate.entry), isn: duplicate.owner }));
    }
    await queue.commit((writer) => writeEntries(writer, area, writes));
  }
}
