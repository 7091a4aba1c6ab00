import fc from 'fast-check';
import { remove, store, transact, update } from '../support/core.js';

const amount = fc.integer({ min: 1, max: 999_999_999 });
const list = (item) => fc.array(item, { maxLength: 3 });
const income = fc.record(
  { AS: amount, AT: fc.array(amount, { minLength: 1, maxLength: 3 }) },
  { requiredKeys: ['AS'] },
);
const fields = {
  // Few unique values, so that they keep changing hands, also between letter cases.
  AA: fc.constantFrom('', ...'aAbBeéE12345'),
  AE: fc.constantFrom('', 'ADAM', 'O\'N\\e"i`l?$1', '日本😀', 'a\tb\nc\r', '\\N', 'NULL', '\\.', '{,}'),
  AM: fc.integer({ min: -999_999_999, max: 999_999_999 }),
  AZ: list(fc.constantFrom('ENG', 'FRE', 'GER')),
  AQ: list(income),
};
const operation = fc.record({
  op: fc.constantFrom('store', 'store', 'update', 'update', 'update', 'delete'),
  pick: fc.nat(),
  country: fc.constantFrom('', 'D', 'DK', 'F', 'USA'),
  record: fc.record(fields, { requiredKeys: [] }),
});
const transaction = fc.record({
  operations: fc.array(operation, { minLength: 1, maxLength: 5 }),
  end: fc.constantFrom('ET', 'ET', 'ET', 'ET', 'ET', 'BT'),
});

const withoutEmpty = (record) =>
  Object.fromEntries(Object.entries(record).filter(([, value]) => value !== '' && value !== 0 && value.length !== 0));

/** Runs random transactions on master 10/11, and keeps in plain objects what it must hold after each. */
export function openModel(site, seed) {
  let records = new Map();
  let [topIsn, draws] = [0, 0];
  const current = () => [...records.values()].sort((a, b) => a.isn - b.isn);
  const history = [[]];

  function plan(next, { op, pick, country, record }) {
    const isn = op === 'store' ? ++topIsn : [...next.keys()][pick % next.size];
    if (isn === undefined) return [];
    if (op === 'delete') return next.delete(isn) && [remove(isn)];
    const taken = [...next.values()].some((other) => other.isn !== isn && other.AA && other.AA === record.AA);
    const given = { ...record, AA: taken ? '' : (record.AA ?? next.get(isn)?.AA ?? '') };
    next.set(isn, withoutEmpty({ ...(next.get(isn) ?? { isn, AL: country }), ...given }));
    return [op === 'store' ? store({ isn, AL: country, ...given }) : update(isn, given)];
  }

  return {
    current,
    /** The master's records after each committed transaction. */
    history,
    async run(count) {
      for (const { operations, end } of fc.sample(transaction, {
        seed: seed + draws++,
        numRuns: count,
        unbiased: true,
      })) {
        const next = new Map(records);
        const ops = operations.flatMap((one) => plan(next, one));
        if (ops.length === 0) continue;
        await transact(site, ops, { end });
        if (end === 'BT') continue;
        records = next;
        history.push(current());
      }
    },
  };
}
