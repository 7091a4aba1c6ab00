import { type FileId, isDbid, MAX_DBID, MAX_FNR } from '../adabas/file-id.js';
import { etcMessages } from '../messages/etc.js';
import { EtpError, type Message } from '../messages/message.js';
import type { NamedText } from '../text/input.js';
import { findStatement, type Statement } from './source.js';

export interface FormatOptimization {
  leastBytes: number;
  entries: number;
  /** TIMEOUT's, unless given. */
  timeoutMinutes?: number;
}

export interface EtcParameters {
  /** Each DBID whose calls go through ETP, with the database that it stands for. */
  databases: Map<number, number> | 'all';
  admin?: FileId;
  asynch?: string;
  formats?: FormatOptimization;
  slots: number;
  slotMinutes: number;
  timeoutMinutes: number;
  /** All, if there is no list. */
  transactions?: string[];
}

/** One operand. No message quotes it: after a slip, a password could stand anywhere. */
interface Operand {
  keyword: string | undefined;
  /** Its value, or those in its parentheses. */
  items: string[];
  isList: boolean;
  refuse(reason: string): never;
  ignore(reason: string, part?: string): void;
}

const MAX_DATABASES = 512;
/** The manual gives no limit for a timeout. This one is nearly 2,000 years. */
const MAX_MINUTES = 999_999_999;
const DBID_RANGE = `from 1 to ${MAX_DBID} other than 255`;

function single({ items, refuse }: Operand): string {
  return items.length === 1 ? (items[0] ?? '') : refuse('takes one value');
}

function numberIn(operand: Operand, text: string | undefined, least: number, most: number, part = ''): number {
  const number = /^\d+$/.test(text ?? '') ? Number(text) : Number.NaN;
  if (number >= least && number <= most) return number;
  return operand.refuse(`takes ${part}a number from ${least} ${most === MAX_MINUTES ? 'upwards' : `to ${most}`}`);
}

function dbidIn(operand: Operand, text: string | undefined, reason: string): number {
  return /^\d+$/.test(text ?? '') && isDbid(Number(text)) ? Number(text) : operand.refuse(reason);
}

function routine(operand: Operand): string {
  const name = single(operand);
  return /^[A-Z@#$_][A-Z0-9@#$_]{0,7}$/.test(name)
    ? name
    : operand.refuse('takes a name of up to 8 letters and digits');
}

function yesOrNo(operand: Operand): void {
  if (!['YES', 'NO'].includes(single(operand))) operand.refuse('takes YES or NO');
}

const ignored =
  (check: (operand: Operand) => unknown, reason: string) =>
  (operand: Operand): Partial<EtcParameters> => {
    check(operand);
    operand.ignore(reason);
    return {};
  };

const KEYWORDS = new Map(
  Object.entries<(operand: Operand) => Partial<EtcParameters>>({
    ADANAME: ignored(routine, 'no link routine stands between ETP and the database'),
    ADMIN(operand) {
      const { items, refuse } = operand;
      if (items.length < 2 || items.length > 4) refuse('takes (dbid,file), and perhaps a password and a cipher code');
      const dbid = dbidIn(operand, items[0], `takes a DBID ${DBID_RANGE}`);
      const fnr = numberIn(operand, items[1], 1, MAX_FNR, 'as its file ');
      if (items.slice(2).some(Boolean)) operand.ignore('files have neither', "'s password or cipher code");
      return { admin: { dbid, fnr } };
    },
    AMODE31: ignored(yesOrNo, 'there are no addressing modes'),
    ASYNCH: (operand) => ({ asynch: routine(operand) }),
    FBOPT(operand) {
      const [scope = '', least, entries, timeout, surplus] = operand.items;
      if (scope === 'NO' && least === undefined) return {};
      if (!['ALL', 'SAP'].includes(scope) || surplus !== undefined) {
        operand.refuse('takes NO, (ALL,minfbl,num_entry[,timeout]) or the same with SAP');
      }
      const formats: FormatOptimization = {
        leastBytes: numberIn(operand, least, 16, 1024, 'as minfbl '),
        entries: numberIn(operand, entries, 64, 32_767, 'as num_entry '),
      };
      if (timeout) formats.timeoutMinutes = numberIn(operand, timeout, 1, MAX_MINUTES, 'as timeout ');
      if (scope === 'ALL') return { formats };
      operand.ignore('no call comes from SAP R/2');
      return {};
    },
    PUSERS: (operand) => ({ slots: numberIn(operand, single(operand), 100, 99_999) }),
    PUSERTO: (operand) => ({ slotMinutes: numberIn(operand, single(operand), 1, 570) }),
    SAP: ignored(yesOrNo, 'no call comes from SAP R/2'),
    STCK: ignored(routine, "stamps come from the system's clock"),
    TIMEOUT: (operand) => ({ timeoutMinutes: numberIn(operand, single(operand), 1, MAX_MINUTES) }),
    TRNAME({ items, refuse }) {
      if (!items.every((name) => /^[\w@#$./-]{1,8}$/.test(name))) refuse('takes names of up to 8 characters');
      return { transactions: items };
    },
  }),
);

/** Gives the parameters, and a notice for each that has no effect. */
export function readEtcparm(source: NamedText): { parameters: EtcParameters; notices: Message[] } {
  const { name } = source;
  const statement = findStatement(source);
  const notices: Message[] = [];
  const operands = operandsOf(name, statement, notices);
  const firstKeyword = operands.findIndex(({ keyword }) => keyword !== undefined);
  const positional = firstKeyword < 0 ? operands : operands.slice(0, firstKeyword);
  if (positional.length === 0) {
    const reason = 'must begin with a DBID, a pair (from,to) or *';
    throw new EtpError(etcMessages.badEtcParameter({ name, line: statement.line, parameter: 'ETCPARM', reason }));
  }
  const parameters = { databases: databasesOf(positional), slots: 100, slotMinutes: 30, timeoutMinutes: 30 };
  const seen = new Set<string>();
  for (const operand of operands.slice(positional.length)) {
    const keyword = operand.keyword ?? operand.refuse('has no keyword, and DBIDs come before the keywords');
    const read = KEYWORDS.get(keyword) ?? operand.refuse(`is not one of ${[...KEYWORDS.keys()].join(', ')}`);
    if (seen.has(keyword)) operand.refuse('is given twice');
    seen.add(keyword);
    // As in any macro, an empty value leaves the default.
    if (operand.isList || operand.items[0] !== '') Object.assign(parameters, read(operand));
  }
  return { parameters, notices };
}

function databasesOf(operands: Operand[]): EtcParameters['databases'] {
  const databases = new Map<number, number>();
  for (const [index, operand] of operands.entries()) {
    const { items, refuse } = operand;
    if (items.join() === '*') return operands.length === 1 ? 'all' : refuse('is *, which must be the only DBID');
    if (index === MAX_DATABASES) refuse(`is one more than the ${MAX_DATABASES} DBIDs and pairs that are allowed`);
    if (items.length > 2) refuse('must be a DBID or a pair (from,to)');
    const to = dbidIn(operand, items.at(-1), `must ${items.length === 1 ? 'be' : 'translate to'} a DBID ${DBID_RANGE}`);
    const from = /^0+$/.test(items[0] ?? '')
      ? 0
      : dbidIn(operand, items[0], `must translate 0 or a DBID ${DBID_RANGE}`);
    if ((databases.get(from) ?? to) !== to) refuse(`gives DBID ${from} a second meaning`);
    databases.set(from, to);
  }
  return databases;
}

function operandsOf(name: string, { operands: text, lines }: Statement, notices: Message[]): Operand[] {
  if (text === '') return [];
  let at = 0;
  return splitAtCommas(text).map((piece, index) => {
    const line = lines[Math.min(at, lines.length - 1)] ?? 0;
    at += piece.length + 1;
    const [, written, value = piece] = /^([A-Z]\w{0,15})=(.*)$/s.exec(piece) ?? [];
    // The manual spells it both ways.
    const keyword = written === 'ASYNC' ? 'ASYNCH' : written;
    const parameter = keyword ?? `operand ${index + 1}`;
    const refuse = (reason: string): never => {
      throw new EtpError(etcMessages.badEtcParameter({ name, line, parameter, reason }));
    };
    const list = /^\((.*)\)$/s.exec(value)?.[1];
    const bare = (list ?? value).replace(/'[^']*'/g, '');
    if (/[()']/.test(bare)) refuse('has a parenthesis or an apostrophe too many or too few');
    return {
      keyword,
      items: list === undefined ? [value] : splitAtCommas(list),
      isList: list !== undefined,
      refuse,
      ignore: (reason, part = '') =>
        void notices.push(etcMessages.onlyUnderCics({ name, line, parameter: parameter + part, reason })),
    };
  });
}

/** At those outside parentheses and apostrophes. */
function splitAtCommas(text: string): string[] {
  const pieces: string[] = [];
  let [start, depth, quoted] = [0, 0, false];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === "'") quoted = !quoted;
    if (quoted) continue;
    if (character === '(') depth++;
    if (character === ')') depth--;
    if (character !== ',' || depth !== 0) continue;
    pieces.push(text.slice(start, at));
    start = at + 1;
  }
  return [...pieces, text.slice(start)];
}
