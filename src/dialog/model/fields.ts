import { isDbid, MAX_DBID, MAX_FNR } from '../../adabas/file-id.js';
import { parseStamp, parseStampTime, type Stamp } from '../../adabas/stamp.js';
import { dialogueFunctions } from './functions.js';
import {
  type Pattern,
  parseNumber,
  parseNumberPattern,
  parseStampPattern,
  parseTextPattern,
  parseTimePattern,
} from './patterns.js';

export interface About {
  /** What messages and help call the field. */
  label: string;
  help: string;
}

export interface Field<Value = unknown> extends About {
  /** Ends the sentence "Enter ...". */
  expects: string;
  /** Gives undefined for text that is not valid. */
  parse(text: string): Value | undefined;
  initial?: string;
  use?: 'output' | 'password';
  /** Right-aligned, and without blanks. */
  numeric?: boolean;
  /** Keeps its letter case and its leading blanks. */
  verbatim?: boolean;
  /** Shows blanks, not underscores, in unused positions. */
  plain?: boolean;
}

export type Fields = Record<string, Field>;
export type ValueOf<Of extends Field> = Exclude<ReturnType<Of['parse']>, undefined>;

const WILDCARDS = 'or a wildcard: *, n> or n<';

export function output(options: { numeric?: boolean } = {}): Field<string> {
  return { label: '', help: '', expects: '', parse: (text) => text, use: 'output', plain: true, ...options };
}

export function text(about: About, options: { verbatim?: boolean; plain?: boolean } = {}): Field<string> {
  return { ...about, ...options, expects: 'text', parse: (typed) => typed };
}

/** Text of some form, or nothing. */
export function name(about: About, form: RegExp, expects: string): Field<string> {
  return { ...about, expects, parse: (typed) => (typed === '' || form.test(typed) ? typed : undefined) };
}

export function password(about: About): Field<string> {
  return { ...text(about), use: 'password' };
}

export function printer(): Field<string> {
  const help =
    'Leave this empty to see the report on the terminal. With a name, the report is written to a new text file ' +
    "that starts with this name, in the home's print folder.";
  const field = name({ label: 'Printer name', help }, /^[A-Z0-9][A-Z0-9#$@_-]*$/, 'a name of letters and digits');
  // A deck that is one comma short would otherwise print on a printer called EXIT.
  return { ...field, parse: (typed) => (typed in dialogueFunctions ? undefined : field.parse(typed)) };
}

export function choice<const Option extends string>(about: About, options: Option[], initial = ''): Field<Option> {
  const expects = `${options.slice(0, -1).join(', ')} or ${options.at(-1)}`;
  return { ...about, initial, expects, parse: (typed) => options.find((option) => option === typed) };
}

export function yesNo(about: About, initial: 'Y' | 'N' | '' = ''): Field<boolean> {
  const parse = (typed: string): boolean | undefined => (/^[YN]$/.test(typed) ? typed === 'Y' : undefined);
  return { ...about, initial, expects: 'Y or N', parse };
}

export function mark(about: About): Field<boolean> {
  return { ...about, expects: 'any character', parse: (typed) => typed !== '' };
}

export function count(about: About, range: { least: number; initial: number; plain?: boolean }): Field<number> {
  const most = 9_999_999;
  return {
    ...about,
    ...(range.plain ? { plain: true } : { numeric: true }),
    initial: String(range.initial),
    expects: `a number from ${range.least} to ${most}`,
    parse: (typed) => parseNumber(typed === '' ? '0' : typed, range.least, most),
  };
}

export function dbid({ label, help }: About): Field<number> {
  const parse = (typed: string): number | undefined => {
    const value = parseNumber(typed, 1, MAX_DBID);
    return value !== undefined && isDbid(value) ? value : undefined;
  };
  return { label: `${label} DBID`, help, numeric: true, expects: `a number from 1 to ${MAX_DBID}, but not 255`, parse };
}

export function fnr({ label, help }: About): Field<number> {
  const expects = `a number from 1 to ${MAX_FNR}`;
  return { label: `${label} FNR`, help, numeric: true, expects, parse: (typed) => parseNumber(typed, 1, MAX_FNR) };
}

function numberPattern(about: About, most: number, initial: string): Field<Pattern<number>> {
  const expects = `a number from 1 to ${most}, ${WILDCARDS}`;
  return { ...about, initial, numeric: true, expects, parse: (typed) => parseNumberPattern(typed, most) };
}

export function dbidPattern({ label, help }: About, initial = ''): Field<Pattern<number>> {
  return numberPattern({ label: `${label} DBID`, help }, MAX_DBID, initial);
}

export function fnrPattern({ label, help }: About, initial = ''): Field<Pattern<number>> {
  return numberPattern({ label: `${label} FNR`, help }, MAX_FNR, initial);
}

/** The DBID and FNR that choose what a function works on. */
export function filePattern(label: string, purpose: string) {
  const about = { label, help: `${purpose} A wildcard opens a list to choose from.` };
  return { dbid: dbidPattern(about), fnr: fnrPattern(about) };
}

export function bufferMarks() {
  return {
    controlBlock: mark({ label: 'Control block', help: "Mark this to see a call's command, file, ISN and response." }),
    formatBuffer: mark({ label: 'Format buffer', help: 'Mark this to see which fields a call named.' }),
    recordBuffer: mark({ label: 'Record buffer', help: "Mark this to see a call's data, as text and in hexadecimal." }),
  };
}

export function textPattern(about: About): Field<Pattern<string>> {
  return { ...about, initial: '*', expects: `a value, ${WILDCARDS}`, parse: parseTextPattern };
}

/** In milliseconds, and null for none. */
export function interval(about: About): Field<number | null> {
  const parse = (typed: string): number | null | undefined => {
    if (typed === '') return null;
    const [, hours, minutes, seconds] = /^(\d\d?):([0-5]\d):([0-5]\d)$/.exec(typed) ?? [];
    const total = (Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds);
    return total >= 1 && total <= 24 * 3600 ? total * 1000 : undefined;
  };
  return { ...about, expects: 'hh:mm:ss from 00:00:01 to 24:00:00, or nothing', parse };
}

const STAMP_FORM = '16 hexadecimal digits';
const TIME_FORM = 'a local time as yyyy-mm-dd hh:mm:ss.t';

export function stamp(help: string): Field<Stamp> {
  return { label: 'Time stamp', help, expects: STAMP_FORM, parse: parseStamp };
}

/** The last stamp of the tenth of a second that is typed. */
export function time(help: string): Field<Stamp> {
  return { label: 'Time', help, expects: TIME_FORM, parse: (typed) => parseStampTime(typed)?.last };
}

export function stampPattern(help: string): Field<Pattern<Stamp>> {
  const expects = `${STAMP_FORM}, ${WILDCARDS}`;
  return { label: 'Time stamp', help, initial: '0000000000000000>', expects, parse: parseStampPattern };
}

export function timePattern(help: string): Field<Pattern<Stamp>> {
  const expects = `${TIME_FORM}, ${WILDCARDS}`;
  return { label: 'Time', help, initial: '1900-01-01 00:00:00.0>', expects, parse: parseTimePattern };
}
