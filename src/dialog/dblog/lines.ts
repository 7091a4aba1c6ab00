import { toHex } from '../../adabas/bytes.js';
import { asCharacters, bufferHeading, dumpLines } from '../../clog/dump.js';
import type { BufferName } from '../../clog/layout.js';
import type { Entry } from './recorder.js';

export const TRACE_HEADINGS = 'M ________No Cmd ___DB __FNR _Rsp _______ISN ____ISQ CID(Hex) OP_ Pgm_____ Line';

const shown = (bytes: string): string => asCharacters(bytes, undefined, '?');
const hex = (number: number, digits: number): string => number.toString(16).toUpperCase().padStart(digits, '0');
const unlessZero = (number: number, width: number): string => String(number || '').padStart(width);

/** What follows the mark and its blank. The name of a bulk operation takes the room that its number leaves. */
export function traceLine(entry: Entry): string {
  const { sequence, command, commandId, line } = entry;
  const cells = [
    `${sequence} ${shown(command).padStart(3)}`.padStart(14),
    String(entry.dbid).padStart(5),
    unlessZero(entry.fnr, 5),
    unlessZero(entry.response, 4),
    unlessZero(entry.isn, 10),
    unlessZero(entry.isnQuantity, 7),
    commandId.trim() === '' ? '00000000' : toHex(commandId),
    shown(entry.options.slice(0, 3)).padEnd(3),
    entry.program.slice(0, 8).padEnd(8),
    line === 0 ? '' : String(line).padStart(4, '0'),
  ];
  return cells.join(' ').trimEnd();
}

/** Labels and values, in the rows of the Snapshot Report. */
function controlBlock(entry: Entry): Record<string, string>[] {
  const { commandId, options, buffers } = entry;
  const length = (name: BufferName): string => {
    const bytes = buffers.reduce((sum, buffer) => sum + (buffer.name === name ? buffer.length : 0), 0);
    return hex(bytes, 4);
  };
  const number = (value: number, width: number): string => String(value).padStart(width);
  const id = `${shown(commandId)} ${toHex(commandId)}`;
  return [
    { 'Command Code': shown(entry.command), 'Command ID': id, 'File Number': hex(entry.fnr, 4) },
    { 'Response Code': number(entry.response, 6), ISN: number(entry.isn, 13) },
    { 'ISN Low Limit': hex(entry.isnLowerLimit, 8), 'ISN Quantity': number(entry.isnQuantity, 13) },
    { 'FB Length': length('FB'), 'RB Length': length('RB'), 'SB Length': length('SB') },
    { 'VB Length': length('VB'), 'IB Length': length('IB'), 'Com. Option 1': shown(options.charAt(0)) },
    {
      'Com. Option 2': shown(options.charAt(1)),
      'Additions 1': shown(entry.additions1),
      'Additions 2': shown(entry.additions2),
    },
    { 'Additions 3': '', 'Additions 4': '', 'Additions 5': shown(entry.additions5) },
    {},
    { 'Database/File': `${entry.dbid}/${entry.fnr}`, Subcode: String(entry.subcode), Message: entry.message },
    { Program: entry.program.slice(0, 12), Line: String(entry.line || ''), Field: entry.field },
  ];
}

function lineOf(facts: [string, string][], firstWidth = 13): string {
  const cells = facts.map(([label, value], at) => `${label.padEnd(13)}: ${value.padEnd(at === 0 ? firstWidth : 14)}`);
  return cells.join('').trimEnd();
}

export function controlBlockLines(entry: Entry): string[] {
  return controlBlock(entry).map((row) => lineOf(Object.entries(row)));
}

/** In two columns, for a window. */
export function narrowControlBlockLines(entry: Entry): string[] {
  const facts = controlBlock(entry).flatMap((row) => Object.entries(row));
  return facts.flatMap((_, at) => (at % 2 === 0 ? [lineOf(facts.slice(at, at + 2), 16)] : []));
}

/** Each of the buffers, or only those of one kind, in hexadecimal and as characters. */
export function bufferLines({ buffers, architecture }: Entry, name?: BufferName): string[] {
  return buffers
    .filter((buffer) => buffer.data !== '' && buffer.name === (name ?? buffer.name))
    .flatMap((buffer) => [bufferHeading(buffer, buffers), ...dumpLines(buffer.data, architecture)]);
}
