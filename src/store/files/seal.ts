import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { maskedCrc } from './crc32c.js';

/** What a database's files were like when they were last checked. */
export interface Seal {
  manifest: string;
  /** For the manifest and each write-ahead log, the bytes that were whole records. */
  lengths: Record<string, number>;
  /** For each table, its size, identity and times. While these stay the same, it is not read again. */
  tables: Record<string, string>;
}

export const SEAL_NAME = 'SEAL';

/** A seal only adds to what can be checked and spares work, so one that is damaged counts as none. */
export async function readSeal(path: string): Promise<Seal | undefined> {
  const [sum, text = ''] = (await readFile(join(path, SEAL_NAME), 'utf8').catch(() => '')).split('\n');
  return sum === sumOf(text) && text !== '' ? JSON.parse(text) : undefined;
}

/** For the same reason it is not synced, and a disk that has no room for it is no failure. */
export async function writeSeal(path: string, seal: Seal): Promise<void> {
  const text = JSON.stringify(seal);
  const draft = join(path, `${SEAL_NAME}.draft`);
  try {
    await writeFile(draft, `${sumOf(text)}\n${text}\n`);
    await rename(draft, join(path, SEAL_NAME));
  } catch {
    await rm(draft, { force: true }).catch(() => undefined);
  }
}

function sumOf(text: string): string {
  const bytes = Buffer.from(text);
  return String(maskedCrc(bytes, 0, bytes.length));
}
