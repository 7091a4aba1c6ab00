import { type Bytes, bytesToText, fromHex } from '../bytes.js';

/** A character set of one byte a character. */
interface CodePage {
  ebcdic: boolean;
  decode(bytes: Bytes): string;
  /** Undefined where the code page lacks a character. */
  encode(text: string): Bytes | undefined;
}

/** The Latin-1 character of each byte. The codepage package has other control characters in 273 and 1047. */
const CP037 = fromHex(
  '000102039C09867F978D8E0B0C0D0E0F101112139D8508871819928F1C1D1E1F' +
    '80818283840A171B88898A8B8C050607909116939495960498999A9B14159E1A' +
    '20A0E2E4E0E1E3E5E7F1A22E3C282B7C26E9EAEBE8EDEEEFECDF21242A293BAC' +
    '2D2FC2C4C0C1C3C5C7D1A62C255F3E3FF8C9CACBC8CDCECFCC603A2340273D22' +
    'D8616263646566676869ABBBF0FDFEB1B06A6B6C6D6E6F707172AABAE6B8C6A4' +
    'B57E737475767778797AA1BFD0DDDEAE5EA3A5B7A9A7B6BCBDBE5B5DAFA8B4D7' +
    '7B414243444546474849ADF4F6F2F3F57D4A4B4C4D4E4F505152B9FBFCF9FAFF' +
    '5CF7535455565758595AB2D4D6D2D3D530313233343536373839B3DBDCD9DA9F',
);

/** Where each EBCDIC code page differs from 37: the bytes, and their characters. */
const EBCDIC_PAGES: Record<number, [hex: string, characters: string]> = {
  37: ['', ''],
  273: ['434A4F595A5F636A7CA1B0B5BABBC0CCD0DCE0ECFC', '{Ä!~Ü^[ö§ß¢@¬|ä¦ü}Ö\\]'],
  500: ['4A4F5A5FB0BABB', '[!]^¢¬|'],
  1047: ['5FADB0BABBBD', '^[¬Ý¨]'],
  1140: ['9F', '€'],
  1141: ['434A4F595A5F636A7C9FA1B0B5BABBC0CCD0DCE0ECFC', '{Ä!~Ü^[ö§€ß¢@¬|ä¦ü}Ö\\]'],
};

const ALL_BYTES = Array.from({ length: 256 }, (_, byte) => String.fromCharCode(byte));

function fromTable(characters: string[], ebcdic: boolean): CodePage {
  const bytes = new Map(characters.map((character, byte) => [character, String.fromCharCode(byte)]));
  return {
    ebcdic,
    decode(encoded) {
      let text = '';
      for (let at = 0; at < encoded.length; at++) text += characters[encoded.charCodeAt(at)];
      return text;
    },
    encode(text) {
      let encoded = '';
      for (const character of text) {
        const byte = bytes.get(character);
        if (byte === undefined) return undefined;
        encoded += byte;
      }
      return encoded;
    },
  };
}

export const EBCDIC: CodePage = fromTable([...CP037], true);

const pages = new Map<number, CodePage>();

/** By its IBM number, as `ACODE` gives it. */
export function codePageOf(number: number): CodePage | undefined {
  const page = pages.get(number) ?? build(number);
  if (page !== undefined) pages.set(number, page);
  return page;
}

function build(number: number): CodePage | undefined {
  if (number === 819) return fromTable(ALL_BYTES, false);
  if (number === 1252) return fromTable(ALL_BYTES.map(bytesToText), false);
  const differences = EBCDIC_PAGES[number];
  if (differences === undefined) return undefined;
  const characters = [...CP037];
  for (const [at, byte] of [...fromHex(differences[0])].entries()) {
    characters[byte.charCodeAt(0)] = differences[1].charAt(at);
  }
  return fromTable(characters, true);
}
