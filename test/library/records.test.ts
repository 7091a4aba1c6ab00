import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeImage } from '../../src/adabas/image.js';
import { recordToJson } from '../../src/adabas/json/record.js';
import { readDefinition } from '../../src/adabas/source/read.js';
import { anyImage, fdt, layout } from '../records/every-format.js';
import { define, field, load, makeMaster, recordsOf, STAFF } from '../support/core.js';
import { eventually } from '../support/pty.js';
import { openTestSite } from '../support/site.js';
import { all, openClient, PLACES, serveCalls } from './places.js';

const isnsOf = async (records) => (await all(records)).map(({ isn }) => isn);

describe.each(Object.entries(PLACES))('on %s', (_, placeOf) => {
  test('a record of every format comes back as it was stored, and is found by each of its values', async () => {
    const site = await openTestSite();
    await define(site, '10/11', fdt);
    const db = await openClient(await placeOf(site));
    await fc.assert(
      fc.asyncProperty(anyImage, async (image) => {
        const record = recordToJson(layout, decodeImage(layout, image), { longNames: true });
        const isn = await db.store('10/11', record);
        expect(await db.read('10/11', isn)).toEqual({ isn, ...record });
        const { INCOME, LANG, ...single } = record;
        expect(await all(db.find('10/11', { where: single }))).toEqual([{ isn, ...record }]);
        expect(await isnsOf(db.find('10/11', { from: single, to: single }))).toEqual([isn]);
        await db.backOut();
      }),
      { seed: 4, numRuns: 60 },
    );
  });

  test('long, wide and many values are read whole', async () => {
    const site = await openTestSite();
    const text = '1,AA,200,A\n1,LB,0,A,LB,MU\n1,LA,0,W,LA\n1,MU,2,U,MU\n1,G4,4,G\n1,VP,0,P\n1,VB,0,B\n1,VA,0,A\n';
    await define(site, '10/11', (await readDefinition({ source: { name: 'fdt', text } })).fdt);
    const db = await openClient(await placeOf(site));
    const record = {
      AA: '€'.repeat(200),
      LB: ['x'.repeat(300_000), 'y'],
      LA: '😀'.repeat(2000),
      MU: Array.from({ length: 400 }, (_, at) => (at % 99) + 1),
      G4: 1.5,
      VP: -12345,
      VB: '01FF',
      VA: 'v'.repeat(253),
    };
    const isn = await db.store('10/11', record);
    expect(await db.read('10/11', isn)).toEqual({ isn, ...record });
    const { AA, G4, VP, VB, VA } = record;
    expect(await all(db.find('10/11', { where: { AA, G4, VP, VB, VA } }))).toEqual([{ isn, ...record }]);
  });

  test('a search finds what a scan of a model finds, whatever its values look like', async () => {
    const site = await openTestSite();
    await define(site, '10/11');
    const NAMES = ['A', 'AB', 'A,D,AM', "x'.", '*', 'É', 'Z'];
    const model = Array.from({ length: 120 }, (_, at) => ({
      isn: at + 1,
      AL: ['D', 'F', 'USA'][at % 3],
      AE: NAMES[at % 7],
      AM: (at % 11) - 20,
      AZ: [['ENG'], ['ARA', 'TUR'], ['GER', 'FRE']][(at % 4) % 3],
    }));
    await load(site, '10/11', model);
    const db = await openClient(await placeOf(site));
    const values = {
      AL: fc.constantFrom('D', 'E', 'F', 'USA'),
      AE: fc.constantFrom(...NAMES, 'B'),
      AM: fc.integer({ min: -22, max: -8 }),
      AZ: fc.constantFrom('ARA', 'ENG', 'FRE', 'HUN', 'TUR'),
    };
    const some = (shape) =>
      fc
        .subarray(Object.keys(values), { maxLength: 2 })
        .chain((keys) => fc.record(Object.fromEntries(keys.map((key) => [key, shape(values[key])]))));
    const anyQuery = fc.record({
      where: some((value) => fc.oneof(value, fc.array(value, { maxLength: 3 }))),
      from: some((value) => value),
      to: some((value) => value),
      sortBy: fc.constantFrom(undefined, 'AL'),
      descending: fc.boolean(),
    });
    let found = 0;
    await fc.assert(
      fc.asyncProperty(anyQuery, async (query) => {
        const { where, from, to, sortBy = 'isn', descending } = query;
        const meets = (record, key) => {
          const own = [record[key]].flat();
          const inRange = own.some((one) => !(one < from[key]) && !(one > to[key]));
          return inRange && (!(key in where) || own.some((one) => [where[key]].flat().includes(one)));
        };
        const order = (a, b) => (a[sortBy] < b[sortBy] ? -1 : +(a[sortBy] > b[sortBy])) * (descending ? -1 : 1);
        const wanted = model.filter((record) => Object.keys(values).every((key) => meets(record, key))).sort(order);
        expect(await all(db.find('10/11', query))).toEqual(wanted);
        found += wanted.length;
      }),
      {
        seed: 7,
        numRuns: 200,
        examples: [true, false].flatMap((descending) =>
          [undefined, 'AL'].map((sortBy) => [{ where: {}, from: {}, to: {}, sortBy, descending }]),
        ),
      },
    );
    expect(found).toBeGreaterThan(2000);
  });

  test('updates name their fields, and a loop may change and commit what it finds', async () => {
    const site = await openTestSite();
    await makeMaster(site);
    const db = await openClient(await placeOf(site));
    for (let isn = 1; isn <= 40; isn++) await db.store('10/11', { isn, AL: 'D', AE: 'OLD', AZ: ['GER', 'ENG'] });
    for await (const record of db.find('10/11', { where: { AE: 'OLD' } })) {
      expect(await isnsOf(db.find('10/11', { where: { AL: 'F' } }))).toEqual([]);
      if (record.isn > 2) await db.delete('10/11', record.isn);
      else await db.update('10/11', record.isn, { isn: record.isn, AE: null, AZ: ['FRE'], AL: undefined });
      await db.commit();
    }
    expect(await recordsOf(site, '10/11')).toEqual([1, 2].map((isn) => ({ isn, AL: 'D', AZ: ['FRE'] })));
    expect(await db.read('10/11', 3)).toBeUndefined();
    await db.update('10/11', 1, {});
    await expect(db.update('10/11', 3, {})).rejects.toMatchObject({ response: 113 });
  });
});

test('derived descriptors take text, and null finds the SQL null', async () => {
  const site = await openTestSite();
  const text = '1,AE,20,A\n1,AO,6,A\n1,AS,5,P,NC\nPH=PHON(AE)\nS1=AO(1,4)\nS2=AO(1,6),AE(1,20)\nS3=AS(1,2)\n';
  await define(site, '10/11', (await readDefinition({ source: { name: 'fdt', text } })).fdt);
  await load(site, '10/11', [
    { AE: 'MEYER', AO: 'SALE01', AS: 0 },
    { AE: 'MÜLLER', AO: 'SALE02' },
    { AE: 'MAIER', AO: 'TECH01', AS: 5 },
  ]);
  const db = await openClient(site.path);
  const find = (where) => isnsOf(db.find('10/11', { where }));
  expect(await find({ PH: 'MAYR' })).toEqual([1, 3]);
  expect(await find({ S1: 'SALE' })).toEqual([1, 2]);
  expect(await find({ S2: 'SALE02MÜLLER' })).toEqual([2]);
  expect(await isnsOf(db.find('10/11', { from: { S2: 'SALE02' }, sortBy: 'S2', descending: true }))).toEqual([3, 2]);
  expect([await find({ AS: null }), await find({ AS: 0 }), await find({ AS: [null, 5] })]).toEqual([[2], [1], [2, 3]]);
  await expect(find({ S3: 5 })).rejects.toMatchObject({ code: 'ETP1305' });
});

test('find searches on the server, fetches as the loop goes, and frees its list after a break', async () => {
  const site = await openTestSite();
  await define(site, '10/11');
  await load(
    site,
    '10/11',
    Array.from({ length: 3000 }, (_, at) => ({ AL: at % 2 ? 'D' : 'F' })),
  );
  const calls = [];
  const { url } = await serveCalls(site, (call, send) => {
    if (call.command !== 'LF') calls.push(call);
    return send(call);
  });
  const db = await openClient(url);
  calls.length = 0;
  for await (const { isn } of db.find('10/11', { where: { AL: 'D' } })) if (isn === 10) break;
  expect(calls).toMatchObject([
    { command: 'S1', search: 'AL,0.', value: '\x02D' },
    { command: 'L1', isnLowerLimit: 16 },
    { command: 'RC' },
  ]);
  expect(await isnsOf(db.find('10/11'))).toEqual(Array.from({ length: 3000 }, (_, at) => at + 1));
});

test.each([
  ['refuses', () => ({ response: 34 })],
  ['ignores', (call, send) => send({ ...call, options: '' })],
])('a server that %s option J of LF gives short names and whole numbers', async (_, answer) => {
  const site = await openTestSite();
  await define(site, '10/11', fdt);
  await load(site, '10/11', [{ NAME: 'ADAM', PRICE: '25.00' }]);
  const { url } = await serveCalls(site, (call, send) => (call.options[1] === 'J' ? answer(call, send) : send(call)));
  expect(await (await openClient(url)).read('10/11', 1)).toEqual({ isn: 1, AE: 'ADAM', PR: 2500 });
});

test('a client comes to see a field that the file has gained', async () => {
  const site = await openTestSite();
  await define(site, '10/11');
  const db = await openClient(site.path);
  expect(await db.read('10/11', 1)).toBeUndefined();
  await site.database(10).alterFile(11, { ...STAFF, fields: [...STAFF.fields, field('ZZ', 4, 'A', 'NU')] });
  await load(site, '10/11', [{ ZZ: 'NEW' }]);
  await eventually(async () => expect(await db.read('10/11', 1)).toEqual({ isn: 1, ZZ: 'NEW' }));
});

test('a wrong argument is refused by name, and never widens a search or a deletion', async () => {
  const site = await openTestSite();
  await define(site, '10/11');
  await load(site, '10/11', [{ AE: 'ADAM' }]);
  const db = await openClient(site.path);
  const find = (query) => () => all(db.find('10/11', query));
  for (const [attempt, text] of [
    [() => db.commit('step 1'), 'ETP1308'],
    [find({ AE: 'EVE' }), /^ETP1300 A key of the query must be one of where, .*, not 'AE'/],
    [find({ where: { AE: undefined } }), 'ETP1300 The value of AE must be a string'],
    [find({ where: { AE: { ne: '' } } }), 'ETP1300 The value of AE must be a string'],
    [find({ where: new Map([['AE', 'EVE']]) }), 'ETP1300 where must be an object'],
    [find({ where: { 'AE,NE': 'x' } }), '"AE,NE"'],
    [find({ where: { isn: 1 } }), 'ETP1305 The ISN'],
    [find({ where: { AM: 'many' } }), 'Field AM'],
    [find({ sortBy: 'AM' }), '28'],
    [() => db.delete('10/11', 0), 'ISN'],
    [() => db.delete('10/11'), 'ISN'],
    [() => db.read('11', 1), "ETP1300 The file must be DBID/FNR, such as '10/11', not '11'"],
    [() => db.read('10/12', 1), '10/12'],
    [() => db.read('10/11', 1, { held: true }), "not 'held'"],
    [() => db.store('10/11', { AE: new Date(0) }), "ETP1300 Field AE must be a string such as '1961-05-25'"],
    [() => db.store('10/11', Promise.resolve({})), 'ETP1300 The record must be an object'],
    [() => db.update('10/11', 1, { isn: 2 }), /1.*2/],
    [() => db.commit({}), 'ETP1300 The ET data must be a string'],
    [() => db.call(Buffer.alloc(79)), 'ETP1300 The control block must be a Buffer of 80 or 192 bytes'],
    [() => db.xref('10/11'), 'ETP1307'],
  ]) {
    await expect(attempt()).rejects.toThrow(text);
    await db.backOut();
  }
  expect(await all(db.find('10/11'))).toEqual([{ isn: 1, AE: 'ADAM' }]);
});
