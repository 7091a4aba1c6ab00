import type { Bytes } from '../bytes.js';
import { Refusal } from './fault.js';
import { tooLarge } from './numbers.js';

/** E1 to E10 as COBOL pictures. Each has room for 15 digits. */
export const EDIT_MASKS = [
  'ZZZZZZZZZZZZZZZ',
  'ZZZZZZZZZZZZZZ9-',
  'ZZZZZZZZZ99.99.99',
  'ZZZZZZZZZ99/99/99',
  'Z.ZZZ.ZZZ.ZZZ.ZZZ,ZZ',
  'Z,ZZZ,ZZZ,ZZZ,ZZZ.ZZ',
  'Z,ZZZ,ZZZ,ZZZ,ZZ9.99-',
  'Z.ZZZ.ZZZ.ZZZ.ZZ9,99-',
  '*,***,***,***,**9.99-',
  '*.***.***.***.**9,99-',
];

/** A length below the mask's takes its right end. */
export function editNumber(integer: Bytes, mask: string, length: number): string {
  const negative = integer.startsWith('-');
  const digits = (negative ? integer.slice(1) : integer).padStart(15, '0');
  if (digits.length > 15) throw new Refusal(55, 0, 'an edit mask takes at most 15 digits');
  // Zeros are suppressed up to the first 9 or significant digit, or in a value other than zero the decimal point.
  const point = integer !== '' && /[.,]ZZ$/.test(mask) ? mask.length - 3 : -1;
  let edited = '';
  let next = 0;
  for (const [at, symbol] of [...mask].entries()) {
    if (symbol === '-') edited += negative ? '-' : ' ';
    else if (!'Z9*'.includes(symbol)) edited += edited !== '' || at === point ? symbol : '';
    else {
      const digit = digits.charAt(next++);
      if (edited !== '' || symbol === '9' || digit !== '0') edited += digit;
    }
  }
  if (edited.length > length) throw tooLarge(length);
  return edited.padStart(Math.min(length, mask.length), mask.startsWith('*') ? '*' : ' ').padStart(length);
}
