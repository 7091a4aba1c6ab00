import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeImage } from '../../src/adabas/image.js';
import { dateToIso, isoToDate } from '../../src/adabas/json/dates.js';
import { parseJson } from '../../src/adabas/json/parse.js';
import { jsonToPatch, recordToJson } from '../../src/adabas/json/record.js';
import { readJsonValues } from '../../src/records/json-values.js';
import { readLines } from '../../src/records/lines.js';
import { MAX_LINE_CHARACTERS } from '../../src/records/source.js';
import { anyImage, layout } from './every-format.js';
import { inPieces, read, readImages } from './reading.js';

const stored = (key: string, json: string) => jsonToPatch(layout, parseJson(`{"${key}":${json}}`)).patch.find(Boolean);

describe('a value', () => {
  it.each([
    ['PR', '25', '2500', '25.00'],
    ['PR', '"-0.5"', '-50', '-0.50'],
    ['PR', '1.1e2', '11000', '110.00'],
    ['PR', '19.990', '1999', '19.99'],
    ['BG', '-12345678901234567890123456789', '-12345678901234567890123456789', '-12345678901234567890123456789'],
    ['BG', '9007199254740991', '9007199254740991', 9007199254740991],
    ['BG', '9007199254740993', '9007199254740993', '9007199254740993'],
    ['FI', '"-9223372036854775808"', '-9223372036854775808', '-9223372036854775808'],
    ['AE', '"Müller  "', 'M\xc3\xbcller', 'Müller'],
    ['AA', '50005800', '50005800', '50005800'],
    ['BI', '"ab"', '\xab', '000000AB'],
    ['LO', 'true', '\x01', true],
    ['AH', '"1970-01-01"', '719527', '1970-01-01'],
    ['TI', '"1970-01-01 00:00:01.5"', '621671328015', '1970-01-01T00:00:01.5'],
    ['DT', '"1961-05-25T14:30:00"', '19610525143000', '1961-05-25T14:30:00'],
    ['DT', '19611325000000', '19611325000000', 19611325000000],
  ])('of %s written %s is stored as %j and comes out as %j', async (key, json, value, shown) => {
    expect(stored(key, json)).toBe(value);
    expect(await read(`{"${key}":${json}}`)).toEqual([{ [key]: shown }]);
  });

  it('of every date mask reads back as the number that it came from', () => {
    const masks = ['DATE', 'TIME', 'DATETIME', 'TIMESTAMP', 'NATDATE', 'NATTIME', 'UNIXTIME', 'XTIMESTAMP'] as const;
    const dates = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
    const property = fc.property(fc.constantFrom(...masks), dates, (mask, date) => {
      const [from, to] = mask === 'TIME' ? [11, 19] : [0, mask.endsWith('DATE') ? 10 : 19];
      const iso = date.toISOString().slice(from, to);
      expect(dateToIso({ mask, utc: false }, isoToDate({ mask, utc: false }, iso))).toBe(iso);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe('a record', () => {
  it('takes long names in any case, and leaves out what is empty', async () => {
    const text = '{"ISN":7,"personnel_id":"1","NAME":"","LANG":["FRE"],"INCOME":[{"SALARY":0,"BONUS":[9,0,2]},{}]}';
    expect(await read(text)).toEqual([{ isn: 7, AA: '1', AZ: ['FRE'], AQ: [{ AT: [9, 2] }] }]);
  });

  it('tells the zero of an NC field from its null', async () => {
    expect(await read('{"FI":0,"NB":""}\n{"FI":null}')).toEqual([{ FI: 0, NB: '' }, {}]);
  });

  it.each([
    ['{"ZZ":1}', /ETP0201 in, line 2: .*"ZZ"/],
    ['{"AE":"a","NAME":"b"}', /ETP0203 .*AE \(NAME\) is given twice/],
    ['{"AE":"a","AE":"b"}', /ETP0231 .*"AE"/],
    ['{"S1":"a"}', /ETP0204/],
    ['{"AB":{}}', /ETP0205.*AB/],
    ['{"AS":1}', /ETP0206.*AQ/],
    ['{"AQ":[{"AA":"1"}]}', /ETP0207/],
    ['{"AZ":"FRE"}', /ETP0208.*an array/],
    ['{"AQ":[{},{"AT":[1,"x"]}]}', /ETP0210.*AT \(BONUS\), occurrence 2, value 2, takes a number, not "x"/],
    ['{"AH":"2023-02-29"}', /ETP0210.*AH/],
    ['{"AA":"123456789"}', /ETP0211.*8 characters/],
    ['{"BG":123456789012345678901234567890}', /ETP0211.*29 digits/],
    ['{"BG":1e999999999}', /ETP0211/],
    ['{"PR":1.005}', /ETP0212.*2 decimal places/],
    ['{"AE":"\\ud83d"}', /ETP0213/],
    ['{"isn":0}', /ETP0214/],
    ['[1]', /ETP0200 in, line 2/],
    ['{"AA":"1"', /ETP0230 in, line 2/],
    ['['.repeat(99), /ETP0232/],
    ['{"\\u001b[2J\u009b":1}', /"\\u001b\[2J\?"/],
  ])('%s is refused', async (text, message) => {
    await expect(read(`{"AA":"1"}\n${text}\n{"AA":"3"}\n`)).rejects.toThrow(message);
  });

  it('loads back as it was unloaded, as lines or as an array', async () => {
    const property = fc.asyncProperty(fc.array(anyImage, { maxLength: 4 }), fc.boolean(), async (images, longNames) => {
      const expected = images.map((image, at) => ({ isn: at + 1, image }));
      const records = expected.map(({ isn, image }) =>
        recordToJson(layout, decodeImage(layout, image), { isn, longNames }),
      );
      expect(await readImages(records.map((record) => JSON.stringify(record)).join('\n'))).toEqual(expected);
      expect(await readImages(JSON.stringify(records, undefined, 2))).toEqual(expected);
    });
    await fc.assert(property, { seed: 2, numRuns: 300 });
  });
});

describe('JSON input', () => {
  it.each([
    '\r\n{"AA":"1"}\r\n\r\n{"AA":"]}"}',
    '{"AA":"1"}\r\ufeff{"AA":"]}"}\r',
    '[{"AA":"1"},{"AA":"]}"}]',
    '{\n "AA": "1"\n}\n{\n "AA": "]}"\n}\n',
    '{"AA":"1"},\n{"AA":"]}"},\n',
  ])('may be laid out as %j', async (text) => {
    expect(await read(text)).toEqual([{ AA: '1' }, { AA: ']}' }]);
  });

  it.each([
    ['[\r\n{"AA":"1"},\r\n{"ZZ":1}]', /in, line 3, record 2: The file has no field/],
    ['[\n{"AA":"1"},\n', /ETP0234 in, line 1: .* array/],
    ['[\n{"AA":"1"},\n{"AA":', /ETP0234 in, line 3: .* record/],
    ['[\n{"AA":"1},\n{"AA":"2"}]', /ETP0230 in, line 2/],
    ['[\n{"AA":"1"},\nnull]', /ETP0200 in, line 3/],
    ['[\n{"ZZ":"1"},\nnull]', /ETP0201 in, line 2/],
  ])('%j is refused at its first fault', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  it('with too many values is refused before it is parsed', () => {
    expect(parseJson(`[${'0,'.repeat(999_999)}0]`)).toHaveLength(1_000_000);
    expect(() => parseJson(`[${'0,'.repeat(1_000_000)}0]`)).toThrow(/ETP0235/);
  });

  it('is split alike wherever its pieces end', async () => {
    const text = '{"a":"\\\\"}\r\n\r\n{"b":"\\"}"}\r{"c":[{}]}\n';
    for (let size = 1; size < text.length; size++) {
      const [lines, values] = [[], []];
      for await (const batch of readLines(inPieces(text, size), 'in')) {
        lines.push(...batch.map(({ line, text }) => [line, JSON.parse(text)]));
      }
      for await (const batch of readJsonValues(inPieces(text, size), 'in')) {
        values.push(...batch.map(({ line, json }) => [line, json()]));
      }
      const expected = [
        [1, { a: '\\' }],
        [3, { b: '"}' }],
        [4, { c: [{}] }],
      ];
      expect({ lines, values }).toEqual({ lines: expected, values: expected });
    }
  });

  it.each([readLines, readJsonValues])('that never ends is given up at the limit', async (reader) => {
    let given = 0;
    async function* endless() {
      yield '{}\n{"AA":"';
      for (; ; given += 1_000_000) yield 'x'.repeat(1_000_000);
    }
    const drain = async () => {
      for await (const _ of reader(endless(), 'in'));
    };
    await expect(drain()).rejects.toThrow(/ETP0233 in, line 2: .* 40,000,000 characters/);
    expect(given).toBeLessThanOrEqual(MAX_LINE_CHARACTERS);
  });
});
