import { expect, test, vi } from 'vitest';
import { bytesToText } from '../../src/adabas/bytes.js';
import { SPACE } from '../../src/store/keys.js';
import { AS_ASKED, Counts, seeds } from './random.js';
import { simulate } from './simulation/simulate.js';
import { FAULTS, type Mutation } from './simulation/world.js';

// A task shows itself in the list of users by the real clock, which must have no say here.
vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });

const USUAL_SEEDS = 100;
/** What must have come about, beside the faults themselves. */
const RACES = [
  ...['ET acknowledged', 'ET of unknown outcome', 'load acknowledged', 'log cleaned', 'replicate verified'],
  ...['ADD REPLICATE', 'MODIFY REPLICATE', 'DELETE REPLICATE', 'run applied', 'run overtaken', 'task overtaken'],
  ...['take-over', 'RESET IN-USE of a dead task', 'RESET IN-USE of a running task', 'run of a continuous task'],
];

test('under seeded faults no transaction is lost, doubled or torn, and all replicates converge', AS_ASKED, async () => {
  const counts = new Counts();
  const all = seeds(USUAL_SEEDS);
  const digests = new Set();
  for (const seed of all) digests.add(await simulate(seed, counts));
  const report = process.env.ETP_SEEDS ? `\n${counts}` : '';
  console.log(`Seeds ${all[0]} to ${all.at(-1)} passed.${report}`);
  expect(digests.size).toBe(all.length);
  if (all.length >= USUAL_SEEDS) expect(counts.missing([...Object.keys(FAULTS), ...RACES])).toEqual([]);
});

test('one seed gives one trace', async () => {
  const digests = [];
  for (const seed of [1, 2, 3, 3, 2, 1]) digests.push(await simulate(seed));
  expect(digests.slice(0, 3)).toEqual(digests.slice(3).reverse());
});

const MUTATIONS: [string, Mutation, RegExp][] = [
  ['the sync', { skipsSync: true }, /master 10\/1\d differs from its transactions/],
  [
    'the conditional confirmation',
    {
      database(real) {
        const standing = (fnr) =>
          JSON.parse(bytesToText(real.nucleus.queue.latest(SPACE.confirmation + fnr) ?? 'null'));
        const unconditional = (part) => ({ ...part, expected: standing(part.fnr) ?? part.expected });
        const apply = (run) => real.replicates.apply({ ...run, replicates: run.replicates.map(unconditional) });
        return { ...real, replicates: { ...real.replicates, apply } };
      },
    },
    /replicate \S+ (differs from|has gone back in time)/,
  ],
  [
    'the pins that guard clean-up',
    { database: (real) => ({ ...real, logging: { ...real.logging, pin: async () => undefined } }) },
    /needs transactions that log \S+ no longer holds/,
  ],
];

test.for(MUTATIONS)('the simulation fails without %s', async ([, mutation, finding]) => {
  const findings = [];
  for (let seed = 1; seed <= 40 && !findings.some((one) => finding.test(one)); seed++) {
    await simulate(seed, new Counts(), mutation).catch(({ message }) => findings.push(message.split('\n')[0]));
  }
  expect(findings).toContainEqual(expect.stringMatching(finding));
});
