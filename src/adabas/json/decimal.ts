const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
/** More digits than any field holds. It keeps a huge exponent from being written out. */
const MAX_SHIFT = 400;

export function isDecimal(text: string): boolean {
  return DECIMAL.test(text);
}

/** The stored digits of a number that `isDecimal` accepts. Undefined where it would have to be rounded. */
export function scaleDecimal(text: string, decimals: number): string | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  let digits = (whole + fraction).replace(/^0+/, '');
  if (digits === '') return '';
  const shift = decimals - fraction.length + Number(exponent);
  if (shift >= 0) digits += '0'.repeat(Math.min(shift, MAX_SHIFT));
  else if (/[^0]/.test(digits.slice(shift))) return undefined;
  else digits = digits.slice(0, shift);
  return sign === '-' ? `-${digits}` : digits;
}

/** Stored digits with their decimal point, or as a number where that loses nothing. */
export function decimalToJson(stored: string, decimals: number): string | number {
  if (decimals === 0) {
    const number = Number(stored);
    return Number.isSafeInteger(number) ? number : stored;
  }
  const sign = stored.startsWith('-') ? '-' : '';
  const digits = stored.slice(sign.length).padStart(decimals + 1, '0');
  return `${sign}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}
