import { dateToIso, isoToDate } from '../../adabas/json/dates.js';
import { describeField } from '../../adabas/json/names.js';
import { parseJson, showJson } from '../../adabas/json/parse.js';
import { describeType, type ValueType, valueTypeOf } from '../../adabas/json/value-type.js';
import { EtpError } from '../../messages/message.js';
import { csvMessages, recordMessages } from '../../messages/records.js';
import { relocate } from '../source.js';
import { Custom } from './custom.js';
import { type DateOrder, RAW_DATE, readDate } from './dates.js';
import { unguardText } from './formula.js';
import type { Column } from './header.js';
import { type DecimalMark, looksRounded, readNumber } from './numbers.js';

export interface CellOptions {
  decimal?: DecimalMark | undefined;
  dateOrder?: DateOrder | undefined;
}

const INTEGER = /^-?\d+$/;
const ISO_DATE = /^\d{4}-\d\d-\d\d$/;
const USUAL_MARK: Record<string, DecimalMark> = { ',': 'point', ';': 'comma' };
const TRUTH = { true: /^(?:y|yes|t|wahr|vrai)$/i, false: /^(?:n|no|f|falsch|faux)$/i };

/** Turns cells as people write them into the values of a JSON record. What it cannot read, it passes on as it is. */
export class CellReader {
  readonly #decimal: Custom<DecimalMark>;
  readonly #dateOrder: Custom<DateOrder>;

  constructor(
    private readonly separator: string,
    options: CellOptions,
  ) {
    this.#decimal = new Custom(options.decimal);
    this.#dateOrder = new Custom(options.dateOrder);
  }

  /** Learns from a cell that has only one reading. */
  observe({ element }: Column, cell: string): void {
    if (element.kind === 'periodic' || cell === '') return;
    const { kind } = valueTypeOf(element);
    if ((kind === 'decimal' || kind === 'float') && !INTEGER.test(cell)) {
      const { point, comma } = readNumber(cell.trim());
      this.#decimal.note(point && !comma ? 'point' : comma && !point ? 'comma' : undefined);
    } else if (kind === 'date' && !ISO_DATE.test(cell)) {
      const { dmy, mdy } = readDate(cell.trim());
      this.#dateOrder.note(dmy && !mdy ? 'dmy' : mdy && !dmy ? 'mdy' : undefined);
    }
  }

  read(column: Column, cell: string): unknown {
    const { element } = column;
    const repeats = element.kind === 'periodic' || (element.multiple && column.index === undefined);
    if (repeats && /^\s*\[/.test(cell)) {
      try {
        return parseJson(cell);
      } catch (error) {
        throw relocate(error, describeField(element, column).replace(/,$/, ''));
      }
    }
    if (element.kind === 'periodic') return cell.trim();
    const type = valueTypeOf(element);
    const value =
      type.kind === 'text'
        ? unguardText(cell, element.nullable)
        : this.#readTyped(column, type, unguardText(cell.trim()).replace(/^'/, ''));
    return repeats ? [value] : value;
  }

  /** An ISN is whole, so a mark before three digits can only set off thousands. */
  readIsn(cell: string): string {
    const text = unguardText(cell.trim()).replace(/^'/, '');
    if (INTEGER.test(text)) return text;
    const readings = Object.values(readNumber(text));
    return readings.find((number) => number && INTEGER.test(number)) ?? readings.find(Boolean) ?? text;
  }

  #readTyped(column: Column, type: ValueType, text: string): unknown {
    switch (type.kind) {
      case 'decimal':
      case 'float':
        return INTEGER.test(text) ? text : this.#readNumber(column, type, text);
      case 'date':
        return text === '' || ISO_DATE.test(text) ? text : this.#readDate(column, type, text);
      case 'logical':
        return TRUTH.true.test(text) || (!TRUTH.false.test(text) && text);
      default:
        return text;
    }
  }

  #readNumber(column: Column, type: ValueType, text: string): string {
    const readings = readNumber(text);
    const { point, comma } = readings;
    const { stated } = this.#decimal;
    let number = stated === undefined ? (point ?? comma) : readings[stated];
    if (stated === undefined && point && comma && point !== comma) {
      // The separator's usual mark counts only where it stands in the cell, and the field has three decimals.
      const usual = USUAL_MARK[this.separator];
      const fitting = usual && readings[usual]?.includes('.') && (type.kind !== 'decimal' || type.decimals >= 3);
      const mark = this.#decimal.settle(fitting ? usual : undefined);
      if (mark === undefined) throw new EtpError(csvMessages.ambiguousNumber({ ...about(column, text), point, comma }));
      number = readings[mark];
    }
    if (number === undefined && (point ?? comma) !== undefined) {
      throw new EtpError(recordMessages.badValue({ ...about(column, text), expected: `a decimal ${stated}` }));
    }
    if (number !== undefined && type.kind === 'decimal' && looksRounded(number)) {
      throw new EtpError(csvMessages.roundedNumber(about(column, text)));
    }
    return number ?? text;
  }

  #readDate(column: Column, type: ValueType & { kind: 'date' }, text: string): string {
    if (text.startsWith(RAW_DATE) && INTEGER.test(text.slice(1))) return text.slice(1);
    if (/^0+$/.test(text)) return '';
    const digits = /^\d{1,20}$/.test(text);
    if (digits && !type.mask.startsWith('NAT') && dateToIso(type, BigInt(text)) !== undefined) return text;
    const readings = readDate(text);
    const { dmy, mdy } = readings;
    if (readings.shortYear) throw new EtpError(csvMessages.shortYear(about(column, text)));
    if (/^\d{1,7}(?:[.,]\d+)?$/.test(text)) throw new EtpError(csvMessages.serialDate(about(column, text)));
    const { stated } = this.#dateOrder;
    let date = stated === undefined ? (dmy ?? mdy) : readings[stated];
    if (stated === undefined && dmy && mdy && dmy !== mdy) {
      const order = this.#dateOrder.settle(readings.usual);
      if (order === undefined) throw new EtpError(csvMessages.ambiguousDate({ ...about(column, text), dmy, mdy }));
      date = readings[order];
    }
    if (date !== undefined && isoToDate(type, date) !== undefined) return date;
    throw new EtpError(recordMessages.badValue({ ...about(column, text), expected: describeType(type) }));
  }
}

function about(column: Column, text: string): { field: string; value: string } {
  return { field: describeField(column.element, column), value: showJson(text) };
}
