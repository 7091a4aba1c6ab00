import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeImage } from '../../src/adabas/image.js';
import { recordToJson } from '../../src/adabas/json/record.js';
import { EtpError } from '../../src/messages/message.js';
import { readRows } from '../../src/records/csv/rows.js';
import { csvWriter } from '../../src/records/csv/write.js';
import { anyImage, layout } from './every-format.js';
import { inPieces, read, readImages } from './reading.js';

describe('CSV that we write', () => {
  it('starts no formula, and loads back unchanged', async () => {
    const property = fc.asyncProperty(fc.array(anyImage, { maxLength: 4 }), fc.boolean(), async (images, longNames) => {
      const expected = images.map((image, at) => ({ isn: at + 1, image }));
      const { header, rows } = csvWriter(layout, longNames);
      const text =
        header +
        rows(expected.map(({ isn, image }) => recordToJson(layout, decodeImage(layout, image), { isn, longNames })));
      const formulas = parse(text)
        .flat()
        .filter((cell) => /^(\s*[=+@-]|[\t\r])/.test(cell) && !/^-[\d.]+(e[+-]\d+)?$/.test(cell));
      expect(formulas).toEqual([]);
      expect(await readImages(text)).toEqual(expected);
    });
    await fc.assert(property, { seed: 3, numRuns: 600 });
  });

  it('has a column for each field, and JSON for what repeats', () => {
    const { header, rows } = csvWriter(layout, false);
    expect(header).toBe('isn,AA,AE,AW,NB,PR,WT,BG,FI,FL,BI,LO,AH,TI,DT,AZ,AQ\n');
    expect(rows([{ isn: 7, AE: '=1+1', PR: '-25.00', AZ: ['FRE'], AQ: [{ AS: 1 }] }])).toBe(
      `7,,'=1+1,,,-25.00,,,,,,,,,,"[""FRE""]","[{""AS"":1}]"\n`,
    );
  });
});

describe('CSV as people save it', () => {
  const clean = [
    { AA: '1', AE: 'A, B', PR: '1234.50' },
    { AA: '2', AE: 'C', PR: '-0.25' },
  ];

  it.each(
    Object.entries({
      'CR LF and blank rows': '\r\nAA,AE,PR\r\n\r\n1,"A, B",1234.5\r\n,,\r\n2,C,-0.25\r\n \r\n',
      'semicolons and decimal commas': 'AA;AE;PR\n1;A, B;1.234,50\n2;C;-0,25',
      tabs: 'AA\tAE\tPR\n1\tA, B\t1,234.50\n2\tC\t(0.25)',
      'a sep line': 'sep=|\nAA|AE|PR\n1|A, B|1 234,5\n2|C|0,25-',
      'a title': 'Name\nThe "staff, 2024;\n\nAA,AE,PR\n1,"A, B",1234.5\n2,C,−.25',
      'long headings in any case': 'Personnel ID,name,Price\n1,"A, B",1234.5\n2,C,-0.25',
      'blanks after the commas': 'AA, AE, PR\n1, "A, B", 1234.5\n2, C, -0.25',
      'empty columns': ',AA,AE,PR,\n,1,"A, B",1234.5,\n,2,C,-0.25,',
      'a repeated header': 'AA,AE,PR\n1,"A, B",1234.5\nAA,AE,PR\n="2",C,-0.25',
    }),
  )('may have %s', async (_, text) => {
    expect(await read(text)).toEqual(clean);
  });

  it('may give each occurrence a column', async () => {
    const text = 'LANG(2),LANG_1,AR(2),"AT(2,2)",BONUS[2][1],SALARY\nENG,FRE,EUR,250,900,41000\n';
    expect(await read(text)).toEqual([{ AZ: ['FRE', 'ENG'], AQ: [{ AS: 41000 }, { AR: 'EUR', AT: [900, 250] }] }]);
  });

  it.each([
    ['AH', '25.05.1961', '1961-05-25'],
    ['AH', '01.02.1961', '1961-02-01'],
    ['AH', '5/25/1961', '1961-05-25'],
    ['AH', '1961/5/25', '1961-05-25'],
    ['AH', '19610525', '1961-05-25'],
    ['AH', '25-May-1961', '1961-05-25'],
    ['AH', 'May 25, 1961', '1961-05-25'],
    ['AH', '1961-05-25 00:00:00', '1961-05-25'],
    ['TI', '5/25/1961 12:30 AM', '1961-05-25T00:30:00'],
    ['DT', '25.05.1961 2:30:01 pm', '1961-05-25T14:30:01'],
    ['LO', 'Yes', true],
    ['AZ', 'FRE', ['FRE']],
    ['AE', '5" disk', '5" disk'],
    ['AE', "'t Hooft", "'t Hooft"],
    ['AE', '  indented', '  indented'],
    ['WT', '1,234', '1.234'],
    ['BG', '12,34,567', 1234567],
    ['isn', '1.234', 1234],
  ])('reads %s from %j', async (key, cell, value) => {
    expect(await read(`AA;${key}\n1;${cell}\n`)).toEqual([{ AA: '1', [key]: value }]);
  });

  it('settles an ambiguous value by a later one, or by an option', async () => {
    const first = async (text, options = {}) => (await read(`BG;PR;AH\n1.234;;01/02/2024\n${text}`, options))[0];
    expect(await first(';2,5;13/02/2024')).toEqual({ BG: 1234, AH: '2024-02-01' });
    expect(await first('', { decimal: 'comma', dateOrder: 'mdy' })).toEqual({ BG: 1234, AH: '2024-01-02' });
    await expect(first(';2,5;\n;2.5;')).rejects.toThrow(/ETP0247 in, line 2/);
    await expect(first(';2.5;', { decimal: 'comma', dateOrder: 'dmy' })).rejects.toThrow(/line 3.*a decimal comma/);
  });

  it('says that it skips a title, and warns once of short rows', async () => {
    const notices = [];
    const records = await read('Staff\nAA,AE,PR\n1,A\n2,B', {
      onNotice: ({ code, text }) => notices.push(code + text),
    });
    expect(records).toEqual([
      { AA: '1', AE: 'A' },
      { AA: '2', AE: 'B' },
    ]);
    expect(notices).toEqual([expect.stringMatching(/^ETP0241in, line 2/), expect.stringMatching(/^ETP0244in, line 3/)]);
  });

  it.each([
    ['\n1,2,3\n', /ETP0240 in, line 2/],
    ['AA,ZZ\n1,2\n', /ETP0201 in, line 1: .*"ZZ"/],
    ['id,land\n1,AA\n', /ETP0201 in, line 1: .*"id"/],
    ['1,x,2\nAA,AE,PR\n', /ETP0201 in, line 1/],
    ['AE,NAME\n', /ETP0203 in, line 1/],
    ['AZ(1),AZ\n', /ETP0203/],
    ['AQ,AR(1)\n', /ETP0203/],
    ['AA,AE(1)\n', /ETP0242/],
    ['AA,AE\r\n1,"a\r\nb"\r\n2,x,y\r\n', /ETP0243 in, line 4: Column 3/],
    ['AA,AE\n1,a\nTotal: 1\n', /ETP0245 in, line 3/],
    ['AA,AE\n1,a\n2,"b\n3,c\n', /ETP0246 in, line 3/],
    ['AA,AE\n1,"a\n2,"b"\n', /ETP0246 in, line 2/],
    ['AA,AE,PR\n1,a,1\n2,b', /ETP0252 in, line 3/],
    ['AA;BG\n1;41,000\n', /ETP0247 .*BG \(BIG\) .* 41000 or 41.000/],
    ['AA;WT\n1;1.234\n', /ETP0247/],
    ['AH\n01/02/2024\n', /ETP0248 .* 2024-02-01 or 2024-01-02/],
    ['AH\n25.05.61\n', /ETP0249/],
    ['AH\n22426\n', /ETP0250/],
    ['AH\n31.02.1961\n', /ETP0210 .*"31.02.1961"/],
    ['BG\n1.23457E+15\n', /ETP0251/],
    ['AZ\n"[""FRE"\n', /ETP0230 in, line 2: Field AZ/],
  ])('refuses %j', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  it('refuses a row with too many columns', async () => {
    expect(await read(`AA,AE\n1${','.repeat(19_999)}\n`)).toEqual([{ AA: '1' }]);
    await expect(read(`AA,AE\n1${','.repeat(20_000)}\n`)).rejects.toThrow(/ETP0243 in, line 2: Column 20000/);
  });

  it('has the same rows and lines wherever its pieces end', async () => {
    const text = 'a,"b\r\n""c"""\r\n\r\nd,é\re,\n';
    for (let size = 1; size < text.length; size++) {
      const rows = [];
      for await (const batch of readRows(inPieces(text, size), 'in', { separator: ',', padded: false, firstLine: 1 })) {
        rows.push(...batch.map(({ line, cells }) => [line, ...cells]));
      }
      expect(rows).toEqual([
        [1, 'a', 'b\r\n"c"'],
        [3, ''],
        [4, 'd', 'é'],
        [5, 'e', ''],
      ]);
    }
  });
});

it('any input gives records or one of our own errors', async () => {
  const words = [
    ...layout.elements.keys(),
    ...',,,;;\n\n\r"\'[]{}:.-/#( )',
    'isn',
    '1',
    '25',
    '1961',
    'e9',
    'null',
    '(2)',
  ];
  const text = fc.array(fc.constantFrom(...words), { maxLength: 12 }).map((parts) => parts.join(''));
  const start = fc.constantFrom('', '{"', '[{"', 'PR;AH\n', 'TI,AZ,AQ\n', 'isn\n', 'DT\n', 'FL\n');
  const property = fc.asyncProperty(start, text, (first, rest) =>
    read(first + rest).then(Array.isArray, (error) => error instanceof EtpError),
  );
  await fc.assert(property, { seed: 4, numRuns: 2000 });
});
