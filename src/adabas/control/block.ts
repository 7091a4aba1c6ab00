import { fromAscii, toAscii } from '../buffers/caller.js';
import { fault } from '../buffers/fault.js';
import type { Bytes } from '../bytes.js';
import type { Architecture, Call, Reply } from '../call.js';

/** A field's offset and length. */
export type Place = readonly [number, number];

type Shared =
  'command' | 'commandId' | 'response' | 'options' | 'commandTime' | 'isn' | 'isnLowerLimit' | 'isnQuantity';
/** The fields that the ACB and the ACBX have in common. */
export type Places = Record<Shared | `additions${1 | 2 | 3 | 4 | 5}`, Place>;

/** As many as the longest block has bytes. */
const ZEROS = Array.from({ length: 192 }, () => 0);
/** By a field's length, for those that cannot hold every safe integer. */
const GREATEST = Array.from({ length: 7 }, (_, length) => 256 ** length - 1);

/**
 * A control block or ABD in a caller's architecture. It is so short that loops over an array beat Buffers, each of
 * which costs several native calls.
 */
export class Block {
  /** From the first change on. */
  private codes: number[] | undefined;

  /** A length stands for so many zeros. */
  constructor(
    private readonly initial: Bytes | number,
    readonly architecture: Architecture,
  ) {}

  bytes(place?: Place): Bytes {
    const { initial } = this;
    if (this.codes === undefined && typeof initial === 'string') {
      return place === undefined ? initial : initial.slice(place[0], place[0] + place[1]);
    }
    const codes = this.writable();
    return String.fromCharCode.apply(null, place === undefined ? codes : codes.slice(place[0], place[0] + place[1]));
  }

  text(place: Place): string {
    return toAscii(this.bytes(place), this.architecture);
  }

  number(place: Place): number {
    const { initial } = this;
    const source = this.codes === undefined && typeof initial === 'string' ? initial : this.writable();
    const length = Math.min(place[1], source.length - place[0]);
    const isBig = this.architecture.byteOrder === 'big';
    let number = 0;
    for (let count = 0; count < length; count++) {
      const at = place[0] + (isBig ? count : length - 1 - count);
      number = number * 256 + (typeof source === 'string' ? source.charCodeAt(at) : (source[at] ?? 0));
    }
    return number;
  }

  /** Pads with blanks. */
  setBytes(place: Place, bytes: Bytes): void {
    const codes = this.writable();
    const blank = this.architecture.charset === 'ebcdic' ? 0x40 : 0x20;
    for (let at = 0; at < place[1]; at++)
      codes[place[0] + at] = at < bytes.length ? bytes.charCodeAt(at) & 0xff : blank;
  }

  setText(place: Place, text: string): void {
    this.setBytes(place, fromAscii(text, this.architecture));
  }

  /** A number beyond the field's range gives the greatest that it holds. */
  setNumber(place: Place, number: number): void {
    const codes = this.writable();
    const length = place[1];
    const isBig = this.architecture.byteOrder === 'big';
    let rest = Math.min(number, GREATEST[length] ?? Number.MAX_SAFE_INTEGER);
    for (let at = 0; at < length; at++, rest = Math.floor(rest / 256)) {
      codes[place[0] + (isBig ? length - 1 - at : at)] = rest & 0xff;
    }
  }

  private writable(): number[] {
    if (this.codes !== undefined) return this.codes;
    const { initial } = this;
    const codes = ZEROS.slice(0, typeof initial === 'string' ? initial.length : initial);
    if (typeof initial === 'string') for (let at = 0; at < initial.length; at++) codes[at] = initial.charCodeAt(at);
    this.codes = codes;
    return codes;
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
  setExactly(block, places.isn, call.isn ?? 0, 'isn');
  setExactly(block, places.isnLowerLimit, call.isnLowerLimit ?? 0, 'isnLowerLimit');
  setExactly(block, places.isnQuantity, call.isnQuantity ?? 0, 'isnQuantity');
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
  if (reply.isn !== undefined) block.setNumber(places.isn, reply.isn);
  if (reply.isnLowerLimit !== undefined) block.setNumber(places.isnLowerLimit, reply.isnLowerLimit);
  if (reply.isnQuantity !== undefined) block.setNumber(places.isnQuantity, reply.isnQuantity);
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
  const reply: Reply = {
    response: block.number(places.response),
    commandId: block.bytes(places.commandId),
    isn: block.number(places.isn),
    isnLowerLimit: block.number(places.isnLowerLimit),
    isnQuantity: block.number(places.isnQuantity),
  };
  if (!holdsIds(block.text(places.command))) reply.additions1 = block.text(places.additions1);
  return reply;
}

export function isFieldName(text: string): boolean {
  return /^[A-Za-z][A-Za-z0-9]$/.test(text);
}

/** What a call's ISN buffer carries: a multifetch's elements, ISNs that the caller gives, or ISNs that it gets. */
export function isnBufferUse({ command, options = '' }: Call): 'fetched' | 'given' | 'found' {
  if (command !== 'S9' && !/^[MOP]/.test(options)) return 'found';
  if (/^L[1-69]$/.test(command)) return 'fetched';
  return command === 'S9' || (/^[EB]T$/.test(command) && /^[MP]/.test(options)) ? 'given' : 'found';
}
