import type { FileId } from '../adabas/file-id.js';
import type { Documents } from './database.js';
import type { AdminId } from './definitions.js';
import type { Site } from './site.js';

/** The kinds of document in an administration file, by the first letter of their keys. */
export const KIND = {
  subscription: 'F',
  mapping: 'G',
  history: 'H',
  identity: 'I',
  master: 'M',
  systemProfile: 'P',
  replicate: 'R',
  state: 'S',
  stopFlag: 'T',
  userProfile: 'U',
  revision: 'V',
} as const;

export type DocumentChange = Parameters<Documents['write']>[1][number];

/** One thing that an operator did. */
export interface HistoryEntry {
  revision: number;
  timeMs: number;
  user: string;
  action: string;
}

const PAGE = 1000;

export function fileKey({ dbid, fnr }: FileId): string {
  return String(dbid).padStart(5, '0') + String(fnr).padStart(5, '0');
}

export function put(key: string, value: unknown): DocumentChange {
  return { key, text: value === undefined ? null : JSON.stringify(value) };
}

export function readTexts(site: Site, keys: string[]): Promise<(string | undefined)[]> {
  return site.database(site.admin.dbid).documents.get(site.admin.fnr, keys);
}

export function writeDocuments(site: Site, changes: DocumentChange[]): Promise<boolean> {
  return site.database(site.admin.dbid).documents.write(site.admin.fnr, changes);
}

export async function readDocument<Value>(site: Site, key: string): Promise<Value | undefined> {
  const [text] = await readTexts(site, [key]);
  return text === undefined ? undefined : JSON.parse(text);
}

export async function adminOf(site: Site): Promise<AdminId> {
  return { ...site.admin, identity: (await readDocument<string>(site, KIND.identity)) ?? site.identity };
}

export function historyKey(revision: number): string {
  return KIND.history + String(revision).padStart(12, '0');
}

/** Gives up to `limit` documents, and fewer only at the end. */
export async function scanDocuments<Value>(
  site: Site,
  { prefix, from, reverse, limit }: Parameters<Documents['scan']>[1],
): Promise<Value[]> {
  const { documents } = site.database(site.admin.dbid);
  const values: Value[] = [];
  for (let last: string | undefined; values.length < limit; ) {
    const start = last?.slice(prefix.length) ?? from;
    const wanted = Math.min(PAGE, limit - values.length) + (last === undefined ? 0 : 1);
    const page = await documents.scan(site.admin.fnr, { prefix, from: start, reverse, limit: wanted });
    const fresh = page.filter(({ key }) => key !== last);
    if (fresh.length === 0) break;
    for (const { text } of fresh) values.push(JSON.parse(text));
    last = fresh.at(-1)?.key;
  }
  return values.slice(0, limit);
}

/**
 * Makes an operator's change, and records it in the history in the same commit. `plan` runs again when another
 * change came between, so the rules that it checked still hold when its own lands.
 */
export async function amend(site: Site, action: string, plan?: () => Promise<DocumentChange[]>): Promise<void> {
  for (let written = false; !written; ) {
    const [last, identity] = await readTexts(site, [KIND.revision, KIND.identity]);
    const changes = (await plan?.()) ?? [];
    const entry: HistoryEntry = { revision: Number(last ?? 0) + 1, timeMs: site.clock(), user: site.user, action };
    written = await writeDocuments(site, [
      ...(identity === undefined ? [put(KIND.identity, site.identity)] : []),
      ...changes,
      { ...put(KIND.revision, entry.revision), expected: last ?? null },
      put(historyKey(entry.revision), entry),
    ]);
  }
}
