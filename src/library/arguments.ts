import { inspect, types } from 'node:util';
import { type FileId, parseFileId } from '../adabas/file-id.js';
import { libraryMessages } from '../messages/library.js';
import { printable } from '../messages/printable.js';
import type { EtpError } from './error.js';
import { failure } from './failures.js';

const SHOWN_LENGTH = 60;
/** A record has a periodic group, its occurrence, an MU field and its value. */
const DEEPEST = 4;

export function badArgument(argument: string, expected: string, given: unknown): EtpError {
  const value = printable(inspect(given, { depth: 1, breakLength: Number.POSITIVE_INFINITY }).slice(0, SHOWN_LENGTH));
  return failure(libraryMessages.badArgument({ argument, expected, value }));
}

export function fileOf(text: unknown, argument = 'The file'): FileId {
  const file = typeof text === 'string' ? parseFileId(text) : undefined;
  if (file === undefined) throw badArgument(argument, "DBID/FNR, such as '10/11'", text);
  return file;
}

/** A Map, a Date or a promise would pass for an object without keys. */
export function objectOf(argument: string, given: unknown): Record<string, unknown> {
  if (Object.prototype.toString.call(given) !== '[object Object]') throw badArgument(argument, 'an object', given);
  return given as Record<string, unknown>;
}

/** A misspelt option must not pass for none: a search would then find everything. */
export function optionsOf(argument: string, given: unknown, keys: string[]): Record<string, unknown> {
  const options = given === undefined ? {} : objectOf(argument, given);
  const stray = Object.keys(options).find((key) => !keys.includes(key));
  if (stray !== undefined) throw badArgument(`A key of ${argument.toLowerCase()}`, `one of ${keys.join(', ')}`, stray);
  return options;
}

export function flagOf(argument: string, given: unknown): boolean {
  if (given !== undefined && typeof given !== 'boolean') throw badArgument(argument, 'true or false', given);
  return given === true;
}

/** The argument as it is now. The program may fill its object again before the call has had its turn. */
export function copyOf(argument: string, given: unknown, depth = 0): unknown {
  if (typeof given !== 'object' || given === null) return given;
  if (depth >= DEEPEST) throw badArgument(argument, 'a plain value', given);
  if (Array.isArray(given)) return Array.from(given, (item) => copyOf(argument, item, depth + 1));
  if (depth > 0 && (types.isDate(given) || ArrayBuffer.isView(given))) {
    throw badArgument(argument, "a string such as '1961-05-25' or '00AB'", given);
  }
  // Spreading keeps a key named __proto__ as a key.
  const copy = { ...objectOf(argument, given) };
  for (const key of Object.keys(copy)) {
    if (typeof copy[key] === 'object') copy[key] = copyOf(`Field ${printable(key)}`, copy[key], depth + 1);
  }
  return copy;
}
