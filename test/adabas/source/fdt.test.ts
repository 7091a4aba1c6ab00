import { describe, expect, test } from 'vitest';
import { readDefinition } from '../../../src/adabas/source/read.js';
import { validateFdt } from '../../../src/adabas/source/validate.js';
import { derivedLines, fieldLines, fixture, refusal } from './describe.js';

const read = (text) => readDefinition({ source: { name: 'x.fdt', text } }).fdt;
const refuse = (text) => refusal({ source: { name: 'x.fdt', text: text.replaceAll('|', '\n') } });

describe.each([
  ['orders.fdt', 27],
  ['orders.jcl', 32],
])('%s', (name, collationLine) => {
  const source = fixture(name);

  test('gives every kind of field and descriptor', () => {
    const { fdt, warnings } = readDefinition({ source });
    expect(fieldLines(fdt)).toEqual([
      '1 ON U8 DE UQ',
      '1 CU',
      '2 CN W40 NU DE',
      '2 AD',
      '3 LI A30 NU MU',
      '3 CI A20 NU',
      '1 OD P4 NC DE',
      '1 TO P6 NU',
      '1 IT PE',
      '2 AR A10 NU DE',
      '2 QU F2',
      '2 SN B8 NU MU',
      '1 WE G8',
      '1 PA B1 FI',
      '1 RE A0 NU',
      '1 NO A0 LA NU',
      '1 SC A0 LB NB NV NU',
      '1 CH U14 TZ CR DATETIME TIME',
    ]);
    expect(derivedLines(fdt)).toEqual([
      'sub S1 A4 DE CI:1-4',
      'super S2 A28 DE UQ CI:1-20 ON:1-8',
      'sub S3 P3 DE TO:3-4',
      'super S4 B8 DE ON:1-4 OD:1-4',
      'phonetic PH A20 DE CI:1-20',
    ]);
    expect(warnings.map(({ severity, text }) => `${severity} ${text}`)).toEqual([
      `warning ${name}, line ${collationLine}: Collation descriptor CO is not supported, and was left out.`,
      `warning ${name}, line ${collationLine + 1}: Hyperdescriptor HY is not supported, and was left out.`,
    ]);
  });

  test.each([
    ['CR LF', (text) => text.replaceAll('\n', '\r\n')],
    ['CR', (text) => text.replaceAll('\n', '\r')],
    ['lower case', (text) => text.toLowerCase()],
    ['blank lines and an indent', (text) => text.replaceAll('\n', '\n \n\t')],
    ['sequence numbers', (text) => text.replace(/^.*$/gm, (line) => `${line.padEnd(72)}ORD00120`)],
  ])('reads the same with %s', (_, change) => {
    expect(read(change(source.text))).toEqual(read(source.text));
  });
});

test('names keep their letter case where it tells two fields apart', () => {
  expect(fieldLines(read('1,AA,1,A\n1,aa,2,A\n1,Ab,3,A'))).toEqual(['1 AA A1', '1 aa A2', '1 Ab A3']);
});

test('subfields and superfields are no descriptors, and a superdescriptor may state its format', () => {
  const cards = "FNDEF='1,AA,4,U'\nFNDEF='1,AB,4,U'\nSUBFN='X1=AA(1,2)'\nSUPFN='X2=AA(1,2),AB(1,2)'";
  expect(derivedLines(read(`${cards}\nSUPDE='X3,U=AA(1,4),AB(1,4)'`))).toEqual([
    'sub X1 U2 AA:1-2',
    'super X2 B4 AA:1-2 AB:1-2',
    'super X3 U8 DE AA:1-4 AB:1-4',
  ]);
});

test.each([
  ['1,AA,8,A|Total', "line 2: 'Total' is not a field definition"],
  ['1,AA,8,N', "line 1: Field AA has the unknown format 'N'"],
  ['1,AA,8,A,DX', "line 1: Field AA has 'DX' where an option"],
  ['1,AA,1 0,A', "line 1: Field AA has '1 0' where an option"],
  ['1,AA,8', 'line 1: Field AA has no format'],
  ['1,AA,8,A|1,E1,8,A', "line 2: 'E1' is not a field name"],
  ['1,AA,8,A|1,ß,8,A', "line 2: 'ß' is not a field name"],
  ['1,AA,8,A|1,\x1b[2J,8,A', "line 2: '?[2J' is not a field name"],
  ['1,AA,8,A||1,AA,8,A', 'line 3: Field AA is defined twice'],
  ['1,AA,8,A|AA=AA(1,2)', 'line 2: Field AA is defined twice'],
  ['8,AA,8,A', 'line 1: Field AA has level 8, but levels'],
  ['1,GA|3,AA,8,A', 'line 2: Field AA has level 3, but is in no group of level 2'],
  ['1,AA,8,A|2,AB,8,A', 'line 2: Field AB has level 2, but is in no group of level 1'],
  ['1,GA|1,AA,8,A', 'line 1: Group GA has no fields'],
  ['1,GA,PE|2,GB,PE|3,AA,8,A', 'line 2: Field GB cannot have PE'],
  ['1,AA,8,A,PE', 'line 1: Field AA cannot have PE'],
  ['1,AA,254,A', 'line 1: Field AA has length 254, but format A takes up to 253'],
  ['1,AA,16,P', 'line 1: Field AA has length 16, but format P takes up to 15'],
  ['1,AA,3,F', 'line 1: Field AA has length 3, but format F takes 1, 2, 4, 8'],
  ['1,AA,8,A,NU,FI', 'line 1: Field AA cannot combine NU with FI'],
  ['1,GA,PE|2,AA,8,A,NC', 'line 2: Field AA cannot combine NC with the periodic group GA'],
  ['1,AA,8,A,UQ', 'line 1: Field AA has UQ, which needs DE'],
  ['1,AA,0,P,LA', 'line 1: Field AA has LA, which needs format A or W'],
  ['1,AA,0,A,FI', 'line 1: Field AA has FI, which needs a length'],
  ['1,AA,8,A,DT=E(DATE)', 'line 1: Field AA has DT, which needs format B, F, P or U'],
  ['1,AA,8,A|S1=AA(1-4)', "line 2: 'S1=AA(1-4)' is not a descriptor definition"],
  ['1,AA,8,A|S1=AA(1,4),', "line 2: 'S1=AA(1,4),' is not a descriptor definition"],
  ['1,AA,8,A|S1=AB(1,4)', 'line 2: Descriptor S1 is derived from AB, which is not'],
  ['1,GA|2,AA,8,A|S1=GA(1,4)', 'line 3: Descriptor S1 is derived from GA, which is not'],
  ['1,AA,8,A|S1=AA(4,1)', 'line 2: Descriptor S1 takes bytes 4 to 1 of AA'],
  ['1,AA,8,G|S1=AA(1,4)', 'line 2: Descriptor S1 cannot be derived from AA, which is a floating'],
  ['1,AA,8,U|PH=PHON(AA)', 'line 2: Descriptor PH cannot be derived from AA, which is not alphanumeric'],
  ['1,AA,8,A,MU|1,AB,8,A,MU|S1=AA(1,4),AB(1,4)', 'line 3: Descriptor S1 has more than one MU parent'],
  ['1,GA,PE|2,AA,8,A|1,GB,PE|2,AB,8,A|S1=AA(1,4),AB(1,4)', 'line 5: Descriptor S1 has more than one MU parent, or'],
  ['1,AA,200,A|S1=AA(1,200),AA(1,200)', 'line 2: Field S1 has length 400'],
  [`1,AA,8,A|S1=${Array(21).fill('AA(1,1)')}`, 'line 2: Descriptor S1 has 21 parts'],
  ["ADACMP FNDEF='1,AA,8,A", "line 1: 'ADACMP FNDEF='1,AA,8,A' is not a complete"],
  ['ADACMP FNDEF=1,AA,8,A', "line 1: 'ADACMP FNDEF=1,AA,8,A' is not a complete"],
  ["ADACMP FNDEF '1,AA,8,A'", "line 1: 'ADACMP FNDEF '1,AA,8,A'' is not a complete"],
  ["FNDEF='1,AA,8,A'|ADACMP FNDFE='1,AB,8,A'", "line 2: 'ADACMP FNDFE='1,AB,8,A'' is not a complete"],
  ["FNDEF='1,AA,8,A'|1,AB,8,A", "line 2: '1,AB,8,A' is not a complete"],
  ["FNDEF='1,AA,8,A'|SUPDE='S1=AA(1,2),-'", "line 2: 'S1=AA(1,2),' is not a complete"],
])('%j is refused with its line and field', (text, expected) => {
  expect(refuse(text)).toContain(`x.fdt, ${expected}`);
});

test.each(['', '{"AA":"1"}', 'AA,AE|1,ADAM'])('%j is no definition', (text) => {
  expect(refuse(text)).toContain('x.fdt is not an FDT');
});

test('an FDT that comes from no source is validated too', () => {
  const fdt = read('1,AA,8,A');
  expect(() => validateFdt({ ...fdt, fields: [...fdt.fields, ...fdt.fields] })).toThrow(
    'ETP0162 Field AA is defined twice.',
  );
});
