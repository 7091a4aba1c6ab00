import { earlierOf, FIRST_STAMP, laterOf } from '../../adabas/stamp.js';
import { EtpError } from '../../messages/message.js';
import { recoveryMessages } from '../../messages/recovery.js';
import type { Role } from '../../nucleus/catalog.js';
import type { Writer } from '../../store/commit-queue.js';
import type { SavedFile } from '../archive/saved.js';
import { sameAdmin } from '../definitions.js';
import type { Parts } from './file-list.js';
import { pinKey } from './log-tables.js';
import { addSystemRole, checkSystemFile } from './system-files.js';

/** The roles that a file has for the sake of masters and replicates that are not being restored. */
function rolesNeeded({ logTables, replicateTables }: Parts, fnr: number, files: SavedFile[]): Role[] {
  const stays = (id: string): boolean => !files.some((file) => file.fnr === Number(id));
  const roles: Role[] = [];
  if (replicateTables.roles.entries().some(([id, role]) => role.confirmationFnr === fnr && stays(id)))
    roles.push('confirmation');
  if (logTables.masters.entries().some(([id, role]) => role.logFnr === fnr && stays(id))) roles.push('log');
  return roles;
}

/** Refuses to replace a file that has since been put to a use which the restore would destroy. */
export function checkRoles(parts: Parts, files: SavedFile[]): void {
  const { catalog } = parts.nucleus;
  for (const { fnr, roles, data, master, replicate } of files) {
    const losesDefinitions =
      catalog.files.get(fnr)?.roles.includes('administration') && !roles.includes('administration');
    const [role] = losesDefinitions ? ['administration'] : data === undefined ? [] : rolesNeeded(parts, fnr, files);
    if (role !== undefined) throw new EtpError(recoveryMessages.otherUse({ file: catalog.nameOf(fnr), role }));
    if (data === undefined && catalog.countsOf(fnr).records > 0) {
      throw new EtpError(recoveryMessages.otherUse({ file: catalog.nameOf(fnr), role: 'data' }));
    }
    const own = master?.state.logFnr ?? replicate?.specification.confirmationFnr;
    if (own !== undefined && !files.some((file) => file.fnr === own)) {
      checkSystemFile(catalog, own, master ? 'log' : 'confirmation', true);
    }
  }
}

/** Puts the files in place with their roles, and gives the areas to sweep. */
export function installFiles(parts: Parts, writer: Writer, staged: { file: SavedFile; area: number }[]): number[] {
  const { catalog } = parts.nucleus;
  const { masters, logs } = parts.logTables;
  const files = staged.map(({ file }) => file);
  const formerLogs = new Set(files.flatMap(({ fnr }) => masters.get(fnr)?.logFnr ?? []));
  const discarded = staged.flatMap(({ file: { fnr, roles, data }, area }) => {
    if (data === undefined) {
      const all = [...new Set([...roles, ...rolesNeeded(parts, fnr, files)])].sort();
      return catalog.install(writer, fnr, { fnr, area, roles: all });
    }
    const { records, topIsn, ...rest } = data;
    return catalog.install(writer, fnr, { ...rest, fnr, area, roles }, { records, topIsn });
  });
  for (const file of files) installLog(parts, writer, file, files);
  for (const file of files) {
    installMaster(parts, writer, file, files);
    installReplicate(parts, writer, file);
  }
  // No clean-up would ever come to a log that has lost its last master.
  for (const fnr of formerLogs) {
    const roles = catalog.files.get(fnr)?.roles ?? [];
    if (!roles.includes('log') || roles.includes('administration')) continue;
    if (files.some((file) => file.fnr === fnr) || masters.all().some(({ logFnr }) => logFnr === fnr)) continue;
    discarded.push(...catalog.install(writer, fnr, { fnr, roles, area: catalog.newArea(writer) }));
    logs.set(writer, fnr, { head: logs.get(fnr)?.head ?? FIRST_STAMP, transactions: 0 });
  }
  return discarded;
}

/** A master that joined the log after it was saved keeps its records, and its transactions count as removed. */
function installLog({ logTables }: Parts, writer: Writer, { fnr, log }: SavedFile, files: SavedFile[]): void {
  const { masters, chains, logs } = logTables;
  let state = log;
  for (const [id, chain] of chains.entries()) {
    if (masters.get(id)?.logFnr !== fnr || files.some((file) => file.fnr === Number(id))) continue;
    const removedThrough = chain.logged > 0 ? chain.head.stamp : chain.removedThrough;
    chains.set(writer, id, { head: chain.head, removedThrough, logged: 0 });
    state = { head: laterOf(state?.head ?? FIRST_STAMP, chain.head.stamp), transactions: state?.transactions ?? 0 };
  }
  if (state === undefined) logs.delete(writer, fnr);
  else logs.set(writer, fnr, state);
}

/** Replicates and administration files that came after the save keep their claims on the log. */
function installMaster({ nucleus, logTables }: Parts, writer: Writer, file: SavedFile, files: SavedFile[]): void {
  const { masters, chains, logs, pins } = logTables;
  const { fnr, master } = file;
  const presentPins = pins.all().filter(({ masterFnr }) => masterFnr === fnr);
  if (master === undefined) {
    masters.delete(writer, fnr);
    chains.delete(writer, fnr);
    for (const pin of presentPins) pins.delete(writer, pinKey(pin));
    return;
  }
  const { head, removedThrough, logged, ...role } = master.state;
  const present = masters.get(fnr);
  const bringsLog = files.some((one) => one.fnr === role.logFnr);
  const stillLogged = present?.logFnr === role.logFnr ? (chains.get(fnr)?.logged ?? 0) : 0;
  chains.set(writer, fnr, { head, removedThrough, logged: bringsLog ? logged : stillLogged });
  const later = present?.settings.filter(({ admin }) => !role.settings.some((one) => sameAdmin(one.admin, admin)));
  masters.set(writer, fnr, { ...role, settings: [...role.settings, ...(later ?? [])] });
  addSystemRole(nucleus.catalog, writer, role.logFnr, 'log');
  const log = logs.get(role.logFnr) ?? { head: FIRST_STAMP, transactions: 0 };
  const logHead = laterOf(log.head, head.stamp);
  logs.set(writer, role.logFnr, { ...log, head: logHead });
  for (const pin of [...presentPins, ...master.pins]) {
    const known = pins.get(pinKey(pin)) ?? pin;
    pins.set(writer, pinKey(pin), { ...known, stamp: [known.stamp, pin.stamp].reduce(earlierOf, logHead) });
  }
}

function installReplicate({ nucleus, replicateTables }: Parts, writer: Writer, { fnr, replicate }: SavedFile): void {
  const { roles, confirmations } = replicateTables;
  if (replicate === undefined) {
    roles.delete(writer, fnr);
    confirmations.delete(writer, fnr);
    return;
  }
  const { specification, created, confirmation } = replicate;
  roles.set(writer, fnr, { ...specification, created });
  confirmations.set(writer, fnr, confirmation);
  addSystemRole(nucleus.catalog, writer, specification.confirmationFnr, 'confirmation');
}
