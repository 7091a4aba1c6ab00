import type { Bytes } from '../bytes.js';
import { type Part, sliceText } from '../derived.js';
import type { Derived } from '../layout.js';
import { alphaCodec, type Caller, fromAscii, type TextCodec, toAscii, trimEnd, unconverted } from './caller.js';
import { Refusal } from './fault.js';
import { inOrder, padNumber, tooLarge, trimStart } from './numbers.js';

const widthOf = ({ from, to }: Part): number => to - from + 1;
const isText = ({ field }: Part): boolean => field.format === 'A' || field.format === 'W';

/**
 * A caller sees each part of a superdescriptor as it sees the part's parent. A value of format A is padded and cut on
 * the right, any other on the left.
 */
export function superCodec({ parts, format }: Derived, length: number, caller: Caller): TextCodec {
  const alpha = alphaCodec(caller);
  const codecOf = ({ field }: Part): TextCodec =>
    field.definition.options.includes('NV') ? unconverted(caller) : alpha;
  const width = parts.reduce((sum, part) => sum + widthOf(part), 0);
  const leftJustified = format === 'A' || format === 'W';
  const zero = format === 'U' ? fromAscii('0', caller) : '\0';
  return {
    blank: alpha.blank,
    encode(stored) {
      let bytes = '';
      let rest = stored;
      for (const part of parts) {
        const piece = isText(part) ? sliceText(part.field, rest, 0, widthOf(part)) : rest.slice(0, widthOf(part));
        rest = rest.slice(piece.length);
        if (!isText(part)) bytes += numberToCaller(part, piece, caller);
        else {
          const text = codecOf(part).encode(trimEnd(piece));
          // Only the last part can grow without moving another.
          if (text.length > widthOf(part) && part !== parts.at(-1)) throw tooLarge(widthOf(part));
          bytes += text.padEnd(widthOf(part), alpha.blank);
        }
      }
      if (length === 0) return bytes;
      return leftJustified ? trimEnd(bytes, alpha.blank) : padNumber(trimStart(bytes, zero), length, zero);
    },
    decode(given) {
      let rest = leftJustified ? given.padEnd(width, alpha.blank) : trimStart(given, zero).padStart(width, zero);
      let stored = '';
      for (const part of parts) {
        const piece = isText(part) && part === parts.at(-1) ? rest : rest.slice(0, widthOf(part));
        rest = rest.slice(piece.length);
        if (!isText(part)) stored += numberToStored(part, piece, caller);
        else {
          const text = trimEnd(codecOf(part).decode(piece));
          const padded = sliceText(part.field, text, 0, widthOf(part));
          stored += padded.length >= text.length ? padded : text;
        }
      }
      if (trimEnd(rest, alpha.blank) !== '') throw new Refusal(55, 0, 'the value is longer than the superdescriptor');
      return stored;
    },
  };
}

function swapped({ field }: Part, bytes: Bytes, caller: Caller): Bytes {
  return field.definition.options.includes('HF') ? bytes : inOrder(bytes, caller);
}

/** Changes the last byte of a part that includes its parent's sign. */
function withSign({ from }: Part, bytes: Bytes, change: (byte: number) => number): Bytes {
  return from === 1 ? bytes.slice(0, -1) + String.fromCharCode(change(bytes.charCodeAt(bytes.length - 1))) : bytes;
}

function numberToCaller(part: Part, bytes: Bytes, caller: Caller): Bytes {
  if (part.field.format === 'P') return bytes;
  if (part.field.format !== 'U') return swapped(part, bytes, caller);
  if (caller.charset === 'ascii') return bytes;
  const last = bytes.charCodeAt(bytes.length - 1);
  return withSign(part, fromAscii(bytes, caller), (byte) => (last >> 4 === 7 ? 0xd0 | (last & 0xf) : byte));
}

/** Bytes that are no number pass, since the ends of a range are often filled with X'00' or X'FF'. */
function numberToStored(part: Part, bytes: Bytes, caller: Caller): Bytes {
  if (part.field.format === 'P') {
    return withSign(part, bytes, (byte) => {
      const sign = byte & 0xf;
      return sign < 0xa ? byte : (byte & 0xf0) | (sign === 0xb || sign === 0xd ? 0xd : 0xf);
    });
  }
  if (part.field.format !== 'U') return swapped(part, bytes, caller);
  if (caller.charset === 'ascii') return bytes;
  const last = bytes.charCodeAt(bytes.length - 1);
  const zone = last >> 4 === 0xb || last >> 4 === 0xd ? 0x70 : 0x30;
  return withSign(part, toAscii(bytes, caller), (byte) =>
    last >= 0xa0 && (last & 0xf) <= 9 ? zone | (last & 0xf) : byte,
  );
}
