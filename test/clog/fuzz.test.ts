import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readArguments, readCards } from '../../src/clog/prilog/cards.js';
import { jsonReport } from '../../src/clog/prilog/json.js';
import { Summary } from '../../src/clog/prilog/summary.js';
import { EtpError } from '../../src/messages/message.js';
import { logOf, print, read } from './logs.js';

const SEED = 1207;
const layouts = fc.constantFrom(5, 8);
const bytes = fc.uint8Array({ maxLength: 40 }).map((some) => Buffer.from(some).toString('latin1'));

test('any call reads back as it was logged, in chunks of any size', async () => {
  const call = fc.record({ fnr: fc.nat(65_535), isn: fc.nat(2 ** 31), search: bytes, value: bytes });
  const property = fc.asyncProperty(
    fc.array(call, { maxLength: 5 }),
    layouts,
    fc.integer({ min: 1, max: 700 }),
    async (calls, layout, chunkBytes) => {
      const { records } = await read(
        logOf(
          calls.map((call) => ({ call })),
          layout,
        ),
        { chunkBytes },
      );
      const data = ({ buffers }, name) => buffers.find((buffer) => buffer.name === name)?.data ?? '';
      expect(
        records.map((one) => ({ fnr: one.fnr, isn: one.isn, search: data(one, 'SB'), value: data(one, 'VB') })),
      ).toEqual(calls);
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 100 });
});

test('a call with any numbers and text leaves a sound record', async () => {
  const [number, text] = [fc.oneof(fc.double(), fc.integer()), fc.string({ unit: 'binary', maxLength: 12 })];
  const call = fc.record({ command: text, options: text, additions5: text, fnr: number, isn: number, isnRoom: number });
  const property = fc.asyncProperty(call, text, layouts, async (call, login, layout) => {
    const { records } = await read(logOf([{ call, identity: { login }, reply: { isns: [1] } }], layout));
    expect(records).toMatchObject([{ sequence: 1, response: 0, dbid: 10, job: 'PAYROLL' }]);
  });
  await fc.assert(property, { seed: SEED, numRuns: 100 });
});

test('a damaged log gives the records before the damage, then a message or plain text, and never a crash', async () => {
  const call = { call: { buffers: [{ format: 'AA.', record: 'ADLER' }], search: 'AE.' } };
  const logs = { 5: logOf([call, call, call], 5), 8: logOf([call, call, call], 8) };
  const change = fc.tuple(fc.nat(2000), fc.oneof(fc.constantFrom(0, 255), fc.nat(255)));
  const parameters = readArguments(['-bcfrs']);
  const codes = new Set();
  const property = fc.asyncProperty(
    layouts,
    fc.array(change, { minLength: 1, maxLength: 12 }),
    async (layout, changes) => {
      const log = Buffer.from(logs[layout]);
      for (const [at, byte] of changes) log[at % log.length] = byte;
      const untouched = Math.floor(
        (Math.min(...changes.map(([at]) => at % log.length)) - 16) / ((log.length - 16) / 3),
      );
      const { records, error, warning } = await read(log, { chunkBytes: 97 });
      codes.add((error ?? warning)?.code);
      expect(records.length).toBeGreaterThanOrEqual(error || warning ? untouched : 3);
      for (const report of [undefined, jsonReport(parameters), new Summary('text')]) {
        expect((await print(log, parameters, report)).replace(/[\n\f]/g, '')).not.toMatch(/\p{Cc}/u);
      }
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 600 });
  expect([...codes]).toEqual(expect.arrayContaining([undefined, 'ETP1203', 'ETP1206', 'ETP1207']));
});

test('any cards are taken, or refused with their line', () => {
  const pieces = [
    'PRILOG ',
    'PRILOGC ',
    'FILE=',
    'DATE=',
    'FIELDS=',
    'USER_ID=',
    'DIMENSIONS=',
    '-d=',
    '-cf',
    'FB',
    '80',
    '10-OCT-2006',
    ':19',
    ..."(),-*= \n\t'",
  ];
  const text = fc.array(
    fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...pieces) }, fc.string({ unit: 'binary', maxLength: 3 })),
    { maxLength: 8 },
  );
  const outcomes = new Set();
  const property = fc.property(text, (some) => {
    try {
      const { items, ...selections } = readCards({ name: 'cards', text: some.join('') }, () => {});
      expect(Object.values(selections).flat(2)).not.toContain(Number.NaN);
      outcomes.add(items.size + Object.keys(selections).length > 0 ? 'taken' : 'empty');
    } catch (error) {
      if (!(error instanceof EtpError)) throw error;
      expect(error.message).toMatch(/^ETP12\d\d cards, line \d+: /);
      outcomes.add(error.code);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: 5000 });
  expect([...outcomes]).toEqual(expect.arrayContaining(['taken', 'ETP1220', 'ETP1221', 'ETP1227']));
});
