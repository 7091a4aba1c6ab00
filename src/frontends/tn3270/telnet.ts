// Telnet's framing (RFC 854, 855 and 885).
import { EtpError } from '../../messages/message.js';
import { tn3270Messages } from '../../messages/terminals.js';

const IAC = 255;
const SB = 250;
const INTERRUPT = 244;
const BREAK = 243;
const SE = 240;
const EOR = 239;

export const WILL = 251;
export const WONT = 252;
export const DO = 253;
export const DONT = 254;

/** A full screen of one-character fields is under 4 KB. */
const RECORD_LIMIT_BYTES = 16_384;

export type TelnetEvent =
  | { kind: 'record'; bytes: Buffer }
  | { kind: 'option'; verb: number; option: number }
  | { kind: 'subnegotiation'; option: number; bytes: Buffer }
  | { kind: 'attention' };

/** Turns a client's bytes into events, however they are split. */
export class TelnetReader {
  readonly #record: number[] = [];
  #subnegotiation?: number[];
  #afterIac = false;
  #verb?: number;

  /** Whether data has come that no end of record has closed yet. */
  get holdsData(): boolean {
    return this.#record.length > 0;
  }

  *read(bytes: Uint8Array): Generator<TelnetEvent> {
    for (const byte of bytes) {
      const event = this.#take(byte);
      if (event) yield event;
    }
  }

  #take(byte: number): TelnetEvent | undefined {
    const verb = this.#verb;
    if (verb !== undefined) {
      this.#verb = undefined;
      return { kind: 'option', verb, option: byte };
    }
    if (this.#afterIac) {
      this.#afterIac = false;
      return this.#command(byte);
    }
    if (byte === IAC) this.#afterIac = true;
    else this.#keep(byte);
    return undefined;
  }

  #command(byte: number): TelnetEvent | undefined {
    if (byte === IAC) {
      this.#keep(byte);
      return undefined;
    }
    // Any command ends a subnegotiation, so that a lost SE does not swallow all that follows.
    const [option, ...parameters] = this.#subnegotiation ?? [];
    this.#subnegotiation = byte === SB ? [] : undefined;
    if (byte >= WILL) this.#verb = byte;
    if (byte === SE && option !== undefined) return { kind: 'subnegotiation', option, bytes: Buffer.from(parameters) };
    if (byte === EOR) return { kind: 'record', bytes: Buffer.from(this.#record.splice(0)) };
    return byte === INTERRUPT || byte === BREAK ? { kind: 'attention' } : undefined;
  }

  #keep(byte: number): void {
    if ((this.#subnegotiation ?? this.#record).push(byte) > RECORD_LIMIT_BYTES) {
      throw new EtpError(tn3270Messages.tooMuchInput({ limit: RECORD_LIMIT_BYTES }));
    }
  }
}

function escaped(bytes: readonly number[]): number[] {
  return bytes.flatMap((byte) => (byte === IAC ? [IAC, IAC] : byte));
}

export function optionBytes(verb: number, option: number): Buffer {
  return Buffer.of(IAC, verb, option);
}

export function subnegotiationBytes(option: number, parameters: readonly number[]): Buffer {
  return Buffer.from([IAC, SB, option, ...escaped(parameters), IAC, SE]);
}

export function recordBytes(record: readonly number[]): Buffer {
  return Buffer.from([...escaped(record), IAC, EOR]);
}
