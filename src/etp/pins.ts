import { randomUUID } from 'node:crypto';
import { type FileId, sameFile } from '../adabas/file-id.js';
import type { Stamp } from '../adabas/stamp.js';
import type { Pin } from './database.js';
import { type AdminId, type ReplicateDefinition, sameAdmin } from './definitions.js';
import { adminOf } from './documents.js';
import type { Site } from './site.js';

function pinAt(admin: AdminId, definition: ReplicateDefinition, stamp: Stamp): Pin {
  return { masterFnr: definition.master.fnr, replicate: definition.file, admin, stamp, definition };
}

/** Adds the replicate's pin, or moves it either way. */
export async function setPin(site: Site, definition: ReplicateDefinition, stamp: Stamp): Promise<void> {
  const pin = { ...pinAt(await adminOf(site), definition, stamp), token: randomUUID() };
  await site.database(definition.master.dbid).logging.pin(pin);
}

export async function advancePins(
  site: Site,
  dbid: number,
  members: { replicate: ReplicateDefinition; confirmation: { stamp: Stamp } }[],
): Promise<void> {
  const admin = await adminOf(site);
  const pins = members.map(({ replicate, confirmation }) => pinAt(admin, replicate, confirmation.stamp));
  await site.database(dbid).logging.advancePins(pins);
}

/** Those that the site's administration file has on a master. */
export async function ownPins(site: Site, master: FileId): Promise<Pin[]> {
  const admin = await adminOf(site);
  return (await site.database(master.dbid).logging.pins(master.fnr)).filter((pin) => sameAdmin(pin.admin, admin));
}

export async function readPin(site: Site, { master, file }: ReplicateDefinition): Promise<Pin | undefined> {
  return (await ownPins(site, master)).find((pin) => sameFile(pin.replicate, file));
}
