import { choice, type Field, mark, name, output } from '../src/dialog/model/fields.js';
import type { DialogueFunction } from '../src/dialog/model/functions.js';
import { map, windowMap } from '../src/dialog/model/map.js';
import { parseNumber } from '../src/dialog/model/patterns.js';

const banner = '***** NATURAL TEST UTILITIES *****';
const keys: DialogueFunction[] = ['HELP', 'EXIT', 'CANCEL'];

/** Null where it is left empty. */
function limit(label: string, most: number, help: string): Field<number | null> {
  const parse = (typed: string): number | null | undefined => (typed === '' ? null : parseNumber(typed, 0, most));
  return { label, help, numeric: true, expects: `a number up to ${most}, or nothing`, parse };
}

const LOW = 'Only calls with at least this response code. Without a high code, only those with this one.';
const HIGH = 'Only calls with at most this response code.';
const buffer = (label: string) =>
  mark({ label, help: 'Mark it to keep this buffer of each call. A snapshot has all.' });

/** The manual's deck has the response codes as values 8 and 9 in one edition, and as 10 and 11 in the other. */
export const dblogMenu = map({
  title: '- DBLOG Menu -',
  banner,
  help: [
    "DBLOG logs this session's database calls: those of programs, and the bulk operations of the utility's functions.",
    'A call must meet every criterion that is filled in. PF4 to PF7 stand for the four codes.',
  ],
  keys,
  ownKeys: { 4: 'Begin', 5: 'End', 6: 'Snap', 7: 'Write' },
  top: 4,
  layout: `
                 Code  Function
                  B    Begin Logging of Adabas Commands
                  E    End and Display Log Records
                  S    Snapshot of Specific Adabas Commands
                  W    Write Log Records to a Print File
                  .    Exit

          Code .. _

 Command ....... _______     Skip .......... _______     Program .. ________
 DB ............ _____       FNR ........... _____       Line ..... _____
 Low Resp ...... ____        High Resp ..... ____
 or Low Resp ... ____        High Resp ..... ____

 Optional buffers for code B:   FB _   RB _   SB _   VB _   IB _   MB _`,
  fields: {
    code: choice({ label: 'Code', help: 'The function.' }, ['B', 'E', 'S', 'W', '.']),
    commandCode: name(
      { label: 'Command', help: 'Only this command or bulk operation. L* takes all that start with L.' },
      /^([A-Z][A-Z0-9]{1,6}|[A-Z]?\*)$/,
      'a command code such as L3, or a letter and *',
    ),
    skip: limit('Skip', 9_999_999, 'So many of the calls that meet the criteria are passed over first.'),
    program: name({ label: 'Program', help: 'Only the calls of this program.' }, /^[\w#$@&+-]+$/, 'a program name'),
    dbid: limit('DB', 65_535, 'Only calls to this database.'),
    fnr: limit('FNR', 65_535, 'Only calls for this file.'),
    line: limit('Line', 99_999, "Only calls from this line of a program's source."),
    low: limit('Low Resp', 9999, LOW),
    high: limit('High Resp', 9999, HIGH),
    otherLow: limit('Low Resp', 9999, `A second range. ${LOW}`),
    otherHigh: limit('High Resp', 9999, `A second range. ${HIGH}`),
    FB: buffer('Format buffer'),
    RB: buffer('Record buffer'),
    SB: buffer('Search buffer'),
    VB: buffer('Value buffer'),
    IB: buffer('ISN buffer'),
    MB: buffer('Multifetch buffer'),
  },
});

export const BUFFER_CODES =
  'C shows the control block, and F, R, S, V, I and M the format, record, search, value, ISN and multifetch buffer.';

/** The lines and their marks follow from row 4. */
export const dblogTrace = map({
  title: '- DBLOG Trace -',
  titleColumn: 32,
  banner,
  help: [
    `Mark a line, and press Enter. ${BUFFER_CODES}`,
    'PF6 and PF9 show the first and the last page, PF5 starts the page at the cursor, and PF2 prints the log.',
  ],
  keys: [...keys, 'BACKWARD', 'FORWARD'],
  ownKeys: { 2: 'Print', 5: 'Posi', 6: '--', 9: '++' },
  top: 3,
  layout: `
 _______________________________________________________________________________`,
  fields: { headings: output() },
});

/** The control block's lines fill rows 4 to 11. */
export const dblogSnapshot = map({
  title: '- Snapshot Report -',
  titleColumn: 30,
  banner,
  help: [
    'The first call that met the criteria. The file number, the lower limit and the lengths are hexadecimal, and ? ' +
      'stands for a byte that cannot be shown.',
    BUFFER_CODES,
  ],
  keys,
  ownKeys: { 2: 'Print' },
  top: 16,
  layout: `
 Buffer .. _   C control block, F format, R record, S search, V value, I ISN,
               M multifetch`,
  fields: { buffer: name({ label: 'Buffer', help: BUFFER_CODES }, /^[CFRSVIM]$/, 'C, F, R, S, V, I or M') },
});

export const dblogWindow = windowMap({
  title: 'DBLOG call',
  help: ['Each line of a buffer has its offset, 16 bytes in hexadecimal, and the same as characters.'],
  top: 4,
  width: 62,
  layout: '\n'.repeat(15),
  fields: {},
});
