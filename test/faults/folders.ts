import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { pages, prefixRange, type Store } from '../../src/store/store.js';

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'etp-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function filesLike(folder: string, pattern: RegExp): string[] {
  return readdirSync(folder)
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => join(folder, name));
}

/** In place, so that a process that has the file mapped sees it too. `change` alters the bytes that it is given. */
export function overwrite(path: string, change: (bytes: Buffer) => unknown): void {
  const bytes = readFileSync(path);
  change(bytes);
  writeFileSync(path, bytes, { flag: 'r+' });
}

export function flip(path: string, at: number, mask = 1): void {
  overwrite(path, (bytes) => bytes.writeUInt8(bytes[at] ^ mask, at));
}

export function write(store: Store, entries: Iterable<[string, string | undefined]>): Promise<void> {
  const batch = store.batch();
  for (const [key, value] of entries) {
    if (value === undefined) batch.delete(key);
    else batch.put(key, value);
  }
  return batch.write();
}

export async function contentsOf(store: Store): Promise<Map<string, string>> {
  const entries = [];
  for await (const page of pages(store, prefixRange(''), 100)) entries.push(...page);
  return new Map(entries);
}
