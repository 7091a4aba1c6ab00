import { isDeepStrictEqual } from 'node:util';
import { extensionOf, withDescriptorsOf } from '../../adabas/extension.js';
import type { Fdt } from '../../adabas/fdt.js';
import { extendFile } from '../../nucleus/alter.js';
import { withFileTaken } from '../../nucleus/files.js';
import type { Nucleus } from '../../nucleus/nucleus.js';
import { firstDifference } from '../field-match.js';
import type { ReplicateSpecification } from '../target.js';
import type { LogTables } from './log-tables.js';
import type { ReplicateTables } from './replicate-tables.js';

/** A master's log moves on by a stamp, so that each task comes to see the change. */
export async function alterFile(nucleus: Nucleus, { masters, logs }: LogTables, fnr: number, fdt: Fdt): Promise<void> {
  nucleus.catalog.writableFile(fnr);
  await withFileTaken(nucleus, fnr, async () => {
    nucleus.catalog.writableFile(fnr);
    await extendFile(nucleus, fnr, fdt, (writer) => {
      const master = masters.get(fnr);
      if (master === undefined) return;
      const altered = nucleus.nextStamp(writer);
      masters.set(writer, fnr, { ...master, altered });
      logs.set(writer, master.logFnr, { head: altered, transactions: logs.get(master.logFnr)?.transactions ?? 0 });
    });
  });
}

/**
 * A replicate that has its master's fields gains the new ones at once. One that was created from the master gains
 * its descriptors too, but only when it has reached the change: before that, a value need not have been unique.
 */
export async function followMaster(
  nucleus: Nucleus,
  tables: ReplicateTables,
  { fnr, fdt, altered = '' }: ReplicateSpecification,
): Promise<void> {
  const { roles, confirmations, altering } = tables;
  const role = roles.get(fnr);
  if (role === undefined || altering.has(fnr)) return;
  const own = nucleus.catalog.dataFile(fnr).fdt;
  const reached = (confirmations.get(fnr)?.stamp ?? '') >= altered;
  const alike = firstDifference(own, role.fdt) === undefined && extensionOf(role.fdt, fdt).fault === undefined;
  const wanted = !alike ? own : role.created && reached ? fdt : withDescriptorsOf(own, fdt);
  if (isDeepStrictEqual([own, role.fdt], [wanted, fdt])) return;
  altering.add(fnr);
  try {
    await extendFile(nucleus, fnr, wanted, (writer) => roles.set(writer, fnr, { ...role, fdt }));
  } finally {
    altering.delete(fnr);
  }
}
