import { createRequire } from 'node:module';
import type { CP$Module } from 'codepage';

// The package's main file also loads two megabytes of East Asian tables.
const TABLES: CP$Module = createRequire(import.meta.url)('codepage/dist/sbcs.full.js');

// The tables of 278, 870, 871 and 1026 disagree with x3270's, so they are left out.
const NUMBERS = [
  37, 273, 277, 280, 284, 285, 297, 500, 1047, 1140, 1141, 1142, 1143, 1144, 1145, 1146, 1147, 1148, 1149,
];
/** Windows, whose numbers the tables have, adds this to some of IBM's. */
const WINDOWS_OFFSET = 20000;

// Below the blank lie the 3270's orders, and X'FF' is telnet's escape.
const FIRST_GRAPHIC = 0x40;
const LAST_GRAPHIC = 0xfe;
const QUESTION_MARK = 0x6f;

export const CODE_PAGE_NAMES = NUMBERS.map((number) => String(number).padStart(3, '0'));

/** The graphic characters of an EBCDIC code page. Anything else becomes `?`, in both directions. */
export interface CodePage {
  encode(character: string): number;
  decode(byte: number): string;
}

function build(number: number): CodePage {
  const characters = (TABLES[number] ?? TABLES[number + WINDOWS_OFFSET])?.dec ?? {};
  const decodings = new Map<number, string>();
  const encodings = new Map<string, number>();
  for (let byte = FIRST_GRAPHIC; byte <= LAST_GRAPHIC; byte++) {
    const character = characters[byte] ?? '?';
    decodings.set(byte, character);
    encodings.set(character, byte);
  }
  return {
    encode: (character) => encodings.get(character) ?? QUESTION_MARK,
    decode: (byte) => decodings.get(byte) ?? '?',
  };
}

export const DEFAULT_CODE_PAGE = build(37);

/** Takes a name as emulators write it: `37`, `037`, `cp037` or `IBM-037`. */
export function findCodePage(name: string | number): CodePage | undefined {
  const number = Number(/^(?:cp|ibm)?-?(\d+)$/i.exec(String(name))?.[1]);
  return NUMBERS.includes(number) ? build(number) : undefined;
}
