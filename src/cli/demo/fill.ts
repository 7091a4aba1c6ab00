import { existsSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Fdt } from '../../adabas/fdt.js';
import { type FileId, sameFile } from '../../adabas/file-id.js';
import { readDefinition } from '../../adabas/source/read.js';
import { readMaster, readReplicate } from '../../etp/administration.js';
import type { FileSummary } from '../../etp/database.js';
import type { MasterDefinition, ReplicateDefinition } from '../../etp/definitions.js';
import { addMaster } from '../../etp/masters.js';
import { addReplicate } from '../../etp/replicates.js';
import { replicateTransactions } from '../../etp/tasks/replication.js';
import type { Home } from '../../home/home.js';
import { applyTransactions } from '../../records/apply.js';
import { loadFile } from '../../records/load.js';
import { openInput, readText } from '../../text/input.js';
import { shippedPath } from '../../text/shipped.js';

interface Master extends Pick<MasterDefinition, 'file' | 'key'> {
  /** Of its files in data/. */
  name: string;
  records: number;
}

const EMPLOYEES = { dbid: 10, fnr: 11 };
const LOG = { dbid: 10, fnr: 152 };
const CONFIRMATION_FNR = 153;
const MASTERS: Master[] = [
  { name: 'employees', file: EMPLOYEES, records: 1107, key: { field: 'AL', format: 'A3' } },
  { name: 'vehicles', file: { dbid: 10, fnr: 12 }, records: 987 },
];
const REPLICATES = [replicateIn(20, []), replicateIn(30, ['D', 'F'])];
/** Lies in the home while the demo is being made, so that the next run goes on with it. */
const MARKER = 'demo-unfinished';

function replicateIn(dbid: number, countries: string[]): ReplicateDefinition {
  const ranges = countries.map((country) => ({ start: country, end: country }));
  return { file: { ...EMPLOYEES, dbid }, master: EMPLOYEES, confirmationFnr: CONFIRMATION_FNR, criterion: 'I', ranges };
}

/** Gives false, and changes no file, if the home holds anything of the user's. */
export async function fillDemo(home: Home): Promise<boolean> {
  const marker = join(home.path, MARKER);
  const unfinished = existsSync(marker);
  if (!(await isFree(home, unfinished))) {
    await rm(marker, { force: true });
    return false;
  }
  await writeFile(marker, '', { flush: true });
  for (const master of MASTERS) await makeMaster(home, master);
  for (const replicate of REPLICATES) {
    if ((await readReplicate(home, replicate.file)) === undefined) await addReplicate(home, replicate);
  }
  // The log is still empty, so all that this does is to finish a copy that was interrupted.
  if (unfinished) await replicateTransactions(home);
  await applyTransactions({
    site: home,
    input: await openInput(data('transactions.jsonl')),
    acknowledge: async () => {},
  });
  await rm(marker, { force: true });
  return true;
}

async function isFree(home: Home, unfinished: boolean): Promise<boolean> {
  for (const dbid of await home.dbids()) {
    for (const { fnr, records, roles } of await home.database(dbid).files()) {
      const emptyAdministration = records === 0 && roles.includes('administration');
      if (!emptyAdministration && !(unfinished && (await isLeftOver(home, { dbid, fnr }, records)))) return false;
    }
  }
  return true;
}

/** Once the log has a transaction, the demo is either usable as it is, or the user has worked with it. */
async function isLeftOver(home: Home, file: FileId, records: number): Promise<boolean> {
  if (sameFile(file, LOG)) return records === 0;
  const master = MASTERS.find((candidate) => sameFile(candidate.file, file));
  if (master !== undefined) return [0, master.records].includes(records) && hasFdtOf(home, file, master);
  const replicate = REPLICATES.find((candidate) => candidate.file.dbid === file.dbid);
  if (replicate === undefined) return sameFile(file, home.admin);
  if (file.fnr !== replicate.file.fnr) return file.fnr === CONFIRMATION_FNR;
  return records === 0 || (await summaryOf(home, file))?.roles.includes('replicate') === true;
}

async function hasFdtOf(home: Home, file: FileId, master: Master): Promise<boolean> {
  return isDeepStrictEqual(await home.database(file.dbid).fdt(file.fnr), await fdtOf(master));
}

async function makeMaster(home: Home, master: Master): Promise<void> {
  const { name, file, key } = master;
  const database = home.database(file.dbid);
  const found = await summaryOf(home, file);
  if (found === undefined) await database.defineFile(file.fnr, await fdtOf(master));
  if (!found?.records) {
    await loadFile({ database, fnr: file.fnr, user: home.user, input: await openInput(data(`${name}.jsonl`)) });
  }
  if ((await readMaster(home, file)) === undefined) {
    await addMaster(home, { file, logFnr: LOG.fnr, key, userExit: false, startProgram: false });
  }
}

async function summaryOf(home: Home, { dbid, fnr }: FileId): Promise<FileSummary | undefined> {
  return (await home.database(dbid).files()).find((file) => file.fnr === fnr);
}

async function fdtOf({ name }: Master): Promise<Fdt> {
  const source = await readText(data(`${name}.fdt`));
  return readDefinition({ source, ddm: await readText(data(`${name.toUpperCase()}.NSD`)) }).fdt;
}

function data(name: string): string {
  return shippedPath(join('data', name));
}
