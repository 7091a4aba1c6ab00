import { readdir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { EtpError } from '../messages/message.js';
import { printable } from '../messages/printable.js';
import { programMessages } from '../messages/programs.js';

export interface ProgramFile {
  /** Upper case. */
  name: string;
  /** Real paths. */
  folder: string;
  file: string;
  /** Changes with any module in the folder, since the program may import its neighbours. */
  version: string;
}

const NAME = /^[A-Za-z0-9#$@&+_-]{1,32}$/;
const EXTENSION = /\.[cm]?js$/i;

export async function listPrograms(path: string): Promise<string[]> {
  const names = new Set<string>();
  for (const entry of await modulesIn(path)) {
    if (NAME.test(nameOf(entry)) && (await resolveInside(path, entry)) !== undefined) names.add(nameOf(entry));
  }
  return [...names].sort();
}

/** The name is only ever compared with what the folder lists, and never becomes part of a path. */
export async function findProgram(path: string, typedName: string): Promise<ProgramFile | undefined> {
  if (!NAME.test(typedName)) throw new EtpError(programMessages.badName({ name: printable(typedName) }));
  const name = typedName.toUpperCase();
  const modules = await modulesIn(path);
  const [entry, ...others] = modules.filter((candidate) => nameOf(candidate) === name);
  if (entry === undefined) return undefined;
  if (others.length > 0) throw new EtpError(programMessages.ambiguous({ name, files: [entry, ...others].join(', ') }));
  const place = await resolveInside(path, entry);
  if (place === undefined) throw new EtpError(programMessages.outside({ name, folder: path }));
  const versions = await Promise.all(modules.map((module) => versionOf(join(path, module))));
  return { name, ...place, version: versions.join() };
}

function nameOf(entry: string): string {
  return entry.replace(EXTENSION, '').toUpperCase();
}

async function modulesIn(path: string): Promise<string[]> {
  try {
    return (await readdir(path)).filter((entry) => EXTENSION.test(entry)).sort();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return [];
    throw new EtpError(programMessages.unreadable({ reason: message }), { cause: error });
  }
}

async function resolveInside(path: string, entry: string): Promise<{ folder: string; file: string } | undefined> {
  try {
    const [folder, file] = await Promise.all([realpath(path), realpath(join(path, entry))]);
    return file.startsWith(folder + sep) && (await stat(file)).isFile() ? { folder, file } : undefined;
  } catch {
    return undefined;
  }
}

async function versionOf(file: string): Promise<string> {
  const status = await stat(file).catch(() => undefined);
  return [file, status?.ino, status?.size, status?.ctimeMs].join(':');
}
