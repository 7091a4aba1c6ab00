import { toHex } from '../../adabas/bytes.js';
import { printable } from '../../messages/printable.js';
import type { LogRecord } from '../decode.js';
import { asCharacters } from '../dump.js';
import type { Dimensions } from './parameters.js';

export interface Column {
  heading: string;
  width: number;
  /** The widths of report that have it. */
  widths: Dimensions['columns'][];
  /** A number stands flush right. */
  value(record: LogRecord): string | number;
  right?: boolean;
}

const ALL: Column['widths'] = [80, 118, 133, 163];
const WIDE: Column['widths'] = [133, 163];
const NOT_NARROW: Column['widths'] = [118, ...WIDE];

/** `yyyy-mm-ddThh:mm:ss.ttt` */
export function localTime({ localMs }: Pick<LogRecord, 'localMs'>): string {
  return new Date(localMs).toISOString().slice(0, -1);
}

/** Milliseconds in nine characters: a long wait gives up its decimals. */
export function milliseconds(us: number): string {
  return (us / 1000).toFixed(us < 99_999_999 ? 3 : 0);
}

export const COLUMNS: Column[] = [
  { heading: 'SEQ NO', width: 8, widths: ALL, right: true, value: (record) => record.sequence },
  { heading: 'DATE', width: 10, widths: WIDE, value: (record) => localTime(record).slice(0, 10) },
  { heading: 'TIME', width: 12, widths: ALL, value: (record) => localTime(record).slice(11) },
  { heading: 'DUR MS', width: 9, widths: ALL, right: true, value: (record) => milliseconds(record.durationUs) },
  { heading: 'JOB', width: 8, widths: [118, 163], value: (record) => printable(record.job) },
  { heading: 'LOGIN_ID', width: 8, widths: NOT_NARROW, value: (record) => printable(record.login) },
  { heading: 'USER_ID', width: 8, widths: ALL, value: (record) => printable(record.userId) },
  { heading: 'CMD', width: 7, widths: ALL, value: (record) => asCharacters(record.command) },
  { heading: 'RSP', width: 3, widths: ALL, right: true, value: (record) => record.response },
  { heading: 'SUB', width: 5, widths: WIDE, right: true, value: (record) => record.subcode },
  { heading: 'DBID', width: 5, widths: ALL, right: true, value: (record) => record.dbid },
  { heading: 'FNR', width: 5, widths: ALL, right: true, value: (record) => record.fnr },
  {
    heading: 'CID',
    width: 8,
    widths: NOT_NARROW,
    value: ({ commandId }) => (commandId.trim() ? toHex(commandId) : ''),
  },
  { heading: 'ISN', width: 10, widths: ALL, right: true, value: (record) => record.isn },
  { heading: 'ISL', width: 10, widths: [163], right: true, value: (record) => record.isnLowerLimit },
  { heading: 'ISQ', width: 10, widths: NOT_NARROW, right: true, value: (record) => record.isnQuantity },
  { heading: 'OPT', width: 3, widths: ALL, value: (record) => asCharacters(record.options.slice(0, 3)) },
  { heading: 'TYPE', width: 7, widths: [163], value: (record) => record.type.toUpperCase() },
  { heading: 'MESSAGE', width: 7, widths: WIDE, value: (record) => printable(record.message) },
];

/** A value that is too long pushes the rest aside. It is never cut. */
export function rowOf(columns: Column[], text: (column: Column) => string | number): string {
  return columns
    .map((column) => String(text(column))[column.right ? 'padStart' : 'padEnd'](column.width))
    .join(' ')
    .trimEnd();
}
