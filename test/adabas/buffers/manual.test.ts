import { describe, expect, test } from 'vitest';
import { fromHex, toHex } from '../../../src/adabas/bytes.js';
import { NATIVE } from '../../../src/adabas/call.js';
import { codeOf, define, ebcdic, everything, MAINFRAME, read, recordOf, write } from './fixture.js';

describe("the manual's format buffer examples", () => {
  test('the first criterion that is met chooses the record format', () => {
    const layout = define('1,SA,2,U');
    const format = "(SA = 1) 'one', (SA = 2,3,4) 'two', (SA GE 4) 'three'.";
    const chosen = ['1', '2', '3', '4', '5'].map((SA) => read(layout, format, { SA }));
    expect(chosen).toEqual(['one', 'two', 'two', 'two', 'three']);
    expect(codeOf(() => read(layout, format, { SA: '' }))).toBe('58/0');
  });

  test('a criterion on a suppressed or SQL null is false', () => {
    expect(read(everything, "(AB NE 'X') 'AB', (AC NE 'X') 'AC', (AA NE 'X') 'AA'.", {})).toBe('AA');
  });

  test.each(['GR', 'PE', 'MF', 'PA', 'LA', 'L1', 'S1', 'S2', 'PH'])('%s cannot be a criterion', (name) => {
    expect(codeOf(() => read(everything, `(${name}='X') AA.`, {}))).toBe('41/4');
  });

  test('packed 10043F read as text is left-justified', () => {
    const layout = define('1,AA,3,P');
    const [AA] = write(layout, 'AA.', fromHex('10043F'), {}, MAINFRAME);
    expect(toHex(read(layout, 'AA,8,A.', { AA }, MAINFRAME))).toBe('F1F0F0F4F3404040');
    expect(read(layout, 'AA,3,A.', { AA })).toBe('100');
  });

  test('binary and decimal convert from 0 to 2,147,483,647', () => {
    expect(toHex(read(everything, 'PP,4,B.', { PP: '2147483647' }, MAINFRAME))).toBe('7FFFFFFF');
    expect(codeOf(() => read(everything, 'PP,4,B.', { PP: '2147483648' }))).toBe('55/0');
    expect(codeOf(() => read(everything, 'PP,4,B.', { PP: '-1' }))).toBe('55/0');
    expect(codeOf(() => read(everything, 'BB,10,U.', { BB: fromHex('80000000') }))).toBe('55/0');
  });

  test('L1,*,AA,10,A has no length before the LOB, and is never cut', () => {
    const record = { L1: 'large', AA: 'small' };
    expect(read(everything, 'L1,*,AA,10,A.', record)).toBe('largesmall     ');
    expect(codeOf(() => read(everything, 'L1,*,AA,10,A.', record, NATIVE, 14))).toBe('53/0');
  });

  test('L21-10,* is cut from the right to fit', () => {
    const L2 = [...'abcdefghijk'].map((letter) => letter.repeat(2));
    expect(read(everything, 'L21-10,*.', { L2 })).toBe('aabbccddeeffgghhiijj');
    expect(read(everything, 'L21-10, *.', { L2 }, NATIVE, 5)).toBe('aabbc');
    expect(read(everything, 'L21-10,*.', { L2 }, NATIVE, 0)).toBe('');
  });

  test('a variable length includes itself, in one byte, two for LA and four for LB', () => {
    const buffer = read(everything, 'AA,0,LA,L1,0.', { AA: 'A', LA: 'B', L1: 'C' }, MAINFRAME);
    expect(toHex(buffer)).toBe('02C1' + '0003C2' + '00000005C3');
  });

  const grouped = define('01,GR 02,AA,8,A 02,BB,8,A,NC 02,CC,8,A');

  test.each(['GR', 'AA-CC'])('%s has a null indicator in front of the NC field', (fields) => {
    expect(write(grouped, `${fields}.`, 'a       \0\0b       c       ')).toEqual(['a', 'b', 'c']);
    expect(write(grouped, `${fields}.`, 'a       \xff\xffb       c       ')).toEqual(['a', null, 'c']);
    expect(codeOf(() => write(grouped, `${fields},BBS.`, ' '.repeat(28)))).toBe('44/1');
    expect(read(grouped, `${fields},BBS.`, { AA: 'a', CC: 'c' })).toBe('a       \xff\xff        c       \xff\xff');
  });

  test.each([
    ['00000005', '\x05', '0205'],
    ['00000000', '', '0200'],
    ['FFFF1234', null, 'C1'],
  ])('01,AA,2,B,NC given as %s', (buffer, AA, internal) => {
    const layout = define('01,AA,2,B,NC');
    expect(write(layout, 'AAS,AA.', fromHex(buffer), {}, MAINFRAME)).toEqual([AA]);
    expect(toHex(read(layout, 'C.', { AA }))).toBe(internal);
  });

  test('an NC field is significant when written without S, and its null cannot be read without S', () => {
    expect(write(grouped, 'BB.', '        ')).toEqual(['', '', '']);
    expect(write(grouped, 'BBS.', '\0\0')).toEqual(['', '', '']);
    expect(write(grouped, 'AA.', 'a       ')).toEqual(['a', null, '']);
    expect(codeOf(() => read(grouped, 'BB.', {}))).toBe('55/10');
  });

  test('the null indicator of a cut value holds its whole length', () => {
    expect(read(grouped, 'BBS,BB,3.', { BB: 'abcde' })).toBe('\x05\0abc');
  });

  test('null values come in the format in effect', () => {
    const buffer = read(everything, 'AA,2,BB,AF,G4,AD,AU,2,WW,4.', {}, MAINFRAME);
    expect(toHex(buffer)).toBe(`4040${'00'.repeat(12)}00000FF0F000200020`);
  });

  test('nX and text are inserted by a read and skipped by an update', () => {
    const format = "AA,2,3X,'a.b',AB,1.";
    expect(read(everything, format, { AA: 'x', AB: 'y' }, MAINFRAME)).toBe(ebcdic('x    a.by'));
    expect(write(everything, format, 'x ??????y')).toEqual(recordOf(everything, { AA: 'x', AB: 'y' }));
  });

  test('a read may name a field twice, and an update may not', () => {
    expect(read(everything, 'AA,1,AA,2.', { AA: 'x' })).toBe('xx ');
    expect(codeOf(() => write(everything, 'AA,1,AA,2.', 'xx '))).toBe('44/1');
  });

  test('N is the last, 1-N all, and NC the count in the last occurrence', () => {
    const record = { MF: ['a', 'b'], PE: [{ PA: 'x' }, { PA: 'y', PM: ['1', '2', '3'] }] };
    expect(read(everything, 'MFN,MF1-N,MFC,PAN,PA1-N,PEC,PMNC.', record)).toBe('b  a  b  \x02y  x  y  \x02\x03');
    expect(codeOf(() => read(everything, 'PM1-N(1).', record))).toBe('41/6');
    expect(codeOf(() => read(everything, 'L21-N.', record))).toBe('41/6');
  });

  test.each([
    ['F', '00000005', '5'],
    ['F', 'FFFFFFFB', '-5'],
    ['U', 'F1F2F3', '123'],
    ['U', 'F1F2D3', '-123'],
    ['P', '123F', '123'],
    ['P', '123C', '123'],
    ['P', '123D', '-123'],
    ...[...'ACEFBD'].flatMap((sign) => {
      const value = 'BD'.includes(sign) ? '-123' : '123';
      return [
        ['P', `123${sign}`, value],
        ['U', `F1F2${sign}3`, value],
      ];
    }),
  ])("%s X'%s' is %s", (format, hex, value) => {
    expect(write(define('1,AA,8,P'), `AA,${hex.length / 2},${format}.`, fromHex(hex), {}, MAINFRAME)).toEqual([value]);
  });
});
