import { expect, test } from 'vitest';
import { listDdms } from '../../../src/adabas/source/ddm-list.js';
import { readDefinition } from '../../../src/adabas/source/read.js';
import { derivedLines, fieldLines, fixture, refusal } from './describe.js';

const [orders, ordersFdt, shop] = ['ORDERS.NSD', 'orders.fdt', 'shop.systrans'].map(fixture);
const ddmOf = (...rows) => ({ name: 'X.NSD', text: ['DB: 001 FILE: 002  - X', ...rows].join('\n') });
const fieldOf = (fdt, name) => fdt.fields.find((field) => field.name === name);

test('a DDM source gives the fields that it shows, each once', () => {
  const { fdt, warnings } = readDefinition({ source: orders });
  expect(fdt.name).toBe('ORDERS');
  expect(fieldLines(fdt)).toEqual([
    '1 ON U8 DE UQ',
    '1 CU',
    '2 CN W40 DE NU',
    '2 AD',
    '3 LI A30 NU MU',
    '3 CI A20 NU',
    '1 OD P4 DE NC',
    '1 TO P6 NU',
    '1 IT PE',
    '2 AR A10 DE NU',
    '2 QU F2',
    '2 SN B8 NU MU',
    '1 WE G8',
    '1 PA B1 FI',
    '1 NO A0 NU LA',
    '1 SC A0 NU LB NB NV',
  ]);
  expect(fieldOf(fdt, 'CI')).toMatchObject({ longName: 'CITY', aliases: ['CITY-CODE'] });
  expect(fieldOf(fdt, 'TO').natural).toEqual({ letter: 'P', length: 9, decimals: 2 });
  expect(fieldOf(fdt, 'OD').aliases).toBeUndefined();
  expect(derivedLines(fdt)).toEqual([
    'sub S1 A4 DE CI:1-4',
    'super S2 A28 DE CI:1-20 ON:1-8',
    'phonetic PH A20 DE CI:1-20',
  ]);
  expect(warnings.map(({ text }) => text).sort()).toEqual([
    'ORDERS.NSD, line 40: Descriptor S3 (ARTICLE-QUANTITY) was left out: the DDM does not give its source fields.',
    'ORDERS.NSD, line 41: Descriptor S4 (ORDER-DAY) was left out: its source field DELETED-FIELD is not in the DDM.',
    'ORDERS.NSD, line 45: Hyperdescriptor HY (REGION) is not supported, and was left out.',
  ]);
});

test.each([
  ['CR LF', (text) => text.replaceAll('\n', '\r\n')],
  ['an indent', (text) => text.replace(/^/gm, '        ')],
  ['tabs', (text) => text.replace(/^.*$/gm, (line) => line.replace(/.{8}/g, (cell) => cell.replace(/ {2,}$/, '\t')))],
  ['no blanks before a row', (text) => text.replace(/^ {2}(?=\d)/gm, '')],
  ['comments before its header', (text) => `* Exported\n*C** not SYSTRANS\n${text}`],
])('a DDM source reads the same with %s', (_, change) => {
  const source = { ...orders, text: change(orders.text) };
  expect(readDefinition({ source }).fdt).toEqual(readDefinition({ source: orders }).fdt);
});

test('long and dynamic fields get variable length', () => {
  const source = ddmOf(
    '  1 AA A  A DYNAMIC N',
    '  1 AB B  U  127',
    '  1 AC C  A',
    '       LE=20000',
    '  1 AD D  B  127',
  );
  expect(fieldLines(readDefinition({ source }).fdt)).toEqual([
    '1 AA A0 NU LB',
    '1 AB W0 LA',
    '1 AC A0 LB',
    '1 AD A0 LA NB NV',
  ]);
});

test('a group that is shown again takes its new fields, and one without fields is left out', () => {
  const rows = ['P 1 GA G', '  2 AA A  A    1', 'G 1 GB EMPTY', '  1 AB B  A    1', 'P 1 GA H', '  2 AC C  A    1'];
  const { fdt, warnings } = readDefinition({ source: ddmOf(...rows) });
  expect(fieldLines(fdt)).toEqual(['1 GA PE', '2 AA A1', '2 AC A1', '1 AB A1']);
  expect(warnings).toMatchObject([{ text: expect.stringContaining('line 4: Group GB (EMPTY) was left out') }]);
});

test('the DDMs of a file are listed without its other objects', () => {
  expect(listDdms(shop).map(({ name, dbid, fnr }) => [name, dbid, fnr])).toEqual([
    ['PRICES', 10, 22],
    ['STOCK', 10, 23],
    ['BROKEN', 0, 0],
  ]);
  const joined = { name: 'all', text: orders.text + ddmOf('  1 AA A  A    1').text };
  expect(listDdms(joined).map(({ name }) => name)).toEqual(['ORDERS', 'X']);
  expect(listDdms(ordersFdt)).toBeUndefined();
});

test('a DDM in a SYSTRANS file is picked by name, whatever is wrong with the others', () => {
  const { fdt, warnings } = readDefinition({ source: shop, ddmName: 'prices' });
  expect(fieldLines(fdt)).toEqual(['1 AA A10 DE', '1 AB P5 NU', '1 AC P7 NC', '1 AD PE', '2 AE U3 NU MU']);
  expect(fieldOf(fdt, 'AB')).toMatchObject({ longName: 'PRICE', aliases: ['COST'], natural: { decimals: 2 } });
  expect(warnings).toMatchObject([{ text: expect.stringContaining('S1 (ARTICLE-PERCENT) was left out') }]);
  expect(fieldLines(readDefinition({ source: shop, ddmName: 'STOCK' }).fdt)).toEqual(['1 AA A120 FI']);
});

test('a DDM adds names, decimals and dates to an FDT, and changes nothing else', () => {
  const plain = readDefinition({ source: ordersFdt });
  const { fdt, warnings } = readDefinition({ source: ordersFdt, ddm: orders });
  expect([fieldLines(fdt), derivedLines(fdt)]).toEqual([fieldLines(plain.fdt), derivedLines(plain.fdt)]);
  expect(fdt.name).toBe('ORDERS');
  expect(fieldOf(fdt, 'TO')).toMatchObject({ longName: 'TOTAL', natural: { decimals: 2 } });
  expect(fieldOf(fdt, 'OD').natural.letter).toBe('D');
  expect(fieldOf(fdt, 'RE').longName).toBeUndefined();
  expect(fdt.derived.find(({ name }) => name === 'S4').longName).toBe('ORDER-DAY');
  expect(warnings.slice(plain.warnings.length).map(({ text }) => text)).toEqual([
    'ORDERS.NSD, line 45: Field HY (REGION) of the DDM is not in the FDT, and was left out.',
  ]);
});

test.each([
  ['X.NSD, line 1: No field is defined', { source: ddmOf() }],
  ["X.NSD, line 2: 'A AA NAME A 8' is not a row", { source: ddmOf('  A AA NAME  A    8') }],
  ["X.NSD, line 2: '1 AA N?ME A 8' is not a row", { source: ddmOf('  1 AA N\x1bME  A    8') }],
  ["line 2: Field AA (NAME) has 'X' as its format", { source: ddmOf('  1 AA NAME  X    8') }],
  ["line 2: Field AA (NAME) has '' as its format", { source: ddmOf('  1 AA NAME') }],
  ["line 2: Field AA (NAME) has '8.2' as its length", { source: ddmOf('  1 AA NAME  A  8.2') }],
  ["line 2: Field AA (NAME) has 'Q' as its descriptor type", { source: ddmOf('  1 AA NAME  A    8    Q') }],
  ['line 2: Field AA (NAME) has 30 digits', { source: ddmOf('  1 AA NAME  P 28.2') }],
  ['line 2: Field AA has length 3, but format F', { source: ddmOf('  1 AA NAME  I    3') }],
  ['line 2: Field AA (NAME) has level 2, but is in no group', { source: ddmOf('  2 AA NAME  A    8') }],
  ['line 3: Field AA (GROUP) is defined twice', { source: ddmOf('  1 AA NAME  A    8', 'G 1 AA GROUP') }],
  ['line 2: The DDM is of type SQL', { source: ddmOf('TYPE: SQL') }],
  ['shop.systrans holds several DDMs: PRICES, STOCK, BROKEN. Choose one with --name', { source: shop }],
  ['shop.systrans holds no DDM named REPORT', { source: shop, ddmName: 'REPORT' }],
  ["shop.systrans, line 22: Field AA (ODD) has 'X'", { source: shop, ddmName: 'BROKEN' }],
  ['ORDERS.NSD is a DDM itself', { source: orders, ddm: orders }],
  ['orders.fdt holds no DDM', { source: ordersFdt, ddm: ordersFdt }],
  ['orders.fdt holds no DDM', { source: ordersFdt, ddmName: 'ORDERS' }],
  ['The DDM has no field of the FDT', { source: ordersFdt, ddm: shop, ddmName: 'STOCK' }],
  ['Field CI (N) is of format P in the DDM, but of format A', { source: ordersFdt, ddm: ddmOf('  1 CI N  P  5.2') }],
  ['Field CI (G) is a group in the DDM', { source: ordersFdt, ddm: ddmOf('G 1 CI G') }],
])('is refused: %s', (expected, sources) => {
  expect(refusal(sources)).toContain(expected);
});
