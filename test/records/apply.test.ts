import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeImage } from '../../src/adabas/image.js';
import { recordToJson } from '../../src/adabas/json/record.js';
import { applyTransactions } from '../../src/records/apply.js';
import { unloadFile } from '../../src/records/unload.js';
import { jsonLines, parseLines } from '../support/cli.js';
import { openTestSite } from '../support/site.js';
import { anyImage, fdt, layout } from './every-format.js';

const file = '10/11';
const store = (record, more = {}) => ({ op: 'store', file, record, ...more });
const update = (isn, record) => ({ op: 'update', file, isn, record });

async function openFile() {
  const site = await openTestSite();
  await site.database(10).defineFile(11, fdt);
  const acknowledged = [];
  return {
    site,
    acknowledged,
    apply(...lines) {
      async function* chunks() {
        yield Buffer.from(jsonLines(lines));
      }
      const acknowledge = async (one) => void acknowledged.push(one);
      return applyTransactions({ site, input: { name: 'in', chunks: chunks() }, acknowledge });
    },
    async records() {
      let all = '';
      const request = { database: site.database(10), fnr: 11, format: 'jsonl', longNames: false } as const;
      for await (const { text } of unloadFile(request)) all += text;
      return parseLines(all);
    },
  };
}

it('acknowledges what it commits, and not what it backs out', async () => {
  const { apply, records, acknowledged } = await openFile();
  await apply(
    { ops: [store({ AA: '1', AZ: ['A', 'B'] }), store({ AA: '2' }, { isn: 7 }), store({ isn: 9 })] },
    { ops: [update(1, { AA: 'no' })], end: 'BT' },
    { ops: [update(1, { AZ: ['C'] }), update(7, {}), { op: 'delete', file, isn: 9 }] },
  );
  const stamp = expect.stringMatching(/^[0-9A-F]{16}$/);
  expect(acknowledged).toEqual([
    { line: 1, stamp, isns: [1, 7, 9] },
    { line: 3, stamp, isns: [1, 7, 9] },
  ]);
  expect(await records()).toEqual([
    { isn: 1, AA: '1', AZ: ['C'] },
    { isn: 7, AA: '2' },
  ]);
});

it("keeps each user's ET data", async () => {
  const { apply, site } = await openFile();
  await apply(...['ANNA', 'BERT'].map((user) => ({ ops: [store({})], user, etData: `of ${user}` })));
  const connection = site.database(10).connect();
  const reply = await connection.call({
    command: 'OP',
    additions1: 'ANNA    ',
    options: ' E',
    buffers: [{ record: '.' }],
  });
  await connection.close();
  expect(reply.records[0].trimEnd()).toBe('of ANNA');
});

it.each([
  [{ ops: [store({}), update(5, { AA: '1' })] }, /line 2, operation 2 on file 10\/11: .*response 113/],
  [{ ops: [store({}), store({}, { isn: 1 })] }, /operation 2 .*response 113/],
  [{ ops: [store({}), store({ PR: '1.001' })] }, /operation 2 .*Field PR .*response 55/],
  [{ ops: [store({ ZZ: 1 })] }, /"ZZ".*response 41/],
  [{ ops: [store({}, { file: '10/99' })] }, /10\/99.*response 17/],
  [{ ops: [update(1, { isn: 2 })] }, /ETP0273/],
  [{ ops: [store({}, { file: '11' })] }, /ETP0270 in, line 2: "file" of operation 1/],
  [{ ops: [store({}, { op: 'insert' })] }, /ETP0270 .*"store" or "update" or "delete"/],
  [{ ops: [{ op: 'update', file, record: {} }] }, /ETP0271 .*needs "isn"/],
  [{ ops: [{ op: 'delete', file, isn: 1, record: {} }] }, /ETP0272/],
  [{ ops: [store({})], ende: 'BT' }, /ETP0272 .*"ende"/],
  [{ ops: [store({})], end: 'rollback' }, /ETP0270/],
  [{ ops: [store({})], user: 'TOO-LONG-A-NAME' }, /ETP0270/],
  [{}, /ETP0271/],
  [[{ ops: [] }], /ETP0275/],
])('stops at %j, and keeps what came before', async (line, message) => {
  const { apply, records } = await openFile();
  await expect(apply({ ops: [store({ AA: '1' })] }, line, { ops: [store({ AA: '3' })] })).rejects.toThrow(message);
  expect(await records()).toEqual([{ isn: 1, AA: '1' }]);
});

it('an update replaces the fields that it names, whatever they held', async () => {
  const { apply, records } = await openFile();
  const anyRecord = anyImage.map((image) => recordToJson(layout, decodeImage(layout, image)));
  const names = fc.subarray(layout.slots.map(({ name }) => name));
  const property = fc.asyncProperty(anyRecord, anyRecord, names, async (first, second, named) => {
    const change = Object.fromEntries(named.map((name) => [name, second[name] ?? null]));
    await apply({ ops: [store(first, { isn: 1 })] }, { ops: [update(1, change)] });
    const found = await records();
    await apply({ ops: [{ op: 'delete', file, isn: 1 }] });
    const expected = Object.entries({ isn: 1, ...first, ...change }).filter(([, value]) => value !== null);
    expect(found).toEqual([Object.fromEntries(expected)]);
  });
  await fc.assert(property, { seed: 5, numRuns: 150 });
});
