import { definitionMessages } from '../../messages/core.js';
import { EtpError, type Message } from '../../messages/message.js';
import type { Catalog, Role } from '../../nucleus/catalog.js';
import type { Writer } from '../../store/commit-queue.js';

type SystemRole = Extract<Role, 'administration' | 'log' | 'confirmation'>;

const REFUSALS = {
  administration: definitionMessages.notAnAdministrationFile,
  log: definitionMessages.notALog,
  confirmation: definitionMessages.notAConfirmationFile,
};

/** Only a file that does not exist, is one of ETP's own or, without `verify`, is empty and has no role will do. */
export function checkSystemFile(catalog: Catalog, fnr: number, role: SystemRole, verify: boolean): void {
  const entry = catalog.files.get(fnr);
  if (entry?.fdt === undefined) return;
  if (!verify && entry.roles.length === 0 && catalog.countsOf(fnr).records === 0) return;
  throw new EtpError(REFUSALS[role]({ file: catalog.nameOf(fnr) }));
}

/** Gives a notice if it created the file. An empty file that it takes over leaves nothing to sweep but a mark. */
export function addSystemRole(catalog: Catalog, writer: Writer, fnr: number, role: SystemRole): Message[] {
  const entry = catalog.files.get(fnr);
  if (entry?.roles.includes(role)) return [];
  const area = entry === undefined || entry.fdt !== undefined ? catalog.newArea(writer) : entry.area;
  catalog.install(writer, fnr, { fnr, area, roles: [...(entry?.roles ?? []), role].sort() });
  return entry === undefined ? [definitionMessages.created({ file: catalog.nameOf(fnr), role })] : [];
}
