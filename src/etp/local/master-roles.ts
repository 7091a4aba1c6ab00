import { isDeepStrictEqual } from 'node:util';
import { formatFileId } from '../../adabas/file-id.js';
import { FIRST_STAMP } from '../../adabas/stamp.js';
import { definitionMessages } from '../../messages/core.js';
import { EtpError, type Message } from '../../messages/message.js';
import { withFileTaken } from '../../nucleus/files.js';
import type { Nucleus } from '../../nucleus/nucleus.js';
import type { Logging } from '../database.js';
import {
  type AdminId,
  type DistributionKey,
  MAX_LOGS_PER_DATABASE,
  MAX_MASTERS_PER_DATABASE,
  sameAdmin,
} from '../definitions.js';
import type { LogTables } from './log-tables.js';
import { addSystemRole, checkSystemFile } from './system-files.js';

interface Wanted {
  logFnr: number;
  key?: DistributionKey;
  admin: AdminId;
}

export function masterRoles(
  nucleus: Nucleus,
  tables: LogTables,
): Pick<Logging, 'checkMaster' | 'setMaster' | 'releaseMaster'> {
  const { catalog, queue } = nucleus;
  const { masters, chains, logs, pins } = tables;

  function keepsLogging(fnr: number, { logFnr, key }: Wanted): boolean {
    const old = masters.get(fnr);
    return old?.logFnr === logFnr && isDeepStrictEqual(old.key, key);
  }

  function check(fnr: number, wanted: Wanted, verifyLog: boolean): void {
    const file = catalog.nameOf(fnr);
    if (catalog.dataFile(fnr).roles.includes('replicate')) {
      throw new EtpError(definitionMessages.roleConflict({ file, wanted: 'master', role: 'replicate' }));
    }
    if (keepsLogging(fnr, wanted)) return;
    const old = masters.get(fnr);
    const other = old?.settings.find(({ admin }) => !sameAdmin(admin, wanted.admin));
    if (other) throw new EtpError(definitionMessages.otherAdministration({ admin: formatFileId(other.admin), file }));
    if (old?.logFnr === wanted.logFnr) return;
    checkSystemFile(catalog, wanted.logFnr, 'log', verifyLog || wanted.logFnr === fnr);
    for (const log of old === undefined ? [wanted.logFnr] : [old.logFnr, wanted.logFnr]) {
      if (logs.get(log)?.transactions)
        throw new EtpError(definitionMessages.logNotEmpty({ file: catalog.nameOf(log) }));
    }
    const others = masters.entries().filter(([id]) => Number(id) !== fnr);
    const tooMany = (max: number, things: string) =>
      new EtpError(definitionMessages.tooMany({ dbid: catalog.dbid, max, things }));
    if (others.length >= MAX_MASTERS_PER_DATABASE) throw tooMany(MAX_MASTERS_PER_DATABASE, 'masters');
    const inUse = new Set([...others.map(([, master]) => master.logFnr), wanted.logFnr]);
    if (inUse.size > MAX_LOGS_PER_DATABASE) throw tooMany(MAX_LOGS_PER_DATABASE, 'logs');
  }

  return {
    checkMaster: async (fnr, wanted, verifyLog) => check(fnr, wanted, verifyLog),

    async setMaster(fnr, { logFnr, key, settings }) {
      const wanted = { logFnr, key, admin: settings.admin };
      const store = async (): Promise<Message[]> => {
        check(fnr, wanted, false);
        let notices: Message[] = [];
        const old = masters.get(fnr);
        await queue.commit((writer) => {
          const others = old?.settings.filter(({ admin }) => !sameAdmin(admin, settings.admin)) ?? [];
          masters.set(writer, fnr, { ...old, logFnr, key, settings: [...others, settings] });
          if (old?.logFnr === logFnr) return;
          notices = addSystemRole(catalog, writer, logFnr, 'log');
          // A fresh stamp starts the chain, so that no confirmation from an earlier life of the file meets it.
          const stamp = nucleus.nextStamp(writer);
          logs.set(writer, logFnr, { head: stamp, transactions: 0 });
          if (old !== undefined) return;
          chains.set(writer, fnr, { head: { stamp, sequence: 0 }, removedThrough: FIRST_STAMP, logged: 0 });
          catalog.files.set(writer, fnr, { ...catalog.dataFile(fnr), roles: ['master'], copyOf: undefined });
        });
        return notices;
      };
      if (keepsLogging(fnr, wanted)) return store();
      check(fnr, wanted, false);
      // An open transaction was admitted under the old role, and one in the empty file would lose its file.
      const ordinaryLog = catalog.files.get(logFnr)?.fdt !== undefined;
      return withFileTaken(nucleus, fnr, () => (ordinaryLog ? withFileTaken(nucleus, logFnr, store) : store()));
    },

    async releaseMaster(fnr, admin) {
      const master = masters.get(fnr);
      if (master === undefined) return;
      const settings = master.settings.filter((one) => !sameAdmin(one.admin, admin));
      if (settings.length === 0 && chains.get(fnr)?.logged) {
        const files = { file: catalog.nameOf(fnr), log: catalog.nameOf(master.logFnr) };
        throw new EtpError(definitionMessages.masterStillLogged(files));
      }
      await queue.commit((writer) => {
        for (const [id, pin] of pins.entries())
          if (pin.masterFnr === fnr && sameAdmin(pin.admin, admin)) pins.delete(writer, id);
        if (settings.length > 0) return masters.set(writer, fnr, { ...master, settings });
        masters.delete(writer, fnr);
        chains.delete(writer, fnr);
        catalog.files.set(writer, fnr, { ...catalog.dataFile(fnr), roles: [] });
      });
    },
  };
}
