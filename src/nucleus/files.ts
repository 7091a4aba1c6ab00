import type { Fdt } from '../adabas/fdt.js';
import { EtpError } from '../messages/message.js';
import { nucleusMessages } from '../messages/nucleus.js';
import type { DataFile } from './catalog.js';
import type { Nucleus } from './nucleus.js';

export async function defineFile({ catalog, queue, clock }: Nucleus, fnr: number, fdt: Fdt): Promise<void> {
  if (catalog.files.get(fnr) !== undefined)
    throw new EtpError(nucleusMessages.fileExists({ file: catalog.nameOf(fnr) }));
  await queue.commit((writer) => {
    catalog.install(writer, fnr, { fnr, fdt, area: catalog.newArea(writer), definedMs: clock(), roles: [] });
  });
}

export function dropFile(nucleus: Nucleus, fnr: number): Promise<void> {
  return discardRecords(nucleus, fnr, 'drop');
}

/** Empties a file, and starts its ISNs again from 1. */
export function refreshFile(nucleus: Nucleus, fnr: number): Promise<void> {
  return discardRecords(nucleus, fnr, 'refresh');
}

export async function unprotectFile({ catalog, queue }: Nucleus, fnr: number): Promise<void> {
  catalog.writableFile(fnr);
  await queue.commit((writer) => catalog.files.set(writer, fnr, { ...catalog.dataFile(fnr), passwordHash: undefined }));
}

/** Waits until no open transaction or load has the file, and keeps them out while `work` runs. */
export async function withFileTaken<Result>(
  { holds, catalog }: Nucleus,
  fnr: number,
  work: () => Promise<Result>,
): Promise<Result> {
  const release = await holds.takeFile(fnr, catalog.nameOf(fnr));
  try {
    return await work();
  } finally {
    release();
  }
}

async function discardRecords(nucleus: Nucleus, fnr: number, action: 'drop' | 'refresh'): Promise<void> {
  const { catalog, queue } = nucleus;
  const unloggedFile = (): DataFile => {
    const file = catalog.writableFile(fnr);
    if (!file.roles.includes('master')) return file;
    throw new EtpError(nucleusMessages.refreshOfMaster({ file: catalog.nameOf(fnr), action }));
  };
  unloggedFile();
  let discarded: number[] = [];
  await withFileTaken(nucleus, fnr, async () => {
    const file = unloggedFile();
    await queue.commit((writer) => {
      const emptied = action === 'refresh' ? { ...file, area: catalog.newArea(writer), copyOf: undefined } : undefined;
      discarded = catalog.install(writer, fnr, emptied);
    });
  });
  await catalog.sweep(discarded);
}
