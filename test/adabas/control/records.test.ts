import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromHex, toHex } from '../../../src/adabas/bytes.js';
import { NATIVE, ResponseError } from '../../../src/adabas/call.js';
import { decodeFieldTable, encodeFieldTable } from '../../../src/adabas/control/field-table.js';
import {
  decodeMultifetch,
  decodePrefetch,
  encodeMultifetch,
  encodePrefetch,
} from '../../../src/adabas/control/lists.js';
import { parseOpenBuffer } from '../../../src/adabas/control/open.js';
import { ARCHITECTURES, codeOf, define, ebcdic, everything, MAINFRAME } from '../buffers/fixture.js';

const hex = (spaced) => spaced.replace(/\s/g, '');

describe('LF', () => {
  const layout = define('1,AA,8,A,DE,UQ 1,GB,PE 2,BA,4,P,NU,DT=E(NATDATE) SX=AA(1,2),BA(1,4) PH=PHON(AA)');

  test('option blank lists the fields', () => {
    expect(toHex(encodeFieldTable(layout, ' ', MAINFRAME))).toBe(
      hex('00000003 01C1C108C187 01C7C2004008 02C2C104D71A'),
    );
  });

  test('option S has eight bytes for each field and part', () => {
    expect(toHex(encodeFieldTable(layout, 'S', NATIVE))).toBe(
      hex(`34000600 4641418701084100 4647420801002000 4642411A02045000
        5453589841410102 0000000042410104 5050488041410000`),
    );
  });

  test('option X has entries with their own lengths', () => {
    expect(toHex(encodeFieldTable(layout, 'X', NATIVE, 1))).toBe(
      hex(`64000000 01 00 0500 E803000000000000
        46104141 41870001 00000000 08000000  46104742 20080001 00000000 00000000  46104241 501A0002 05000000 04000000
        54185358 41980600 0002 414101000200 424101000400 0000  500C5048 41801400 00004141`),
    );
  });

  test.each(ARCHITECTURES)('option X gives the definitions back: %j', (architecture) => {
    const sorted = (list) => list.map((one) => ({ ...one, options: one.options.toSorted() }));
    const bytes = encodeFieldTable(everything, 'X', architecture);
    const { fields, derived } = decodeFieldTable(bytes, architecture);
    expect(sorted(fields)).toEqual(sorted(everything.fdt.fields));
    expect(sorted(derived)).toEqual(sorted(everything.fdt.derived));
    expect(codeOf(() => decodeFieldTable(bytes.slice(0, -1), architecture))).toBe('53/0');
  });
});

describe('OP', () => {
  test.each([
    ['', {}, false],
    ['.', {}, false],
    ['UPD.', { UPD: [] }, false],
    ['ACC.', { ACC: [] }, true],
    ['ACCESS=9.\0\0', { ACC: [9] }, true],
    ['ACC=8,9, UPD=16.', { ACC: [8, 9], UPD: [16] }, false],
    ['EXU=1,EXF=2.', { EXU: [1], EXF: [2] }, false],
  ])('"%s"', (text, files, accessOnly) => {
    expect(parseOpenBuffer(text)).toEqual({ files, accessOnly, settings: {} });
    expect(parseOpenBuffer(ebcdic(text), MAINFRAME)).toEqual({ files, accessOnly, settings: {} });
  });

  test('settings', () => {
    expect(parseOpenBuffer("TZ='Europe/Berlin',ACODE=273,WCHARSET='utf-16le',ARC=10.").settings).toEqual({
      timeZone: 'Europe/Berlin',
      codePage: 273,
      wideCharset: 'UTF-16LE',
      ...MAINFRAME,
    });
  });

  test.each([
    ['UPD=1', '50/0'],
    ['UPD=.', '50/0'],
    ['EXU.', '50/0'],
    ['READ=1.', '50/0'],
    ['UPD=1,UPD=2.', '50/0'],
    ["TZ='Nowhere'.", '50/31'],
    ['UPD=0.', '51/0'],
    ['ACODE=5.', '51/0'],
    ['ARC=4.', '51/0'],
  ])('"%s" gets %s', (text, code) => expect(codeOf(() => parseOpenBuffer(text))).toBe(code));
});

describe('fetched records', () => {
  const fetched = [
    { response: 0, isn: 7, quantity: 2, record: 'AB' },
    { response: 3, isn: 0, quantity: 0, record: '' },
  ];

  test('a multifetch buffer has a count and 16 bytes for each', () => {
    const bytes = encodeMultifetch([fetched[0]], () => 2, fetched[1], MAINFRAME);
    expect(toHex(bytes)).toBe(
      hex('00000002  00000002 00000000 00000007 00000002  00000000 00000003 00000000 00000000'),
    );
    expect(decodeMultifetch(bytes, 'AB', MAINFRAME)).toEqual(fetched);
    expect(codeOf(() => decodeMultifetch(fromHex('FFFFFFFF'), '', NATIVE))).toBe('53/2');
  });

  test('a prefetch buffer has a header before each, and two zero bytes at its end', () => {
    const bytes = encodePrefetch(fetched, MAINFRAME);
    expect(toHex(bytes)).toBe(
      hex('0012 0000 00000000 00000007 00000002 4142  0010 0003 00000000 00000000 00000000  0000'),
    );
    expect(decodePrefetch(bytes, MAINFRAME)).toMatchObject(fetched);
  });
});

test('any bytes give a result or a response', () => {
  const unit = fc.constantFrom('UPD', 'ACC', 'TZ', 'ARC', 'WCODE', ..."=,.' 019FTP\0\0\x01\x10\xff");
  const readers = [
    parseOpenBuffer,
    decodeFieldTable,
    decodePrefetch,
    (bytes, caller) => decodeMultifetch(bytes, bytes, caller),
  ];
  const outcomes = new Set();
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 50, size: 'max' }), fc.nat(3), (bytes, reader) => {
      try {
        readers[reader](bytes, NATIVE);
      } catch (error) {
        if (!(error instanceof ResponseError)) throw error;
        outcomes.add(reader);
      }
    }),
    { seed: 4, numRuns: 4000 },
  );
  expect(outcomes.size).toBe(4);
});
