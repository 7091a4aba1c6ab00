import { describe, expect, test } from 'vitest';
import { compileDescriptorFormat, readDescriptorValue } from '../../../src/adabas/buffers/descriptor-format.js';
import { compileFormat } from '../../../src/adabas/buffers/format.js';
import { readRecord } from '../../../src/adabas/buffers/read.js';
import { writeRecords } from '../../../src/adabas/buffers/write.js';
import { fromHex, textToBytes, toHex } from '../../../src/adabas/bytes.js';
import { NATIVE } from '../../../src/adabas/call.js';
import { codeOf, define, ebcdic, everything, faultOf, MAINFRAME, read, recordOf, write } from './fixture.js';

const compile = (text) => compileFormat(everything, text, NATIVE);
const record = (values) => recordOf(everything, values);

describe('faults', () => {
  test.each([
    ['AA', '40/1', 2, 'AA'],
    ['AA,', '40/1', 3, undefined],
    ['AA,.', '40/2', 3, undefined],
    ["AA,'abc.", '40/3', 3, undefined],
    ["''.", '40/4', 0, undefined],
    ['AA AB.', '40/5', 3, 'AA'],
    ['PM1(2.', '40/6', 5, 'PM'],
    ['AA,8,Q.', '40/8', 5, undefined],
    ['DT,E(WEEK).', '40/8', 5, 'DT'],
    ['AD,9,E16.', '40/9', 5, 'AD'],
    ['AAQ.', '40/10', 2, 'AA'],
    ['PM1().', '40/11', 4, 'PM'],
    ['MF0.', '40/12', 2, 'MF'],
    ['MF3-2.', '40/12', 4, 'MF'],
    ['MF65535.', '40/12', 2, 'MF'],
    ['AA,256X.', '41/1', 3, undefined],
    ['AD-AA.', '41/2', 0, 'AD'],
    ['PE.', '41/3', 0, 'PE'],
    ['AA,ABS.', '41/3', 3, 'AB'],
    ['S1,4,W.', '41/3', 0, 'S1'],
    ['AD,9,E11.', '41/3', 0, 'AD'],
    ['L1(1,5),5.', '41/3', 0, 'L1'],
    ['PM1-65534(1-65534).', '41/3', 0, 'PM'],
    ['AA, ZZ.', '41/4', 4, 'ZZ'],
    ['GR-AU.', '41/4', 0, 'GR'],
    ['GR,5.', '41/4', 0, 'GR'],
    ['AA1.', '41/6', 0, 'AA'],
    ['PE1.', '41/6', 0, 'PE'],
    ['LA-DT.', '41/6', 0, 'LA'],
    ['AAL.', '41/11', 0, 'AA'],
    ['AA,*.', '41/11', 0, 'AA'],
    ['AD,3,F.', '44/6', 0, 'AD'],
    ['AA,4,P.', '55/1', 0, 'AA'],
    ['G4,4,F.', '55/1', 0, 'G4'],
    ['NV,W.', '55/5', 0, 'NV'],
    ['AD,16.', '55/6', 0, 'AD'],
    ['AA,254.', '55/6', 0, 'AA'],
    ['DT,E(TIME).', '55/20', 0, 'DT'],
  ])('%s gets %s at offset %i', (text, code, offset, field) => {
    const reply = faultOf(() => compile(text));
    expect([`${reply.response}/${reply.subcode}`, reply.buffer, reply.offset, reply.field]).toEqual([
      code,
      'F',
      offset,
      field,
    ]);
  });

  test.each([
    ['AA,AD.', 'x       \x12\x3a\x4c', '52/0', 8, 'AD'],
    ['AA,AU.', 'x       12 45', '52/0', 8, 'AU'],
    ['ACS.', '\x01\0', '52/0', 0, 'AC'],
    ['VA.', '\0', '52/0', 0, 'VA'],
    ['AA,AB.', 'x       y', '53/0', 8, 'AB'],
    ['VA.', '\x05ab', '53/1', 0, 'VA'],
    ['AA,9.', 'ninechars', '55/0', 0, 'AA'],
    ['AD,6,U.', '100000', '55/0', 0, 'AD'],
    ['AC,5,ACS.', 'fiver\0\0', '55/0', 0, 'AC'],
    ['WW,2.', '\xff\xfe', '55/0', 0, 'WW'],
    ['G4,8.', fromHex('000000000000E07F'), '55/0', 0, 'G4'],
    ['MFC,2,MF1-N.', '\xff\xff', '10/0', 0, 'MF'],
  ])('writing %s is refused in the record buffer', (format, buffer, code, offset, field) => {
    const reply = faultOf(() => write(everything, format, buffer));
    expect([`${reply.response}/${reply.subcode}`, reply.buffer, reply.offset, reply.field]).toEqual([
      code,
      'R',
      offset,
      field,
    ]);
  });

  test.each(["(AA='x') AB.", 'S1.', 'AD,6,E1.', 'C.', 'MF1-N.', 'L1,*.', 'PA1-3,PA3.', 'GR,AB.'])(
    '%s serves only for reading',
    (format) => expect(codeOf(() => write(everything, format, ' '.repeat(99)))).toBe('44/1'),
  );

  test('the reason names the place and the cause', () => {
    expect(faultOf(() => compile('AA,ZZ.')).reason?.text).toBe(
      'Format buffer, offset 3, field ZZ: the file has no field ZZ.',
    );
  });

  test('a field with NN takes no null', () => {
    expect(codeOf(() => write(define('1,AA,2,A,NC,NN'), 'AAS.', '\xff\xff'))).toBe('52/0');
  });

  test('indexes cannot make a huge record out of a short buffer', () => {
    expect(codeOf(() => write(everything, 'OM1-99(65534),1.', 'x'.repeat(99)))).toBe('49/0');
  });
});

describe('text', () => {
  const AA = textToBytes('ÅÄÖåäöéü');

  test('UTF-8 that needs more than the length is refused, not cut', () => {
    expect(codeOf(() => read(everything, 'AA.', { AA }))).toBe('55/0');
    expect(codeOf(() => read(everything, 'AB,3.', { AB: 'four' }))).toBe('55/0');
    expect(read(everything, 'AA,17.', { AA })).toBe(`${AA} `);
  });

  test('an EBCDIC caller has one byte a character, and W in UTF-16', () => {
    expect(toHex(read(everything, 'AA,WW,4.', { AA, WW: textToBytes('€') }, MAINFRAME))).toBe(
      '6763EC4743CC51DC20AC0020',
    );
    expect(codeOf(() => read(everything, 'AA.', { AA: textToBytes('€') }, MAINFRAME))).toBe('55/0');
  });

  test('the code page is the one chosen at OP', () => {
    const values = { AA: textToBytes('Ä€') };
    expect(toHex(read(everything, 'AA,3.', values, { ...MAINFRAME, codePage: 1141 }))).toBe('4A9F40');
    expect(toHex(read(everything, 'AA,3.', values, { ...NATIVE, codePage: 1252 }))).toBe('C48020');
  });

  test('NV is not converted, and NB keeps its blanks', () => {
    const stored = write(everything, 'NV,NB,3.', `\xc1\xc2\x40\x40${ebcdic('a  ')}`, {}, MAINFRAME);
    expect(stored).toEqual(record({ NV: '\xc1\xc2', NB: 'a  ' }));
  });
});

describe('numbers', () => {
  test.each([
    ['AF.', { AF: '-2' }, 'FEFFFFFF'],
    ['BB,BH.', { BB: '\x01\x02', BH: '\x01\x02' }, '02010000000102'],
    ['AD,AU.', { AD: '12', AU: '-12' }, '00012C3030303172'],
    ['G4,G8.', { G4: '1.5', G8: '-2' }, '0000C03F00000000000000C0'],
    ['VP,VB.', { VP: '-12' }, '03012D0200'],
  ])('%s in the native architecture', (format, values, hex) => {
    expect(toHex(read(everything, format, values))).toBe(hex);
  });

  test('a number can be given as text', () => {
    expect(write(everything, 'AD,5,A,AF,4,A,AU,2,A.', ' -12 7     ', { AU: '1' })).toEqual(
      record({ AD: '-12', AF: '7' }),
    );
  });

  test('0.1 in four bytes is stored as 0.1', () => {
    expect(write(everything, 'G4.', fromHex('CDCCCC3D'))).toEqual(record({ G4: '0.1' }));
  });

  test.each([
    ['9877', '15,E1', '           9877'],
    ['', '3,E1', '   '],
    ['-42', '5,E2', '  42-'],
    ['301177', '8,E3', '30.11.77'],
    ['20000229', '10,E4', '2000/02/29'],
    ['123456789', '13,E5', ' 1.234.567,89'],
    ['5', '5,E6', '  .05'],
    ['', '5,E6', '     '],
    ['-366', '5,E7', '3.66-'],
    ['5', '6,E8', ' 0,05 '],
    ['542', '7,E9', '**5.42 '],
    ['-123456', '11,E10', '**1.234,56-'],
  ])('%s with %s is "%s"', (PP, override, edited) => {
    expect(read(everything, `PP,${override}.`, { PP })).toBe(edited);
  });

  test('an edited value must fit its length and 15 digits', () => {
    expect(codeOf(() => read(everything, 'PP,4,E7.', { PP: '366' }))).toBe('55/0');
    expect(codeOf(() => read(everything, 'PP,20,E1.', { PP: '1'.repeat(16) }))).toBe('55/0');
  });
});

describe('repetition', () => {
  const MF = ['a', 'b', 'c'];

  test('mentions without an index go on from the last', () => {
    expect(read(everything, 'MF,1,MF,1,MF1,1,MF,1,MF4,1.', { MF })).toBe('abab ');
  });

  test.each([
    ['MF,1,MF,1.', 'xy', ['x', 'y']],
    ['MF2,1.', 'x', ['a', 'x', 'c']],
    ['MF5,1.', 'x', ['a', 'b', 'c', '', 'x']],
    ['MFN,1.', 'x', ['a', 'b', 'c', 'x']],
    ['MFC,MF1,1.', '\x01x', ['x', 'b', 'c']],
    ['MFC,MF1-N,1.', '\x01x', ['x']],
  ])('an update with %s', (format, buffer, after) => {
    expect(write(everything, format, buffer, { MF })).toEqual(record({ MF: after }));
  });

  test('every N of an update is the same new occurrence', () => {
    const after = write(everything, 'PAN,PBN,1,U.', 'new7', { PE: [{ PA: 'old' }] });
    expect(after).toEqual(record({ PE: [{ PA: 'old' }, { PA: 'new', PB: '7' }] }));
  });

  test('a periodic group comes occurrence by occurrence', () => {
    const layout = define('1,GB,PE 2,BA,1,A 2,BB,1,U');
    expect(read(layout, 'GB1-3.', { GB: [{ BA: 'a', BB: '1' }, { BA: 'b' }] })).toBe('a1b0 0');
  });

  test('a count above 255 needs two bytes', () => {
    const many = { MF: Array(256).fill('x') };
    expect(codeOf(() => read(everything, 'MFC.', many))).toBe('55/9');
    expect(read(everything, 'MFC,2,MFC,3,U.', many)).toBe('\0\x01256');
  });

  test("the Node client's buffers for a periodic group with an MU field", () => {
    const layout = define('1,AQ,PE 2,AR,3,A,NU 2,AT,2,P,MU,NU');
    // It writes a packed zero with sign B.
    const [AQ] = write(layout, 'AR1-2,3,A,AT1-2(1-2),2,P.', `EURUSD${fromHex('001C000B002C003C')}`);
    expect(AQ).toEqual([
      ['EUR', ['1', '']],
      ['USD', ['2', '3']],
    ]);
    const format = 'AQC,1,B,AR1-2,3,A,AT1-2C,1,B,AT1-2(1-2),2,P.';
    expect(read(layout, format, { AQ: [{ AR: 'EUR', AT: ['1'] }] })).toBe(
      `\x01EUR   ${fromHex('0100001C000C000C000C')}`,
    );
  });

  test('C. counts lists and runs of empty fields', () => {
    const layout = define('1,AA,4,A 1,AB,2,A,NU 1,AC,2,P,NU 1,AD,2,A,FI 1,MF,3,P,MU 1,GB,PE 2,BA,1,A,NU');
    const values = { AA: 'AB', MF: ['1', '22'], GB: [{}, { BA: 'C' }] };
    expect(toHex(read(layout, 'C.', values, MAINFRAME))).toBe('03C1C2C2404002021F03022F02C102C3');
  });
});

describe('large objects', () => {
  test('the length in one buffer pair serves the value in the next', () => {
    const pairs = [
      { format: compile('L1L,L2L1-2,1,B.'), record: '\x05\0\0\0\x01\x02' },
      { format: compile('L1,*,L21-2,*,AA,1.'), record: 'largeabbc' },
    ];
    const values = { L1: 'large', L2: ['a', 'bb'], AA: 'c' };
    expect(writeRecords(pairs, record({}))).toEqual({ slots: record(values), length: 15 });
    expect(readRecord(pairs[0].format, record(values))).toBe(pairs[0].record);
  });

  test('a null indicator in one buffer pair holds for the value in the next', () => {
    const pairs = [
      { format: compile('ACS.'), record: '\xff\xff' },
      { format: compile('AC.'), record: '    ' },
    ];
    expect(writeRecords(pairs, record({ AC: 'old' })).slots).toEqual(record({}));
  });

  test('a fault names its buffer pair', () => {
    const pair = { format: compile('AA,1.'), record: 'x' };
    expect(faultOf(() => writeRecords([pair, pair], record({})))).toMatchObject({ response: 44, bufferNumber: 2 });
  });

  test('a segment is read from a position, and padded past the end', () => {
    expect(read(everything, 'L1(2,3),L1(5,4),L22(1,1).', { L1: 'abcdef', L2: ['x', 'y'] })).toBe('bcdef  y');
    expect(readRecord(compile('L1(*,2).'), record({ L1: 'abcdef' }), undefined, 3)).toBe('de');
  });

  test.each([
    ['L1(2,2).', 'aXY'],
    ['L1(2,2,2).', 'aXYd'],
    ['L1(*,2).', 'abcdXY'],
    ['L1(7,2).', 'abcd  XY'],
  ])('an update with %s gives %s', (format, L1) => {
    expect(write(everything, format, 'XY', { L1: 'abcd' })).toEqual(record({ L1 }));
  });
});

describe('date-time masks', () => {
  const berlin = { ...NATIVE, timeZone: 'Europe/Berlin' };

  test.each([
    ['8,U,E(DATE)', '20081231'],
    ['20,U,E(TIMESTAMP)', '20081231000001000000'],
    ['6,U,E(NATDATE)', '733771'],
    ['12,U,E(NATTIME)', `${733771 * 864000 + 10}`],
    ['10,U,E(UNIXTIME)', `${Date.UTC(2008, 11, 31, 0, 0, 1) / 1000}`],
    ['16,U,E(XTIMESTAMP)', `${Date.UTC(2008, 11, 31, 0, 0, 1)}000`],
  ])('%s converts both ways', (override, given) => {
    expect(read(everything, `DT,${override}.`, { DT: '20081231000001' })).toBe(given);
    const DT = override.endsWith('DATE)') ? '20081231000000' : '20081231000001';
    expect(write(everything, `DT,${override}.`, given)).toEqual(record({ DT }));
  });

  test.each([
    ['00000101000000', 21],
    ['20231301000000', 24],
    ['20230229000000', 25],
    ['20230101240000', 26],
    ['20230101006000', 27],
    ['20230101000060', 28],
    ['20230326023000', 22],
  ])('%s is refused with subcode %i', (given, subcode) => {
    expect(codeOf(() => write(everything, 'DT,E(DATETIME).', given, {}, berlin))).toBe(`55/${subcode}`);
  });

  test.each([
    ['20231029003000', '\x10\x0e'],
    ['20231029013000', '\0\0'],
  ])('D tells apart the hour that comes twice: %s', (DT, daylight) => {
    expect(read(everything, 'DT,DTD.', { DT }, berlin)).toBe(`20231029023000${daylight}`);
    expect(write(everything, 'DT,DTD.', `20231029023000${daylight}`, {}, berlin)).toEqual(record({ DT }));
  });

  test('without D that hour is standard time, and a wrong D is refused', () => {
    expect(write(everything, 'DT.', '20231029023000', {}, berlin)).toEqual(record({ DT: '20231029013000' }));
    expect(codeOf(() => write(everything, 'DTD,DT.', '\x10\x0e20230101120000', {}, berlin))).toBe('55/31');
  });
});

describe('derived fields', () => {
  const values = { AA: 'XYZ', AD: '-12', AU: '-345', BB: '\x01\x02\x03', AB: 'SMITH', MF: ['abc', 'def'] };

  test('each part comes as its parent does', () => {
    expect(toHex(read(everything, 'S2.', values))).toBe('585900012D34750302534D495448');
    expect(toHex(read(everything, 'S2.', values, MAINFRAME))).toBe('E7E800012DF4D50203E2D4C9E3C8');
    expect(read(everything, 'S1,S4C,S41-N.', values)).toBe('SMIT\x02abde');
    expect(toHex(read(everything, 'S32.', { PE: [{}, { PA: 'EUR', PB: '5' }] }))).toBe('45555200000000000000005F');
  });

  test('L9 takes one descriptor, of any kind and without an index', () => {
    const format = (text) => compileDescriptorFormat(everything, text, NATIVE);
    expect(readDescriptorValue(format('PA,4.'), 'EUR')).toBe('EUR ');
    expect(readDescriptorValue(format('AD,3,U.'), '12')).toBe('012');
    expect(format('PA2.')?.occurrence).toBe(2);
    expect(codeOf(() => readDescriptorValue(format('AA.'), 'x', 7))).toBe('53/0');
    expect(['AA,AB.', 'AF.', 'PH.'].map((text) => codeOf(() => format(text)))).toEqual(['44/5', '41/7', '41/7']);
  });
});
