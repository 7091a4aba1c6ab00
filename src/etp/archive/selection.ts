import { compareFileIds, type FileId } from '../../adabas/file-id.js';
import type { SavedDatabase, SavedFile } from './saved.js';

export function filesOf(databases: SavedDatabase[]): FileId[] {
  return databases.flatMap(({ dbid, files }) => files.map(({ fnr }) => ({ dbid, fnr }))).sort(compareFileIds);
}

export function savedFile(databases: SavedDatabase[], { dbid, fnr }: FileId): SavedFile | undefined {
  return databases.find((database) => database.dbid === dbid)?.files.find((file) => file.fnr === fnr);
}

/** Whether the number stands for this file, or for the confirmation file that goes with it. */
export function isNamedBy(file: SavedFile, fnr: number): boolean {
  return file.fnr === fnr || file.replicate?.specification.confirmationFnr === fnr;
}

/** The named files and those that cannot go without them: a master's log, and all that one of ETP's own files serves. */
export function withCompanions(files: SavedFile[], fnrs: number[]): SavedFile[] {
  const chosen = new Set(fnrs);
  for (const fnr of chosen) {
    for (const file of files) {
      const logFnr = file.master?.state.logFnr;
      if (isNamedBy(file, fnr) || logFnr === fnr) chosen.add(file.fnr);
      if (file.fnr === fnr && logFnr !== undefined) chosen.add(logFnr);
    }
  }
  return files.filter(({ fnr }) => chosen.has(fnr));
}
