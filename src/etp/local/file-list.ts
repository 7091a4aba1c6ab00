import { EtpError } from '../../messages/message.js';
import { nucleusMessages } from '../../messages/nucleus.js';
import type { Nucleus } from '../../nucleus/nucleus.js';
import { documentPrefix } from '../../store/keys.js';
import { pages, prefixRange } from '../../store/store.js';
import type { FileSummary } from '../database.js';
import { KIND } from '../documents.js';
import type { LogTables } from './log-tables.js';
import type { ReplicateTables } from './replicate-tables.js';

export interface Parts {
  nucleus: Nucleus;
  logTables: LogTables;
  replicateTables: ReplicateTables;
}

export async function listFiles(parts: Parts): Promise<FileSummary[]> {
  const { catalog } = parts.nucleus;
  const summaries: FileSummary[] = [];
  for (const entry of catalog.files.all().sort((a, b) => a.fnr - b.fnr)) {
    const { fnr, roles } = entry;
    if (entry.fdt === undefined)
      summaries.push({ fnr, roles, records: await countItems(parts, fnr), topIsn: 0, incomplete: false });
    else
      summaries.push({
        fnr,
        name: entry.fdt.name,
        roles,
        ...catalog.countsOf(fnr),
        incomplete: entry.incomplete === true,
      });
  }
  return summaries;
}

/** One of ETP's own files can go once nothing needs it. An administration file takes its profiles and history along. */
export async function discardSystemFile(parts: Parts, fnr: number, action: 'drop' | 'refresh'): Promise<void> {
  const { catalog, queue } = parts.nucleus;
  const { masters, logs } = parts.logTables;
  const refuseIf = (needed: boolean): void => {
    const roles = catalog.files.get(fnr)?.roles.join(' and ') ?? '';
    if (needed) throw new EtpError(nucleusMessages.systemFileInUse({ file: catalog.nameOf(fnr), roles }));
  };
  const isNamed = (): boolean => masters.all().some(({ logFnr }) => logFnr === fnr) || confirmationsIn(parts, fnr) > 0;
  refuseIf((await countItems(parts, fnr)) > 0 || isNamed());
  let discarded: number[] = [];
  await queue.commit((writer) => {
    const roles = catalog.files.get(fnr)?.roles ?? [];
    if (action === 'drop') logs.delete(writer, fnr);
    const emptied = action === 'drop' ? undefined : { fnr, area: catalog.newArea(writer), roles };
    discarded = catalog.install(writer, fnr, emptied);
  });
  await catalog.sweep(discarded);
}

function confirmationsIn({ replicateTables }: Parts, fnr: number): number {
  return replicateTables.roles.all().filter(({ confirmationFnr }) => confirmationFnr === fnr).length;
}

async function countItems(parts: Parts, fnr: number): Promise<number> {
  let items = confirmationsIn(parts, fnr) + (parts.logTables.logs.get(fnr)?.transactions ?? 0);
  const prefix = documentPrefix(parts.nucleus.catalog.areaOf(fnr));
  for (const kind of [KIND.master, KIND.replicate]) {
    for await (const entries of pages(parts.nucleus.store, prefixRange(prefix + kind))) items += entries.length;
  }
  return items;
}
