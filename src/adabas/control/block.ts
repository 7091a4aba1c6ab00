import { fromAscii, toAscii } from '../buffers/caller.js';
import { fault } from '../buffers/fault.js';
import { readUnsigned } from '../buffers/numbers.js';
import type { Bytes } from '../bytes.js';
import type { Architecture, Call, Reply } from '../call.js';

/** A field's offset and length. */
export type Place = readonly [number, number];

type Shared = 'command' | 'commandId' | 'response' | 'options' | 'commandTime' | (typeof NUMBERS)[number];
/** The fields that the ACB and the ACBX have in common. */
export type Places = Record<Shared | `additions${1 | 2 | 3 | 4 | 5}`, Place>;

const NUMBERS = ['isn', 'isnLowerLimit', 'isnQuantity'] as const;
/** By a field's length, for those that cannot hold every safe integer. */
const GREATEST = Array.from({ length: 7 }, (_, length) => 256 ** length - 1);

/** A control block or ABD in a caller's architecture. Its fields are so short that loops beat Buffer's methods. */
export class Block {
  /** From the first change on. */
  private buffer: Buffer | undefined;

  constructor(
    private readonly initial: Bytes,
    readonly architecture: Architecture,
  ) {}

  bytes(place?: Place): Bytes {
    const { buffer, initial } = this;
    if (place === undefined) return buffer?.toString('latin1') ?? initial;
    const [start, end] = [place[0], place[0] + place[1]];
    return buffer?.toString('latin1', start, end) ?? initial.slice(start, end);
  }

  text(place: Place): string {
    return toAscii(this.bytes(place), this.architecture);
  }

  number(place: Place): number {
    return readUnsigned(this.bytes(place), this.architecture.byteOrder);
  }

  /** Pads with blanks. */
  setBytes(place: Place, bytes: Bytes): void {
    const buffer = this.writable();
    const blank = this.architecture.charset === 'ebcdic' ? 0x40 : 0x20;
    for (let at = 0; at < place[1]; at++) buffer[place[0] + at] = at < bytes.length ? bytes.charCodeAt(at) : blank;
  }

  setText(place: Place, text: string): void {
    this.setBytes(place, fromAscii(text, this.architecture));
  }

  /** A number beyond the field's range gives the greatest that it holds. */
  setNumber(place: Place, number: number): void {
    const buffer = this.writable();
    const length = place[1];
    const isBig = this.architecture.byteOrder === 'big';
    let rest = Math.min(number, GREATEST[length] ?? Number.MAX_SAFE_INTEGER);
    for (let at = 0; at < length; at++, rest = Math.floor(rest / 256)) {
      buffer[place[0] + (isBig ? length - 1 - at : at)] = rest & 0xff;
    }
  }

  private writable(): Buffer {
    this.buffer ??= Buffer.from(this.initial, 'latin1');
    return this.buffer;
  }
}

/** Additions 1 of S8 holds command IDs, which are bytes and no text. */
const holdsIds = (command: string): boolean => command === 'S8';

export function readCall(block: Block, places: Places): Call {
  const command = block.text(places.command);
  return {
    command,
    commandId: block.bytes(places.commandId),
    isn: block.number(places.isn),
    isnLowerLimit: block.number(places.isnLowerLimit),
    isnQuantity: block.number(places.isnQuantity),
    options: block.text(places.options),
    additions1: holdsIds(command) ? block.bytes(places.additions1) : block.text(places.additions1),
    additions3: block.text(places.additions3),
    additions4: block.bytes(places.additions4),
    additions5: block.text(places.additions5),
    architecture: block.architecture,
  };
}

export function writeCall(block: Block, places: Places, call: Call): void {
  block.setText(places.command, call.command);
  block.setBytes(places.commandId, call.commandId ?? '');
  for (const name of NUMBERS) setExactly(block, places[name], call[name] ?? 0, name);
  block.setText(places.options, call.options ?? '');
  if (holdsIds(call.command)) block.setBytes(places.additions1, call.additions1 ?? '');
  else block.setText(places.additions1, call.additions1 ?? '');
  block.setText(places.additions3, call.additions3 ?? '');
  block.setBytes(places.additions4, call.additions4 ?? '');
  block.setText(places.additions5, call.additions5 ?? '');
}

/** A number that does not fit would name another file or record. */
export function setExactly(block: Block, place: Place, number: number, name: string): void {
  if (!Number.isSafeInteger(number) || number < 0 || number > (GREATEST[place[1]] ?? number)) {
    throw fault(name === 'fnr' ? 17 : name === 'dbid' ? 148 : 113, 0, `${name} ${number} is out of range`, {});
  }
  block.setNumber(place, number);
}

export function halves([offset]: Place): [Place, Place] {
  return [
    [offset, 2],
    [offset + 2, 2],
  ];
}

/** Additions 2 gets the two lengths or, after a fault, the field or else the offset, and the subcode. */
export function writeReply(block: Block, places: Places, reply: Reply): void {
  block.setNumber(places.response, reply.response);
  if (reply.commandId !== undefined) block.setBytes(places.commandId, reply.commandId);
  for (const name of NUMBERS) if (reply[name] !== undefined) block.setNumber(places[name], reply[name]);
  if (reply.additions1 !== undefined) block.setText(places.additions1, reply.additions1);
  const [first, second] = halves(places.additions2);
  const failed = reply.response !== 0;
  if (failed && reply.field !== undefined) block.setText(first, reply.field);
  else block.setNumber(first, (failed ? reply.offset : reply.compressedLength) ?? 0);
  block.setNumber(second, (failed ? reply.subcode : reply.decompressedLength) ?? 0);
  // The password and the cipher code do not travel back. S9 has a command ID in place of the latter.
  block.setText(places.additions3, '');
  if (block.text(places.command) !== 'S9') block.setText(places.additions4, '');
}

export function readReply(block: Block, places: Places): Reply {
  const reply: Reply = { response: block.number(places.response), commandId: block.bytes(places.commandId) };
  for (const name of NUMBERS) reply[name] = block.number(places[name]);
  if (!holdsIds(block.text(places.command))) reply.additions1 = block.text(places.additions1);
  return reply;
}

export function isFieldName(text: string): boolean {
  return /^[A-Za-z][A-Za-z0-9]$/.test(text);
}

/** What a call's ISN buffer carries: a multifetch's elements, ISNs that the caller gives, or ISNs that it gets. */
export function isnBufferUse({ command, options = '' }: Call): 'fetched' | 'given' | 'found' {
  if (/^L[1-69]$/.test(command) && /^[MOP]/.test(options)) return 'fetched';
  return command === 'S9' || (/^[EB]T$/.test(command) && /^[MP]/.test(options)) ? 'given' : 'found';
}
