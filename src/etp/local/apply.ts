import type { Bytes } from '../../adabas/bytes.js';
import type { Fdt } from '../../adabas/fdt.js';
import type { Image } from '../../adabas/image.js';
import { layoutOf } from '../../adabas/layout.js';
import { taskMessages } from '../../messages/core.js';
import type { Message } from '../../messages/message.js';
import { nucleusMessages } from '../../messages/nucleus.js';
import type { DataFile } from '../../nucleus/catalog.js';
import { describeEntry, withOverwrittenSlots } from '../../nucleus/descriptors.js';
import type { Nucleus } from '../../nucleus/nucleus.js';
import {
  findDuplicate,
  type NetChange,
  planWrite,
  planWrites,
  type RecordWrite,
  writeRecords,
} from '../../nucleus/record-writes.js';
import { indexPrefix, recordKey } from '../../store/keys.js';
import { sameShare } from '../definitions.js';
import { firstDifference, translateImage } from '../field-match.js';
import { type Confirmation, type ReplicateRun, type Run, type RunOutcome, sameConfirmation } from '../target.js';
import { KeyMatching } from './key-matching.js';
import type { ReplicateRole, ReplicateTables } from './replicate-tables.js';

interface Plan {
  file: DataFile;
  next: Confirmation;
  writes: RecordWrite[];
  highestIsn: number;
  /** Index keys beside those of the descriptors. */
  extras: Map<Bytes, Bytes | undefined>;
  /** The role of an exact copy that is none after this run. */
  departed: ReplicateRole | undefined;
}

interface Refusal {
  isn: number | undefined;
  message: Message;
}

/** Checks and queues a run without a pause, so that runs sent in a row are taken in that order. */
export async function applyRun(
  nucleus: Nucleus,
  { roles, confirmations, altering }: ReplicateTables,
  run: Run,
): Promise<RunOutcome> {
  const { catalog, queue } = nucleus;
  queue.assertSound();
  const plans: Plan[] = [];
  if (
    run.replicates.some(({ fnr, expected }) => altering.has(fnr) || !sameConfirmation(confirmations.get(fnr), expected))
  ) {
    return { outcome: 'overtaken' };
  }
  for (const replicate of run.replicates) {
    const { fnr, definition } = replicate;
    const role = roles.get(fnr);
    if (role === undefined || (definition && !sameShare(definition, role.definitions.replicate))) {
      return { outcome: 'overtaken' };
    }
    const plan = planReplicate(nucleus, catalog.dataFile(fnr), role, replicate);
    if ('message' in plan) return { outcome: 'refused', fnr, ...plan };
    plans.push(plan);
  }
  // Not awaited here, which would keep the plans from the garbage collector until the sync.
  const durable = queue.commit((writer) => {
    for (const { file, next, writes, highestIsn, extras, departed } of plans) {
      catalog.noteChange(writer, file, writeRecords(writer, file.area, writes), highestIsn);
      for (const [key, value] of extras) writer.set(key, value);
      confirmations.set(writer, file.fnr, next);
      if (departed) roles.set(writer, file.fnr, { ...departed, exact: false });
      if (file.incomplete && next.copiedThrough === undefined)
        catalog.files.set(writer, file.fnr, { ...file, incomplete: false });
    }
    if (run.etData !== undefined) {
      const { user, data } = run.etData;
      nucleus.writeUserData(writer, user, { sequence: nucleus.userData(user).sequence + 1, data });
    }
  });
  return durable.then(applied);
}

const applied = (): RunOutcome => ({ outcome: 'applied' });

function planReplicate(
  nucleus: Nucleus,
  file: DataFile,
  role: ReplicateRole,
  { next, changes, faithful }: ReplicateRun,
): Plan | Refusal {
  const { catalog, queue } = nucleus;
  const layout = layoutOf(file.fdt);
  const translates = differs(file, role.fdt);
  const matching = role.keyField === undefined ? undefined : new KeyMatching(nucleus, file, role, role.keyField);
  // What the master has checked holds for an exact copy with its descriptors. That spares the reads.
  const trusts = faithful === true && role.exact === true && role.created && !translates;
  const net = new Map<number, NetChange>();
  const { topIsn } = catalog.countsOf(file.fnr);
  let highestIsn = 0;
  for (const change of changes) {
    let after: Image | undefined;
    if (change.action === 'put') {
      const image = translates ? translateImage(layoutOf(role.fdt), layout, change.image) : change.image;
      if (typeof image !== 'string') {
        const make = image.reason === 'missing' ? taskMessages.fieldMissing : taskMessages.valueTooLarge;
        return {
          isn: change.isn,
          message: make({ isn: change.isn, field: image.field, file: catalog.nameOf(file.fnr) }),
        };
      }
      after = image;
    }
    const isn = matching === undefined || change.action === 'discard' ? change.isn : matching.isnOf(change);
    if (isn === undefined) continue;
    if (after !== undefined && isn > highestIsn) highestIsn = isn;
    const earlier = net.get(isn);
    if (earlier !== undefined) earlier.after = after;
    else if (trusts && change.overwritten !== undefined && after !== undefined) {
      net.set(isn, { before: withOverwrittenSlots(after, change.overwritten), after });
    } else net.set(isn, { before: isn > topIsn ? undefined : queue.latest(recordKey(file.area, isn)), after });
  }
  // An image that was not read may equal the new one although the record differs.
  const writes = trusts ? Array.from(net, ([isn, change]) => planWrite(layout, isn, change)) : planWrites(layout, net);
  const index = indexPrefix(file.area);
  const duplicate = trusts ? undefined : findDuplicate(writes, (key) => queue.latest(index + key));
  const departed = role.exact && !faithful ? role : undefined;
  if (duplicate === undefined)
    return { file, next, writes, highestIsn, extras: matching?.nullKeys ?? new Map(), departed };
  const message = nucleusMessages.duplicateValue({ ...describeEntry(duplicate.entry), isn: duplicate.owner });
  return { isn: matching === undefined ? duplicate.write.isn : matching.masterIsns.get(duplicate.write.isn), message };
}

const comparisons = new WeakMap<Fdt, { master: Fdt; differs: boolean }>();

function differs({ fdt }: DataFile, master: Fdt): boolean {
  let known = comparisons.get(fdt);
  if (known?.master !== master) {
    known = { master, differs: firstDifference(fdt, master) !== undefined };
    comparisons.set(fdt, known);
  }
  return known.differs;
}
