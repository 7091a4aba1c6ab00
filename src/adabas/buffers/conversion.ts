import { type Bytes, bytesToText, textToBytes } from '../bytes.js';
import type { DateTimeMask, FieldOption, Format } from '../fdt.js';
import { MAX_LA_LENGTH, MAX_LENGTH } from '../fdt.js';
import { MAX_IMAGE_BYTES } from '../image.js';
import type { Derived, Field } from '../layout.js';
import { alphaCodec, type Caller, fromAscii, toAscii, trimEnd, unconverted, wideCodec } from './caller.js';
import { dateTimeConversion } from './date-time.js';
import { EDIT_MASKS, editNumber } from './edit-mask.js';
import { Refusal } from './fault.js';
import * as numbers from './numbers.js';
import type { Override } from './scanner.js';
import { superCodec } from './super-value.js';

/** How one value stands in a buffer. */
export interface Conversion {
  /** 0 if it varies. */
  length: number;
  /** The size of the inclusive length before a value that varies. With `*` there is none. */
  prefix: 0 | 1 | 2 | 4;
  byteOrder: Caller['byteOrder'];
  /** What text is padded with. */
  blank: Bytes;
  /** From the stored form. Text comes without padding, and may be longer than `length`. */
  encode(value: Bytes): Bytes;
  /** To the stored form, whether or not the field can hold it. */
  decode(bytes: Bytes, daylight?: number): Bytes;
  /** Present where a number that is not negative is just its digits, in ASCII or packed with the sign C. */
  digits?: 'unpacked' | 'packed' | undefined;
}

type Codec = Pick<Conversion, 'encode' | 'decode' | 'digits'> & { blank?: Bytes };

/** What a conversion needs to know of a field, or of a count or indicator. */
export interface Standard {
  format: Format;
  length: number;
  options: readonly FieldOption[];
  dateTime?: DateTimeMask;
}

const MAX_BINARY_DECIMAL = 2_147_483_647;

export const isText = (format: Format): boolean => format === 'A' || format === 'W';
export const isLong = ({ options }: Pick<Standard, 'options'>): boolean =>
  options.includes('LA') || options.includes('LB');

export function conversionOf(element: Field | Derived, override: Override, caller: Caller): Conversion {
  if (element.kind === 'field') return convert({ ...element.definition, format: element.format }, override, caller);
  const { format, definition, parts } = element;
  if ((override.format ?? format) !== format || override.dateTime || (override.editMask && definition.kind !== 'sub')) {
    throw new Refusal(41, 3, 'a derived field takes no other format');
  }
  const [part] = parts;
  if (definition.kind === 'super' || part === undefined) {
    const length = lengthOf({ format: 'A', length: element.length, options: [] }, 'A', override);
    return {
      length,
      prefix: length === 0 ? 1 : 0,
      byteOrder: caller.byteOrder,
      ...superCodec(element, length, caller),
    };
  }
  const options = part.field.definition.options.filter((option) => option === 'NV' || option === 'HF');
  const signByte = format === 'P' && part.from > 1 ? 1 : 0;
  return convert({ format, length: part.to - part.from + 1 + signByte, options }, override, caller);
}

export function convert(standard: Standard, override: Override, caller: Caller): Conversion {
  const { byteOrder } = caller;
  if (override.editMask !== undefined) return edited(standard, override, caller);
  const format = override.format ?? standard.format;
  const compatible = isText(standard.format)
    ? isText(format)
    : standard.format === 'G'
      ? format === 'G'
      : !'GW'.includes(format);
  if (!compatible) throw new Refusal(55, 1, `format ${standard.format} cannot be given as ${format}`);
  if (override.dateTime !== undefined && standard.dateTime === undefined) {
    throw new Refusal(41, 3, 'the field has no date-time mask');
  }
  const length = lengthOf(standard, format, override);
  const { options } = standard;
  const prefix =
    length > 0 || override.length === '*' ? 0 : options.includes('LB') ? 4 : options.includes('LA') ? 2 : 1;
  const codec = isText(standard.format)
    ? textCodec(standard, format, caller)
    : numberCodec(standard, { ...override, format, length }, caller);
  const { encode, decode, digits, blank = fromAscii(' ', caller) } = codec;
  if (length % blank.length !== 0) throw new Refusal(55, 6, 'UTF-16 needs an even length');
  return { length, prefix, byteOrder, blank, encode, decode, digits };
}

function lengthOf(standard: Standard, format: Format, override: Override): number {
  if (override.length === '*') {
    if (!isLong(standard)) throw new Refusal(41, 11, '* needs a field with LA or LB');
    return 0;
  }
  const length = override.length ?? standard.length;
  if (length === 0 || (length === standard.length && format === standard.format)) return length;
  if (format === 'F' && ![1, 2, 4, 8].includes(length)) throw new Refusal(44, 6, 'format F has 1, 2, 4 or 8 bytes');
  if (format === 'G' && length !== 4 && length !== 8) throw new Refusal(55, 6, 'format G has 4 or 8 bytes');
  let most: number = MAX_LENGTH[format];
  if (standard.options.includes('LB')) most = MAX_IMAGE_BYTES;
  else if (standard.options.includes('LA')) most = Math.max(MAX_LA_LENGTH, 4 * standard.length);
  // A standard length counts characters, which take up to four bytes each.
  else if (isText(standard.format)) most = Math.max(most, 4 * standard.length);
  if (length > most) throw new Refusal(55, 6, `format ${format} has at most ${most} bytes here`);
  return length;
}

function textCodec({ format: stored, options }: Standard, format: Format, caller: Caller): Codec {
  if (options.includes('NV') && format !== stored) throw new Refusal(55, 5, 'a field with NV takes no other format');
  const codec = options.includes('NV') ? unconverted(caller) : format === 'A' ? alphaCodec(caller) : wideCodec(caller);
  const toStored: Codec['decode'] =
    stored === 'W' && format === 'A' ? (bytes) => textToBytes(bytesToText(codec.decode(bytes))) : codec.decode;
  if (options.includes('NB')) return { ...codec, decode: toStored };
  if (!options.includes('NV')) return { ...codec, decode: (bytes) => trimEnd(toStored(bytes)) };
  return { ...codec, decode: (bytes) => trimEnd(trimEnd(bytes, codec.blank)) };
}

function numberCodec(standard: Standard, wanted: Override & { format: Format; length: number }, caller: Caller): Codec {
  const { format, length } = wanted;
  const order = (bytes: Bytes): Bytes => (standard.options.includes('HF') ? bytes : numbers.inOrder(bytes, caller));
  if (format === 'G') {
    return {
      encode: (value) => order(numbers.encodeFloat(value, length)),
      decode: (bytes) => numbers.decodeFloat(order(bytes)),
    };
  }
  const timeZone = standard.options.includes('TZ') ? caller.timeZone : undefined;
  const dates =
    standard.dateTime !== undefined && (wanted.dateTime !== undefined || timeZone !== undefined)
      ? dateTimeConversion(standard.dateTime, wanted.dateTime ?? standard.dateTime, timeZone)
      : undefined;
  if (format === 'B' && standard.format === 'B' && dates === undefined) {
    return {
      encode: (value) => order(numbers.padNumber(value, length, '\0')),
      decode: (bytes) => numbers.trimStart(order(bytes), '\0'),
    };
  }
  let codec = integerCodec(format, length, caller, order);
  if (dates !== undefined) codec = through(codec, dates.toCaller, dates.toStored);
  else if (/B[PU]|[PU]B/.test(format + standard.format)) codec = through(codec, limited, limited);
  return standard.format === 'B' ? through(codec, numbers.binaryToInteger, numbers.integerToBinary) : codec;
}

/** Puts a step between a codec and the stored form. */
function through(
  { encode, decode }: Codec,
  out: (value: Bytes) => Bytes,
  back: (value: Bytes, daylight: number | undefined) => Bytes,
): Codec {
  return {
    encode: (value) => encode(out(value)),
    decode: (bytes, daylight) => back(decode(bytes, daylight), daylight),
  };
}

function limited(integer: Bytes): Bytes {
  if (Number(integer) >= 0 && Number(integer) <= MAX_BINARY_DECIMAL) return integer;
  throw new Refusal(55, 0, `only 0 to ${MAX_BINARY_DECIMAL} converts between binary and decimal`);
}

function integerCodec(format: Format, length: number, caller: Caller, order: (bytes: Bytes) => Bytes): Codec {
  const { charset } = caller;
  switch (format) {
    case 'B':
      return {
        encode: (value) => order(numbers.padNumber(numbers.integerToBinary(value), length, '\0')),
        decode: (bytes) => numbers.binaryToInteger(order(bytes)),
      };
    case 'F':
      return {
        encode: (value) => order(numbers.encodeFixed(value, length)),
        decode: (bytes) => numbers.decodeFixed(order(bytes)),
      };
    case 'P':
      return {
        encode: (value) => numbers.encodePacked(value, length, charset === 'ebcdic' ? 0xf : 0xc),
        decode: numbers.decodePacked,
        digits: charset === 'ascii' ? 'packed' : undefined,
      };
    case 'U':
      return {
        encode: (value) => numbers.encodeUnpacked(value, length, charset),
        decode: (bytes) => numbers.decodeUnpacked(bytes, charset),
        digits: charset === 'ascii' ? 'unpacked' : undefined,
      };
    default:
      return {
        // Adabas cuts a number that is read as text.
        encode: (value) =>
          value === '' ? '' : numbers.encodeUnpacked(value, 0, charset).slice(0, length || undefined),
        decode: (bytes) => numbers.decodeNumeral(toAscii(bytes, caller)),
      };
  }
}

function edited(standard: Standard, override: Override, caller: Caller): Conversion {
  const mask = EDIT_MASKS[(override.editMask ?? 0) - 1];
  if (mask === undefined) throw new Refusal(41, 3, 'no user edit masks are defined');
  if (isText(standard.format) || standard.format === 'G')
    throw new Refusal(55, 1, 'an edit mask needs an integer field');
  const length = lengthOf({ ...standard, length: mask.length }, 'A', override) || mask.length;
  return {
    length,
    prefix: 0,
    byteOrder: caller.byteOrder,
    blank: fromAscii(' ', caller),
    encode: (value) =>
      fromAscii(editNumber(standard.format === 'B' ? numbers.binaryToInteger(value) : value, mask, length), caller),
    decode() {
      throw new Refusal(44, 1, 'an edit mask serves only for reading');
    },
  };
}

/** A stored value as it stands in a record buffer, with its padding or its length. */
export function frame(conversion: Conversion, value: Bytes): Bytes {
  const { length, prefix } = conversion;
  const bytes = conversion.encode(value);
  if (length > 0) {
    if (bytes.length > length) throw new Refusal(55, 0, `the value has ${bytes.length} bytes, not ${length}`);
    return bytes.padEnd(length, conversion.blank);
  }
  if (prefix === 0) return bytes;
  if (bytes.length + prefix >= 256 ** prefix) throw new Refusal(55, 255, 'the value is too long for its length prefix');
  return numbers.unsigned(bytes.length + prefix, prefix, conversion.byteOrder) + bytes;
}

/** Walks a record or value buffer. */
export class BufferReader {
  at = 0;
  /** Where the last value began. */
  start = 0;

  constructor(
    private readonly buffer: Bytes,
    private readonly tooShortResponse: 53 | 62,
  ) {}

  take(length: number): Bytes {
    this.start = this.at;
    return this.advance(length, 0);
  }

  value({ length, prefix, byteOrder }: Conversion): Bytes {
    if (prefix === 0) return this.take(length);
    const inclusive = numbers.readUnsigned(this.take(prefix), byteOrder);
    if (inclusive < prefix) throw new Refusal(52, 0, 'the length before the value must include itself');
    return this.advance(inclusive - prefix, this.tooShortResponse === 53 ? 1 : 0);
  }

  private advance(length: number, subcode: number): Bytes {
    if (this.at + length > this.buffer.length)
      throw new Refusal(this.tooShortResponse, subcode, 'the buffer is too short');
    this.at += length;
    return this.buffer.slice(this.at - length, this.at);
  }
}
