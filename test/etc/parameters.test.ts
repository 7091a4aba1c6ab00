import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readEtcparm } from '../../src/etc/parameters.js';
import { EtpError } from '../../src/messages/message.js';

const read = (text) => readEtcparm({ name: 'SAMPLE', text });
const card = (text, mark = ' ', number = '') => `${text.padEnd(71)}${mark}${number}`;
const COLUMN_16 = ' '.repeat(15);
const EXAMPLE = '2,(0,30),1470,ADMIN=(4,397),TIMEOUT=60,TRNAME=MYTRANS';
const DEFAULTS = { slots: 100, slotMinutes: 30, timeoutMinutes: 30 };
const MEANING = {
  ...DEFAULTS,
  databases: new Map([
    [2, 2],
    [0, 30],
    [1470, 1470],
  ]),
  admin: { dbid: 4, fnr: 397 },
  timeoutMinutes: 60,
  transactions: ['MYTRANS'],
};
const EVERYTHING =
  "10,(0,10),ADANAME=ADALNC,ADMIN=(1,200,'S3CR 3T',31415926),AMODE31=NO,ASYNCH=STARTER,FBOPT=(ALL,16,64,5)," +
  'PUSERS=99999,PUSERTO=570,SAP=NO,STCK=CLOCK,TIMEOUT=1,TRNAME=(PAY1,PAY2)';

/** Cuts the operands at column 71, as the assembler's ordinary format does. */
function punched(operands, indent = 9, numbered = true) {
  const [, first, rest] = /^(.{0,71})(.*)$/s.exec(`${' '.repeat(indent)}ETCPARM ${operands}`);
  const texts = [first, ...(rest.match(/.{1,56}/g) ?? []).map((piece) => COLUMN_16 + piece)];
  const number = (at) => (numbered ? `ETC${`${at + 1}0`.padStart(5, '0')}` : '');
  return texts.map((text, at) => card(text, at < texts.length - 1 ? 'X' : ' ', number(at))).join('\n');
}

test.each(
  Object.entries({
    'as the manual prints it': `ETCPARM ${EXAMPLE}`,
    'with a label, past column 72': `ETCPARM  ETCPARM   ${EXAMPLE}   our site\n END`,
    'in lower case, with tabs and CR LF': `parms\tetcparm\t${EXAMPLE.toLowerCase()}\r\n\tend\r\n`,
    'cut at column 71': punched(EXAMPLE, 15),
    'cut at column 71, without numbers': punched(EXAMPLE, 15, false),
    'with a line for each, among comments and job control': [
      '//SYSIN DD *',
      card('* ETCPARM 99', '*', '00000010'),
      '.* a macro comment',
      card("         TITLE 'ETC PARAMETERS'", ' ', '00000020'),
      '',
      card("SAMPLE   ETCPARM 2,(0,30),1470,   the site's databases", 'X', '00000030'),
      card(`${COLUMN_16}ADMIN=(4,397),`, '*', '00000040'),
      card(`${COLUMN_16}TIMEOUT=60,PUSERS=,      an hour`, '-'),
      card(`${COLUMN_16}TRNAME=MYTRANS   a remark that`, 'X'),
      card(`${COLUMN_16}goes on`, ' ', '00000070'),
      card('         END', ' ', '00000080'),
      ' ETCPARM 99',
    ].join('\n'),
    'continued by its commas alone': ' ETCPARM 2,(0,30),1470,\n   ADMIN=(4,397),\n   TIMEOUT=60,TRNAME=MYTRANS\n',
  }),
)("the manual's example reads %s", (_, text) => {
  expect(read(text)).toEqual({ parameters: MEANING, notices: [] });
});

test('every parameter is read wherever the cards cut it, and those for CICS get a notice', () => {
  for (let indent = 1; indent < 60; indent++) {
    const { parameters, notices } = read(punched(EVERYTHING, indent, indent % 2 === 0));
    expect(parameters).toEqual({
      databases: new Map([
        [10, 10],
        [0, 10],
      ]),
      admin: { dbid: 1, fnr: 200 },
      asynch: 'STARTER',
      formats: { leastBytes: 16, entries: 64, timeoutMinutes: 5 },
      slots: 99_999,
      slotMinutes: 570,
      timeoutMinutes: 1,
      transactions: ['PAY1', 'PAY2'],
    });
    const named = notices.map(({ text }) => /^SAMPLE, line \d: (\w+)/.exec(text)[1]);
    expect(named).toEqual(['ADANAME', 'ADMIN', 'AMODE31', 'SAP', 'STCK']);
  }
  expect(read('ETCPARM *,FBOPT=NO,ASYNC=A').parameters).toEqual({ ...DEFAULTS, databases: 'all', asynch: 'A' });
  expect(read('ETCPARM *,FBOPT=(SAP,1024,32767)')).toEqual({
    parameters: { ...DEFAULTS, databases: 'all' },
    notices: [{ code: 'ETP1323', severity: 'info', text: expect.stringContaining('FBOPT has no effect') }],
  });
});

test('a typed line may end in any column', () => {
  for (let indent = 0; indent < 30; indent++) {
    expect(read(`${' '.repeat(indent)}ETCPARM ${EXAMPLE}\n${COLUMN_16}END`).parameters).toEqual(MEANING);
    const text = `${' '.repeat(indent)}ETCPARM 2,1470,ADMIN=(4,397),TRNAME=MYTRANS,TIMEOUT=0000060,\n${COLUMN_16}SAP=NO`;
    expect(read(text).parameters.timeoutMinutes).toBe(60);
  }
});

const dbids = (count) => Array.from({ length: count }, (_, at) => at + 1000).join();

test('512 DBIDs are allowed', () => {
  expect(read(punched(dbids(512))).parameters.databases.size).toBe(512);
});

test.each(
  [
    ['', 'line 1: ETCPARM must begin with a DBID'],
    ['ADMIN=(1,200)', 'line 1: ETCPARM must begin with a DBID'],
    ['0', 'operand 1 must be a DBID from 1 to 65535 other than 255'],
    ['10,255', 'operand 2 must be a DBID'],
    ['65536', 'operand 1 must be a DBID'],
    ['(1,0)', 'operand 1 must translate to a DBID'],
    ['(255,1)', 'operand 1 must translate 0 or a DBID'],
    ['(1,2,3)', 'operand 1 must be a DBID or a pair'],
    ['1,(1,2)', 'operand 2 gives DBID 1 a second meaning'],
    ['1,*', 'operand 2 is *, which must be the only DBID'],
    [dbids(513), 'operand 513 is one more than the 512'],
    ['1,SAP=NO,2', 'operand 3 has no keyword'],
    ['1,\n TIMOUT=5', 'line 2: TIMOUT is not one of ADANAME, ADMIN'],
    ['1,SAP=NO,\n SAP=NO', 'line 2: SAP is given twice'],
    ['1,ADMIN=1', 'ADMIN takes (dbid,file)'],
    ['1,ADMIN=(255,1)', 'ADMIN takes a DBID'],
    ['1,ADMIN=(1,0)', 'ADMIN takes as its file a number from 1 to 65535'],
    ['1,ADMIN=(1,200', 'ADMIN has a parenthesis'],
    ['1,PUSERS=99', 'PUSERS takes a number from 100 to 99999'],
    ['1,PUSERS=100000', 'PUSERS takes a number from 100 to 99999'],
    ['1,PUSERTO=0', 'PUSERTO takes a number from 1 to 570'],
    ['1,PUSERTO=571', 'PUSERTO takes a number from 1 to 570'],
    ['1,TIMEOUT=0', 'TIMEOUT takes a number from 1 upwards'],
    ['1,TIMEOUT=(1,2)', 'TIMEOUT takes one value'],
    ['1,FBOPT=YES', 'FBOPT takes NO, (ALL'],
    ['1,FBOPT=(ALL,15,64)', 'FBOPT takes as minfbl a number from 16 to 1024'],
    ['1,FBOPT=(SAP,1025,64)', 'FBOPT takes as minfbl'],
    ['1,FBOPT=(ALL,16,63)', 'FBOPT takes as num_entry a number from 64 to 32767'],
    ['1,FBOPT=(ALL,16)', 'FBOPT takes as num_entry'],
    ['1,AMODE31=MAYBE', 'AMODE31 takes YES or NO'],
    ['1,ASYNCH=../X', 'ASYNCH takes a name'],
    ['1,TRNAME=(A,)', 'TRNAME takes names'],
    ['1, 2', 'line 1: a blank ends the operands'],
    ['1 ADMIN=(1,200)', 'line 1: a blank ends the operands'],
    [`${'1'.padEnd(63)}X\n${COLUMN_16}TIMEOUT=5`, 'line 2: the line before it lacks its comma'],
    [`${'1,'.padEnd(63)}X\n END`, 'line 1: column 72 is marked, but no indented line continues it'],
    ['1,', 'line 1: it ends with a comma'],
    ['1\n TIMEOUT=5', 'line 2: this is no ETCPARM statement, comment or END. To continue'],
    ['1\n ETCPARM 2', 'line 2: there is an ETCPARM statement in line 1 already'],
  ].map(([operands, text]) => [text, operands]),
)('it says: %s', (text, operands) => {
  expect(() => read(`ETCPARM ${operands}`)).toThrow(text);
});

test('a file without the statement says so', () => {
  expect(() => read('* nothing\n END\n ETCPARM 1')).toThrow('ETP1320 SAMPLE has no ETCPARM statement.');
});

test('a damaged source is read or refused by line, and its password never shows', () => {
  const pieces = fc.constantFrom(...",,()'= \n\t*X0\0é", 'ADMIN=', '\n ', `,\n${COLUMN_16}`, '');
  const edit = fc.tuple(fc.nat(330), fc.nat(3), pieces);
  const seen = { read: 0, refused: 0 };
  fc.assert(
    fc.property(fc.nat(40), fc.array(edit, { minLength: 1, maxLength: 4 }), (indent, edits) => {
      let text = punched(EVERYTHING.replace("'S3CR 3T'", 'QZQZQZQZ'), indent);
      for (const [at, dropped, piece] of edits) text = text.slice(0, at) + piece + text.slice(at + dropped);
      let shown: string;
      try {
        shown = JSON.stringify(read(text));
        seen.read++;
      } catch (error) {
        if (!(error instanceof EtpError)) throw error;
        expect(error.message).toMatch(/^ETP132\d SAMPLE(, line \d+:| has no)/);
        shown = JSON.stringify(error.detail);
        seen.refused++;
      }
      expect(shown).not.toMatch(/QZ|3141|5926/);
    }),
    { seed: 11, numRuns: 10_000 },
  );
  expect(Math.min(seen.read, seen.refused)).toBeGreaterThan(300);
});
