import { type Bytes, bytesToText } from './bytes.js';

const SIGNIFICANT_CHARACTERS = 20;
/** The letters of each sound from 0 to 8, as far as their neighbours do not matter. */
const SOUNDS = ['AEIJOUY', 'B', '', 'FVW', 'GKQ', 'L', 'MN', 'R', 'SZ'];

/** The Cologne phonetic code of a name's first 20 characters. It is stored in indexes, so it must never change. */
export function phoneticKey(value: Bytes): Bytes {
  const letters = bytesToText(value)
    .normalize('NFC')
    .slice(0, SIGNIFICANT_CHARACTERS)
    .normalize('NFD')
    .toUpperCase()
    .replace(/[^A-Z]/g, '');
  let sounds = '';
  for (let at = 0; at < letters.length; at++) {
    sounds += soundOf(letters.charAt(at), letters[at - 1] ?? '^', letters[at + 1] ?? '$');
  }
  return sounds.replace(/(.)\1+/g, '$1').replace(/(?!^)0/g, '');
}

function soundOf(letter: string, before: string, after: string): string {
  switch (letter) {
    case 'H':
      return '';
    case 'P':
      return after === 'H' ? '3' : '1';
    case 'D':
    case 'T':
      return 'CSZ'.includes(after) ? '8' : '2';
    case 'X':
      return 'CKQ'.includes(before) ? '8' : '48';
    case 'C':
      if (before === '^') return 'AHKLOQRUX'.includes(after) ? '4' : '8';
      return 'AHKOQUX'.includes(after) && !'SZ'.includes(before) ? '4' : '8';
    default:
      return String(SOUNDS.findIndex((letters) => letters.includes(letter)));
  }
}
