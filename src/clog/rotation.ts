import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';

/** A log's earlier files, FILE.1, FILE.2 and so on, from the oldest to the newest. */
export function earlierFiles(path: string): { path: string; number: number }[] {
  const prefix = `${basename(path)}.`;
  return readdirSync(dirname(path))
    .filter((name) => name.startsWith(prefix) && /^[1-9]\d{0,14}$/.test(name.slice(prefix.length)))
    .map((name) => Number(name.slice(prefix.length)))
    .sort((a, b) => a - b)
    .map((number) => ({ path: `${path}.${number}`, number }));
}
