import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Session } from '../../src/etp/session.js';
import * as edit from '../../src/mapping/edit.js';
import { gfbOf, gfftOf } from '../../src/mapping/gfft.js';
import { readMapping } from '../../src/mapping/read.js';
import { writeMapping } from '../../src/mapping/write.js';
import { EtpError } from '../../src/messages/message.js';
import { define, load } from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { EMPLOYEES } from '../targets/sql.js';
import { DDM_TEXT, ddmOf, employees } from './employees.js';

const at = (field) => ({ schema: 'EMPLOYEES', field });

/** The vendor's example: field, SN, type, key, Frm, ALev, AFrm, ALen, O1E, O1S, O2E, O2S and GFB text. */
const VENDOR = `
PERSONNEL-ID AA - D S 1 1 8 0 0 0 0 AA,8,A
FULL-NAME AB GR - - 1 0 0 0 0 0 0 -
FIRST-NAME AC - - S 2 1 20 0 0 0 0 AC,20,A
MIDDLE-I AD - - S 2 1 1 0 0 0 0 AD,1,A
NAME AE - D S 2 1 20 0 0 0 0 AE,20,A
MIDDLE-NAME AD - - S 1 1 20 0 0 0 0 AD,20,A
MAR-STAT AF - - S 1 1 1 0 0 0 0 AF,1,A
SEX AG - - S 1 1 1 0 0 0 0 AG,1,A
BIRTH AH - D D 1 3 4 0 0 0 0 AH,4,P
N@BIRTH AH NS D B 1 2 2 0 0 0 0 AHS
FULL-ADDRESS A1 GR - - 1 0 0 0 0 0 0 -
ADDRESS-LINE AI MU - S 2 1 20 3 1 0 0 AI1-3,20,A
CITY AJ - D S 2 1 20 0 0 0 0 AJ,20,A
ZIP AK - - S 2 1 10 0 0 0 0 AK,10,A
POST-CODE AK - - S 2 1 10 0 0 0 0 AK,10,A
COUNTRY AL - - S 2 1 3 0 0 0 0 AL,3,A
TELEPHONE A2 GR - - 1 0 0 0 0 0 0 -
AREA-CODE AN - - S 2 1 6 0 0 0 0 AN,6,A
PHONE AM - - S 2 1 15 0 0 0 0 AM,15,A
DEPT AO - D S 1 1 6 0 0 0 0 AO,6,A
JOB-TITLE AP - D S 1 1 25 0 0 0 0 AP,25,A
C*INCOME AQ CP - - 1 2 2 0 0 0 0 AQC,2,B
INCOME AQ PE - - 1 0 0 5 1 0 0 -
CURR-CODE AR - - S 2 17 3 5 1 0 0 AR1-5,3,A
SALARY AS - - N 2 19 5 5 1 0 0 AS1-5,5,P
BONUS AT MU - N 2 19 5 5 1 5 1 AT1-5(1-5),5,P
LEAVE-DATA A3 GR - - 1 0 0 0 0 0 0 -
LEAVE-DUE AU - - N 2 4 2 0 0 0 0 AU,2,U
LEAVE-TAKEN AV - - N 2 4 2 0 0 0 0 AV,2,U
C*LEAVE-BOOKED AW CP - - 1 2 2 0 0 0 0 AWC,2,B
LEAVE-BOOKED AW PE - - 1 0 0 10 1 0 0 -
LEAVE-START AX - - N 2 20 12 10 1 0 0 AX1-10,12,U
LEAVE-END AY - - N 2 20 12 10 1 0 0 AY1-10,12,U
LANG AZ MU D S 1 1 3 5 1 0 0 AZ1-5,3,A
LEAVE-LEFT H1 SP D B 1 2 4 0 0 0 0 H1,4,B
DEPARTMENT S1 SB D S 1 1 4 0 0 0 0 S1,4,A`;

const brief = (row) =>
  [row.field, row.name, row.type, row.key, row.format, row.level, row.adabasFormat, row.length]
    .concat([row.outerEnd, row.outerStart, row.innerEnd, row.innerStart, row.text])
    .map((cell) => (cell === '' ? '-' : cell))
    .join(' ');

async function openReader(middleName = 'MARIE') {
  const site = await openTestSite();
  await define(site, '10/11', EMPLOYEES);
  const repeated = { AZ: ['FRE', 'ENG'], AQ: [{ AR: 'EUR', AS: 41000, AT: [900] }], AW: [{ AX: 20240229 }] };
  await load(site, '10/11', [{ AA: '50005800', AD: middleName, AE: 'ADAM', AH: '1961-05-25', ...repeated }]);
  return async (format) => {
    const session = new Session(site);
    const reply = await session.call(10, { command: 'L1', fnr: 11, isn: 1, buffers: [{ format }] });
    await session.close();
    expect(reply, format).toMatchObject({ response: 0 });
    return reply.records[0];
  };
}

test("the field table of EMPLOYEES is the vendor's", async () => {
  // The vendor's DDM shows the two dates of leave with twelve digits.
  let mapping = employees(ddmOf(DDM_TEXT.replaceAll('N  8.0', 'N 12.0')));
  mapping = edit.setOccurrences(mapping, at('ADDRESS-LINE'), { count: 3 });
  mapping = edit.setOccurrences(mapping, at('LEAVE-BOOKED'), { count: 10 });
  const rows = gfftOf(mapping.schemas[0]);
  const wanted = VENDOR.trim().split('\n');
  expect(rows.slice(0, wanted.length).map(brief)).toEqual(wanted);
  expect(rows.filter(({ field, column }) => field !== column).map(({ column }) => column)).toEqual([
    'INCOME_INDEX',
    'LEAVE-BOOKED_INDEX',
  ]);
  const record = await (await openReader())(gfbOf(mapping.schemas[0]));
  expect(record.slice(0, 69)).toBe(`50005800${' '.repeat(20)}M${'ADAM'.padEnd(20)}${'MARIE'.padEnd(20)}`);
});

test('parts, fillers, keys and flattening show in the field table', () => {
  const parts = [
    { column: 'Branch Code', length: 2, offset: 1 },
    { column: 'number', letter: 'I', length: 4 },
  ];
  let mapping = edit.redefine(employees(), at('AA'), parts);
  mapping = edit.flatten(edit.setKey(mapping, 'EMPLOYEES', ['DEPT', 'NAME']), at('LANG'), { start: 15 });
  const rows = gfftOf(mapping.schemas[0]);
  expect(rows.slice(0, 5).map((row) => [row.column, row.readOnly, row.format, row.length, row.text])).toEqual([
    ['PERSONNEL-ID', false, 'S', 8, 'AA,8,A'],
    ['FILLER', true, 'S', 1, ''],
    ['Branch Code', false, 'S', 2, ''],
    ['number', false, 'I', 4, ''],
    ['FILLER', true, 'S', 1, ''],
  ]);
  expect(rows.filter(({ key }) => key === 'P').map((row) => [row.field, row.keySequence])).toEqual([
    ['NAME', 2],
    ['DEPT', 1],
  ]);
  expect(rows.find(({ name }) => name === 'AZ')).toMatchObject({ flat: true, outerEnd: 19, text: 'AZ15-19,3,A' });
});

test('after any edits the file reads back the same, and the nucleus fills the GFB as the field table says', async () => {
  // An edit may delete the whole name and keep its initial, and a direct call cuts nothing.
  const read = await openReader('M');
  const place = fc.constantFrom(...employees().schemas[0].fields.map(({ longName }) => at(longName)));
  const repeating = fc.constantFrom(...['LANG', 'INCOME', 'BONUS', 'CURRENCY-SALARY'].map(at));
  const name = fc.oneof(fc.string({ unit: 'grapheme', maxLength: 6 }), fc.constantFrom('flat', 'a=b', '#', 'x y', '"'));
  const range = fc.record({ count: fc.integer({ min: 0, max: 7 }), start: fc.integer({ min: 1, max: 200 }) });
  const part = fc.record({ column: name, length: fc.nat(4), letter: fc.constantFrom(...'ANPIB') });
  const step = fc.oneof(
    fc.tuple(fc.constant('flatten'), repeating, range),
    fc.tuple(fc.constant('unflatten'), repeating),
    fc.tuple(fc.constant('deleteField'), place),
    fc.tuple(fc.constant('renameField'), place, name),
    fc.tuple(fc.constant('redefine'), place, fc.array(part, { maxLength: 2 })),
    fc.tuple(
      fc.constant('setKey'),
      fc.constant('EMPLOYEES'),
      fc.array(
        place.map(({ field }) => field),
        { maxLength: 2 },
      ),
    ),
  );
  let accepted = 0;
  const check = async (steps) => {
    let mapping = employees();
    for (const [action, ...given] of steps) {
      const before = writeMapping(mapping);
      const old = mapping;
      try {
        mapping = Reflect.get(edit, action)(mapping, ...given);
        accepted++;
      } catch (error) {
        if (!(error instanceof EtpError)) throw error;
      }
      expect(writeMapping(old)).toBe(before);
    }
    const text = writeMapping(mapping);
    const again = readMapping({ name: 'etp.map', text });
    expect([writeMapping(again), gfftOf(again.schemas[0])]).toEqual([text, gfftOf(mapping.schemas[0])]);
    const bytes = gfftOf(mapping.schemas[0])
      .filter((row) => row.text !== '')
      .map((row) => row.length * (row.outerEnd - row.outerStart + 1) * (row.innerEnd - row.innerStart + 1));
    expect(await read(gfbOf(mapping.schemas[0]))).toHaveLength(bytes.reduce((sum, one) => sum + one));
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { maxLength: 8 }), check), { seed: 6, numRuns: 80 });
  expect(accepted).toBeGreaterThan(100);
});
