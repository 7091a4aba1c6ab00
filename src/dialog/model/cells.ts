// Controls, accents and format characters take no cell; emoji and East Asian scripts take two.
const ZERO_WIDTH = /[\p{C}\p{Mn}\p{Me}\p{Zl}\p{Zp}]/u;
const DOUBLE_WIDTH =
  /[\p{Emoji_Presentation}\u1100-\u11ff\u2329\u232a\u2e80-\ua4cf\ua960-\ua97f\uac00-\ud7ff\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6]/u;

export function fitsOneCell(character: string): boolean {
  return character.length === 1 && !ZERO_WIDTH.test(character) && !DOUBLE_WIDTH.test(character);
}

/** Text that takes one cell for each code unit, and cannot act on the terminal. */
export function cellText(text: string): string {
  return text.replace(/[^ -~]/g, (character) => (fitsOneCell(character) ? character : '?'));
}
