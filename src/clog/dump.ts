import { toAscii } from '../adabas/buffers/caller.js';
import { type Bytes, toHex } from '../adabas/bytes.js';
import { type Architecture, NATIVE } from '../adabas/call.js';
import type { LoggedBuffer } from './decode.js';

/** One character for each byte, and none that could act on a terminal. */
export function asCharacters(bytes: Bytes, architecture: Architecture = NATIVE, other = '.'): string {
  return toAscii(bytes, architecture).replace(/[^ -~]/g, other);
}

/** Lines of an offset, hexadecimal words and characters. */
export function dumpLines(bytes: Bytes, architecture: Architecture = NATIVE, lineBytes = 16): string[] {
  const lines: string[] = [];
  for (let at = 0; at < bytes.length; at += lineBytes) {
    const piece = bytes.slice(at, at + lineBytes);
    const words = toHex(piece).replace(/.{8}(?!$)/g, '$& ');
    const offset = at.toString(16).toUpperCase().padStart(4, '0');
    lines.push(`${offset}  ${words.padEnd((lineBytes / 4) * 9 - 1)}  *${asCharacters(piece, architecture)}*`);
  }
  return lines;
}

/** Such as `RB 2, 40 bytes`. The number shows where a call has several of the kind. */
export function bufferHeading(buffer: LoggedBuffer, all: LoggedBuffer[]): string {
  const { name, length, data } = buffer;
  const ofKind = all.filter((other) => other.name === name);
  const number = ofKind.length > 1 ? ` ${ofKind.indexOf(buffer) + 1}` : '';
  const cut = data.length < length ? `, of which ${data.length} were logged` : '';
  return `${name}${number}, ${length} byte${length === 1 ? '' : 's'}${cut}`;
}
