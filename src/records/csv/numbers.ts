export type DecimalMark = 'point' | 'comma';

/** A number in JSON's syntax under each decimal mark that makes sense of it. */
type NumberReadings = Partial<Record<DecimalMark, string>>;

const LONGEST = 400;

function syntaxOf(decimal: string, thousands: string): RegExp {
  // Groups of two occur in India: 12,34,567.
  const grouped = `[1-9]\\d{0,2}(?:[${thousands}'’\\s]\\d{3})+|[1-9]\\d?(?:,\\d\\d)+,\\d{3}(?!,)`;
  return new RegExp(`^(?=${decimal}?\\d)(\\d*|${grouped})(?:${decimal}(\\d*))?(e[+-]?\\d+)?$`, 'i');
}

const SYNTAX = { point: syntaxOf('\\.', ','), comma: syntaxOf(',', '.') };

export function readNumber(cell: string): NumberReadings {
  if (cell.length > LONGEST) return {};
  const text = cell.replace(/[−–]/g, '-');
  // Accountants write (12.50), and mainframes 12.50-.
  const negative = /^(?:-\s*(.*)|\((.*)\)|(.*?)\s*-)$/.exec(text)?.slice(1).join('');
  const unsigned = negative ?? text.replace(/^\+/, '');
  const under = (mark: DecimalMark): string | undefined => {
    const [matched, whole = '', fraction, exponent = ''] = SYNTAX[mark].exec(unsigned) ?? [];
    if (matched === undefined) return undefined;
    return `${negative === undefined ? '' : '-'}${whole.replace(/\D/g, '') || 0}${fraction ? `.${fraction}` : ''}${exponent}`;
  };
  return { point: under('point'), comma: under('comma') };
}

/** Spreadsheets show numbers of twelve digits and more as 1.23457E+11, and save what they show. */
export function looksRounded(number: string): boolean {
  const [, fraction = '', exponent = '0'] = /(?:\.(\d*))?e\+?(\d+)$/i.exec(number) ?? [];
  return Number(exponent) >= 11 && Number(exponent) > fraction.length;
}
