import { type Bytes, bytesToText } from './bytes.js';

const SIGNIFICANT_CHARACTERS = 20;
/** The sounds of A to Z, with `-` for a letter that depends on its neighbours. */
const SOUNDS = '01--034-0045660-478-033-08';

/** The Cologne phonetic code of a name's first 20 characters. It is stored in indexes, so it must never change. */
export function phoneticKey(value: Bytes): Bytes {
  const start = /[\x80-\xff]/.test(value)
    ? bytesToText(value).normalize('NFC').slice(0, SIGNIFICANT_CHARACTERS).normalize('NFD')
    : value.slice(0, SIGNIFICANT_CHARACTERS);
  const letters = start.toUpperCase().replace(/[^A-Z]/g, '');
  let key = '';
  let last = '';
  for (let at = 0; at < letters.length; at++) {
    const sounds = soundOf(letters.charAt(at), at === 0 ? '^' : letters.charAt(at - 1), letters.charAt(at + 1) || '$');
    // A repeated sound counts once, and a vowel only at the start.
    for (let index = 0; index < sounds.length; index++) {
      const sound = sounds.charAt(index);
      if (sound !== last && (sound !== '0' || last === '')) key += sound;
      last = sound;
    }
  }
  return key;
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
      return SOUNDS.charAt(letter.charCodeAt(0) - 0x41);
  }
}
