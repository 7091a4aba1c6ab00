import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { beforeEach } from 'vitest';

interface Wanted {
  /** The Debian package that has it, if that has another name. */
  debianPackage?: string;
  /** Where to look after PATH. */
  folders?: string[];
}

export function findProgram(name: string, { folders = [] }: Wanted = {}): string | undefined {
  const paths = [...(process.env.PATH ?? '').split(delimiter), ...folders].map((folder) => join(folder, name));
  return paths.find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** For one test, given its context: the program's path. Without the program, the test skips, or under CI fails. */
export function programFor(context: { skip(note: string): never }, name: string, wanted: Wanted = {}): string {
  const path = findProgram(name, wanted);
  if (path) return path;
  const note = `${name} is not installed. On Debian or Ubuntu: apt-get install ${wanted.debianPackage ?? name}`;
  if (process.env.CI === 'true') throw new Error(note);
  // The default reporter does not show why a test was skipped.
  if (!told.has(name)) console.warn(`Skipping tests: ${note}`);
  told.add(name);
  return context.skip(note);
}

const told = new Set<string>();

/** The same for every test of the file or `describe` block that calls it. */
export function needsProgram(name: string, wanted: Wanted = {}): void {
  beforeEach((context) => void programFor(context, name, wanted));
}
