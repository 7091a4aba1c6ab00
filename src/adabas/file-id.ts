export interface FileId {
  dbid: number;
  fnr: number;
}

export const MAX_DBID = 65535;
export const MAX_FNR = 65535;
export const MAX_ISN = 0xffff_fffe;

/** Natural reserves DBID 255 for logical files. */
export function isDbid(dbid: number): boolean {
  return Number.isInteger(dbid) && dbid >= 1 && dbid <= MAX_DBID && dbid !== 255;
}

export function isFnr(fnr: number): boolean {
  return Number.isInteger(fnr) && fnr >= 1 && fnr <= MAX_FNR;
}

export function formatFileId(file: FileId): string {
  return `${file.dbid}/${file.fnr}`;
}

/** Reads `DBID/FNR`. Gives undefined for anything else, numbers out of range included. */
export function parseFileId(text: string): FileId | undefined {
  const match = /^\s*(\d+)\/(\d+)\s*$/.exec(text);
  if (match === null) return undefined;
  const file = { dbid: Number(match[1]), fnr: Number(match[2]) };
  return isDbid(file.dbid) && isFnr(file.fnr) ? file : undefined;
}

export function compareFileIds(a: FileId, b: FileId): number {
  return a.dbid - b.dbid || a.fnr - b.fnr;
}

export function sameFile(a: FileId, b: FileId): boolean {
  return compareFileIds(a, b) === 0;
}
