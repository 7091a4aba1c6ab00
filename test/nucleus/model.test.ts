import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NATIVE } from '../../src/adabas/call.js';
import { decodeMultifetch } from '../../src/adabas/control/lists.js';
import { refreshFile } from '../../src/nucleus/files.js';
import { indexPrefix } from '../../src/store/keys.js';
import { prefixRange } from '../../src/store/store.js';
import { type FlatCall, openDatabase, type TestUser } from './database.js';

const FDT = `1,KY,3,A,DE,UQ,NU
1,TX,3,A,DE
1,NR,2,F,DE
1,MV,3,A,DE,MU,NU
1,PT,3,A
1,PN,2,F
1,GR,PE
2,GA,3,A,DE,NU
2,GN,2,F,NU
SB=TX(1,1)
SP=KY(1,2),TX(1,3)`;
const FORMAT = 'KY,TX,NR,MV1-2,PT,PN,GA1,GN1,GA2,GN2.';

type Value = string | number;
type Row = { KY: string; TX: string; NR: number; MV: string[]; PT: string; PN: number; GA: string[]; GN: number[] };
type Rows = Map<number, Row>;

// Text is compared at its full length, so that the model owes nothing to the stored form.
const textOf = (length: number) =>
  fc
    .string({ unit: fc.constantFrom(' ', 'A', 'B', '\0', '\x02', '\xe9'), maxLength: length })
    .map((one) => one.padEnd(length));
const text = textOf(3);
const integer = fc.oneof(fc.integer({ min: -2, max: 2 }), fc.constantFrom(-100, -10, 9, 10, 300));
const pair = <T>(one: fc.Arbitrary<T>) => fc.array(one, { minLength: 2, maxLength: 2 });
const ascii = text.map((one) => one.replaceAll('\xe9', 'C'));
const row = fc.record<Row>({
  KY: ascii,
  TX: ascii,
  NR: integer,
  MV: pair(text),
  PT: text,
  PN: integer,
  GA: pair(text),
  GN: pair(integer.filter(Boolean)),
});
const VALUES = {
  KY: ascii,
  TX: ascii,
  NR: integer,
  MV: text,
  PT: text,
  PN: integer,
  GA: text,
  GN: integer,
  SB: ascii.map((one) => one[0]),
  SP: fc.tuple(ascii, ascii).map(([a, b]) => a.slice(1) + b),
};
const DESCRIPTORS = ['KY', 'TX', 'NR', 'MV', 'GA', 'SB', 'SP'];

const bytesOf = (value: Value) =>
  typeof value === 'string' ? value : Buffer.from(Int16Array.of(value).buffer).toString('latin1');
const recordOf = ({ KY, TX, NR, MV, PT, PN, GA, GN }: Row) =>
  [KY, TX, NR, ...MV, PT, PN, GA[0], GN[0], GA[1], GN[1]].map(bytesOf).join('');
const compare = (a: Value, b: Value) => (a < b ? -1 : a > b ? 1 : 0);

function valuesOf(one: Row, name: string): { value: Value; occurrence: number }[] {
  if (name === 'SB') return [{ value: one.TX[0], occurrence: 0 }];
  if (name === 'SP') return one.KY === '   ' ? [] : [{ value: one.KY.slice(0, 2) + one.TX, occurrence: 0 }];
  const values: Value[] = name === 'MV' ? [...new Set(one.MV)] : [one[name]].flat();
  return values
    .map((value, at) => ({ value, occurrence: name.startsWith('G') ? at + 1 : 0 }))
    .filter(({ value }) => value !== '   ' || !['KY', 'MV', 'GA'].includes(name));
}

function indexOf(rows: Rows, name: string) {
  const entries = [...rows].flatMap(([isn, one]) => valuesOf(one, name).map((entry) => ({ ...entry, isn })));
  return entries.sort((a, b) => compare(a.value, b.value) || a.occurrence - b.occurrence || a.isn - b.isn);
}

const COMPARATORS = { EQ: [0], NE: [-1, 1], LT: [-1], LE: [-1, 0], GT: [1], GE: [0, 1] };

interface Expression {
  search: string;
  values: Value[];
  meets(one: Row): boolean;
}

const expression = fc.constantFrom(...Object.keys(VALUES)).chain((name) =>
  fc
    .tuple(
      fc.constantFrom(...Object.keys(COMPARATORS), 'S', 'N', 'NS', 'O'),
      fc.array<Value>(VALUES[name], { minLength: 4, maxLength: 4 }),
      fc.nat(name.startsWith('G') ? 2 : 0),
    )
    .map(([kind, given, occurrence]): Expression => {
      const field = name + (occurrence || '');
      const [a, b, c, d] = given.toSorted(compare);
      const within = (value: Value, low: Value, high: Value) => value >= low && value <= high;
      const forms: Record<string, [string, Value[], (value: Value) => boolean]> = {
        S: ['_,S,_', [b, d], (value) => within(value, b, d)],
        N: ['_,S,_,N,_', [a, d, b], (value) => within(value, a, d) && value !== b],
        NS: ['_,S,_,N,_,S,_', [a, d, b, c], (value) => within(value, a, d) && !within(value, b, c)],
        O: ['_,O,_,GT', [a, d], (value) => value === a || value > d],
      };
      const [form, values, takes] = forms[kind] ?? [
        `_,${kind}`,
        [given[0]],
        (value) => COMPARATORS[kind].includes(compare(value, given[0])),
      ];
      const meets = (one: Row) =>
        valuesOf(one, name).some((entry) => (!occurrence || entry.occurrence === occurrence) && takes(entry.value));
      return { search: form.replaceAll('_', field), values, meets };
    }),
);

const joined = (part: fc.Arbitrary<Expression>, connector: string, how: 'some' | 'every') =>
  fc.array(part, { minLength: 1, maxLength: 2 }).map(
    (parts): Expression => ({
      search: parts.map(({ search }) => search).join(`,${connector},`),
      values: parts.flatMap(({ values }) => values),
      meets: (one) => parts[how](({ meets }) => meets(one)),
    }),
  );
const criteria = fc.oneof(expression, joined(joined(joined(expression, 'D', 'every'), 'R', 'some'), 'Y', 'every'));

const walk = fc.constantFrom(...DESCRIPTORS).chain((name) =>
  fc.record({
    name: fc.constant(name),
    bounds: pair<Value>(VALUES[name]).map((values) => values.toSorted(compare)),
    form: fc.constantFrom('', 'start', 'S', 'GT', 'LT', 'GE', 'LE'),
    reverse: fc.boolean(),
    group: fc.constantFrom(0, 0, 3, 50),
  }),
);

const step = fc.oneof(
  { weight: 8, arbitrary: fc.record({ put: fc.integer({ min: 1, max: 45 }), row }) },
  { weight: 2, arbitrary: fc.record({ remove: fc.integer({ min: 1, max: 45 }) }) },
  { weight: 1, arbitrary: fc.record({ end: fc.constantFrom('ET', 'ET', 'BT') }) },
  {
    weight: 3,
    arbitrary: fc.record({
      criteria,
      own: fc.boolean(),
      sort: fc.constantFrom('', 'NRTX', 'TX'),
      reverse: fc.boolean(),
    }),
  },
  { weight: 3, arbitrary: fc.record({ walk, own: fc.boolean() }) },
);

async function checkSearch(user: TestUser, rows: Rows, { criteria, sort, reverse }) {
  const order = (a: Row, b: Row) => (sort === '' ? 0 : (sort === 'NRTX' ? a.NR - b.NR : 0) || compare(a.TX, b.TX));
  const expected = [...rows]
    .filter(([, one]) => criteria.meets(one))
    .sort(([a, x], [b, y]) => order(x, y) * (reverse ? -1 : 1) || a - b);
  const call = { search: `${criteria.search}.`, value: criteria.values.map(bytesOf).join(''), isnRoom: 99 };
  const reply = await user.ok(sort ? 'S2' : 'S1', { ...call, additions1: sort, options: reverse ? ' D' : '' });
  expect([reply.isnQuantity, reply.isns]).toEqual([expected.length, expected.map(([isn]) => isn)]);
  return expected.length;
}

/** Reads to the end, one at a time or in groups. */
async function readThrough(user: TestUser, command: string, call: FlatCall, group: number) {
  if (group === 0) {
    return (await user.readAll(command, call)).map(({ isn, records, isnQuantity = 0 }) => [
      isn,
      records[0],
      isnQuantity,
    ]);
  }
  const all = [];
  for (let { additions1 } = call; ; ) {
    const reply = await user.call(command, {
      ...call,
      commandId: 'READ',
      additions1,
      options: `M${call.options[1]}`,
      isnLowerLimit: group,
    });
    if (reply.response === 3) return all;
    for (const { response, isn, record, quantity } of decodeMultifetch(reply.multifetch[0], reply.records[0], NATIVE)) {
      if (response === 3) return all;
      all.push([isn, record, quantity]);
    }
    additions1 = reply.additions1 ?? additions1;
  }
}

async function checkWalk(user: TestUser, rows: Rows, { name, bounds: [low, high], form, reverse, group }) {
  const comparator = form === 'start' ? (reverse ? 'LE' : 'GE') : form;
  const takes = (value: Value) =>
    form === '' ||
    (form === 'S' ? value >= low && value <= high : COMPARATORS[comparator].includes(compare(value, low)));
  const entries = indexOf(rows, name).filter(({ value }) => takes(value));
  if (reverse) entries.reverse();
  const search = { '': '', start: `${name}.`, S: `${name},S,${name}.` }[form] ?? `${name},${form}.`;
  const call = { additions1: name, options: reverse ? ' D' : ' A', search, value: bytesOf(low) + bytesOf(high) };
  expect(await readThrough(user, 'L3', { ...call, format: 'PT.' }, group)).toEqual(
    entries.map(({ isn }) => [isn, rows.get(isn).PT, 0]),
  );
  const counts = [];
  for (const { value, occurrence } of entries) {
    const last = counts.at(-1);
    if (last?.[0] === occurrence && last[1] === bytesOf(value)) last[2]++;
    else counts.push([occurrence, bytesOf(value), 1]);
  }
  expect(await readThrough(user, 'L9', { ...call, format: `${name}.` }, group)).toEqual(counts);
  const physical = [...rows].sort(([a], [b]) => a - b).map(([isn, { TX }]) => [isn, TX, 0]);
  expect(await readThrough(user, 'L2', { options: '  ', format: 'TX.' }, group)).toEqual(physical);
  await user.ok('RC');
  return entries.length;
}

test('searches, L2, L3, L9 and the index agree with a plain scan, for the changing user and for another', async () => {
  const database = await openDatabase({ 1: FDT });
  const { nucleus } = database;
  const seen = { hits: 0, entries: 0, duplicates: 0 };
  const steps = fc.tuple(fc.array(row, { maxLength: 40, size: 'max' }), fc.array(step, { maxLength: 60, size: 'max' }));
  const property = fc.asyncProperty(steps, async ([first, rest]) => {
    const [writer, reader] = [database.user(), database.user()];
    let committed: Rows = new Map();
    let own: Rows = new Map();
    try {
      for (const one of [...first.map((row, at) => ({ put: at + 1, row })), { end: 'ET' }, ...rest]) {
        const [user, rows] = one.own ? [writer, own] : [reader, committed];
        if (one.put) {
          const taken = one.row.KY !== '   ' && [...own].some(([isn, { KY }]) => isn !== one.put && KY === one.row.KY);
          const code = await writer.code(own.has(one.put) ? 'A4' : 'N2', {
            isn: one.put,
            format: FORMAT,
            record: recordOf(one.row),
          });
          expect(code).toBe(taken ? '198/1' : '0');
          if (taken) seen.duplicates++;
          else own.set(one.put, one.row);
        } else if (one.remove)
          expect(await writer.code('E1', { isn: one.remove })).toBe(own.delete(one.remove) ? '0' : '113');
        else if (one.end) {
          await writer.ok(one.end);
          if (one.end === 'ET') committed = new Map(own);
          else own = new Map(committed);
        } else if (one.criteria) seen.hits += await checkSearch(user, rows, one);
        else seen.entries += await checkWalk(user, rows, one.walk);
      }
      for (const name of DESCRIPTORS)
        await checkWalk(reader, committed, { name, bounds: ['', ''], form: '', reverse: false, group: 50 });
      const stored = await nucleus.store.read({
        ...prefixRange(indexPrefix(nucleus.catalog.dataFile(1).area)),
        limit: 10_000,
      });
      expect(stored.length).toBe(DESCRIPTORS.flatMap((name) => indexOf(committed, name)).length);
      expect(nucleus.catalog.countsOf(1).records).toBe(committed.size);
    } finally {
      await Promise.all([writer.close(), reader.close()]);
      await refreshFile(nucleus, 1);
    }
    expect(nucleus.reservations.size).toBe(0);
  });
  await fc.assert(property, { seed: 20_240_517, numRuns: 40, endOnFailure: true });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(50);
});
