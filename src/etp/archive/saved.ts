import { type Bytes, packItem, unpackItems } from '../../adabas/bytes.js';
import type { Fdt } from '../../adabas/fdt.js';
import type { FileId } from '../../adabas/file-id.js';
import type { Stamp } from '../../adabas/stamp.js';
import type { Entry } from '../../store/store.js';
import type { LogState, MasterState, Pin, Role } from '../database.js';
import type { Confirmation, ReplicateSpecification } from '../target.js';

/** The bulk of a file, as sorted keys and values. ET data belongs to its database, and has file number 0. */
export const SECTIONS = ['records', 'nullKeys', 'log', 'documents', 'etData'] as const;
export type Section = (typeof SECTIONS)[number];

export interface SavedData {
  fdt: Fdt;
  definedMs: number;
  records: number;
  topIsn: number;
  incomplete?: boolean;
  copyOf?: FileId;
  passwordHash?: string;
}

/** All of a file but its bulk. Descriptors are not saved: a restore builds them. */
export interface SavedFile {
  fnr: number;
  roles: Role[];
  /** Missing for ETP's own files. */
  data?: SavedData;
  master?: { state: MasterState; pins: Pin[] };
  log?: LogState;
  replicate?: { specification: ReplicateSpecification; created: boolean; confirmation: Confirmation };
}

export interface DatabaseContents {
  /** Of its last commit. */
  stamp: Stamp;
  files: SavedFile[];
}

export interface SavedDatabase extends DatabaseContents {
  dbid: number;
  /** No file of the database was left out. */
  whole: boolean;
}

export interface SavedPage {
  dbid: number;
  fnr: number;
  section: Section;
  /** Items: each key, and then its value. */
  entries: Bytes;
  count: number;
}

export interface ArchiveContents {
  savedMs: number;
  user: string;
  /** Of the administration file under which it was saved. */
  identity: string;
  /** Without their passwords. */
  remotes: { dbid: number; url: string }[];
  databases: SavedDatabase[];
}

/** An archive that has been found whole. */
export interface Archive {
  name: string;
  contents: ArchiveContents;
  /** From the start, each time. */
  pages(): AsyncIterable<SavedPage>;
}

export function sectionsOf({ data, replicate, roles }: SavedFile): Section[] {
  if (data !== undefined) return replicate?.specification.keyField ? ['records', 'nullKeys'] : ['records'];
  return [
    ...(roles.includes('log') ? (['log'] as const) : []),
    ...(roles.includes('administration') ? (['documents'] as const) : []),
  ];
}

export function packEntries(entries: Iterable<Entry>): Bytes {
  let packed = '';
  for (const [key, value] of entries) packed += packItem(key) + packItem(value);
  return packed;
}

export function unpackEntries(packed: Bytes): Entry[] {
  const items = unpackItems(packed);
  const entries: Entry[] = [];
  for (let at = 0; at < items.length; at += 2) entries.push([items[at] ?? '', items[at + 1] ?? '']);
  return entries;
}
