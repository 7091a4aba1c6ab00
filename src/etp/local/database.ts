import { type Clock, FIRST_STAMP } from '../../adabas/stamp.js';
import type { Message } from '../../messages/message.js';
import { connect } from '../../nucleus/connection.js';
import { defineFile, dropFile, refreshFile, unprotectFile } from '../../nucleus/files.js';
import { checkIndex } from '../../nucleus/index-check.js';
import { FileLoad, resumeLoads } from '../../nucleus/load.js';
import { Nucleus } from '../../nucleus/nucleus.js';
import { systemTimer, type Timer } from '../../nucleus/timer.js';
import type { Store } from '../../store/store.js';
import type { Database } from '../database.js';
import type { Programs } from '../programs.js';
import { foreseenCause } from '../transient.js';
import { alterFile } from './alter.js';
import { applyRun } from './apply.js';
import { localDocuments } from './documents.js';
import { discardSystemFile, listFiles } from './file-list.js';
import { inspectReplicate } from './inspection.js';
import { LogHook } from './log-hook.js';
import { logKeeping } from './log-keeping.js';
import { loadLogTables } from './log-tables.js';
import { LogWatch } from './log-watch.js';
import { masterRoles } from './master-roles.js';
import { replicateRoles } from './replicate-roles.js';
import { loadReplicateTables } from './replicate-tables.js';
import { beginRestore } from './restoration.js';
import { localSnapshot } from './snapshot.js';

export interface LocalDatabase extends Database {
  readonly nucleus: Nucleus;
  /** Waits for queued commits and for programs that an ET started, and closes the store. */
  close(): Promise<void>;
}

export interface LocalDatabaseOptions {
  dbid: number;
  store: Store;
  clock: Clock;
  timer?: Timer;
  programs: Pick<Programs, 'startAfterEt'>;
  /** Gets what goes wrong where no caller is waiting. */
  onNotice(message: Message): void;
}

/** Opens a database in this process, and ends whatever a crash interrupted. */
export async function openLocalDatabase({
  dbid,
  store,
  clock,
  timer = systemTimer,
  programs,
  onNotice,
}: LocalDatabaseOptions): Promise<LocalDatabase> {
  const logTables = await loadLogTables(store);
  const replicateTables = await loadReplicateTables(store);
  const watch = new LogWatch(timer);
  const running = new Set<Promise<unknown>>();
  const hook = new LogHook({
    dbid,
    tables: logTables,
    fdtOf: (fnr) => nucleus.catalog.dataFile(fnr).fdt,
    areaOf: (fnr) => nucleus.catalog.areaOf(fnr),
    onLogged: () => watch.wake(),
    startProgram(name, parameters) {
      const run = programs
        .startAfterEt(name, parameters)
        .catch((error) => onNotice({ ...foreseenCause(error), severity: 'warning' }))
        .finally(() => running.delete(run));
      running.add(run);
    },
  });
  const nucleus: Nucleus = await Nucleus.open({ dbid, store, clock, timer, hook });
  const { catalog } = nucleus;
  await resumeLoads(nucleus);
  await catalog.sweep();
  const parts = { nucleus, logTables, replicateTables };
  const isSystemFile = (fnr: number): boolean => catalog.files.get(fnr) !== undefined && !catalog.files.get(fnr)?.fdt;
  return {
    dbid,
    nucleus,
    connect: (options) => connect(nucleus, options),
    receipt: (name) => nucleus.receipt(name),
    users: async () =>
      [...nucleus.users].map((user) => {
        const { session, origin, connectedMs } = user;
        return { id: session.id, origin, connectedMs, holds: nucleus.holds.countOf(user) };
      }),
    files: () => listFiles(parts),
    fdt: async (fnr) => catalog.dataFile(fnr).fdt,
    defineFile: (fnr, fdt) => defineFile(nucleus, fnr, fdt),
    dropFile: (fnr) => (isSystemFile(fnr) ? discardSystemFile(parts, fnr, 'drop') : dropFile(nucleus, fnr)),
    refreshFile: async (fnr) =>
      isSystemFile(fnr)
        ? discardSystemFile(parts, fnr, 'refresh')
        : refreshFile(nucleus, nucleus.catalog.unprotectedFile(fnr).fnr),
    unprotectFile: (fnr) => unprotectFile(nucleus, fnr),
    alterFile: (fnr, fdt) => alterFile(nucleus, logTables, fnr, fdt).then(() => watch.wake()),
    checkIndex: (fnr, options) => checkIndex(nucleus, fnr, options),
    checkStore: () => store.check(),
    beginLoad: (fnr, user, options) => FileLoad.begin(nucleus, fnr, user, options?.receipt),
    beginRestore: (plan) => beginRestore(parts, plan, () => watch.wake()),
    // Whoever has the store's folder moves it when this rejects.
    setAside: () => store.check().then(() => undefined),
    snapshot: async () => localSnapshot(nucleus, logTables),
    documents: localDocuments(nucleus),
    logging: {
      ...masterRoles(nucleus, logTables),
      ...logKeeping(nucleus, logTables),
      waitForLog: (fnr, after, timeoutMs) =>
        watch.until(() => (logTables.logs.read(store, fnr)?.head ?? FIRST_STAMP) > after, timeoutMs),
    },
    replicates: {
      ...replicateRoles(nucleus, replicateTables),
      inspect: async (fnr) => inspectReplicate(nucleus, replicateTables, fnr),
      apply: (run) => applyRun(nucleus, replicateTables, run),
    },
    async close() {
      watch.close();
      await nucleus.close();
      await Promise.all(running);
    },
  };
}
