import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { SPACE } from '../../src/store/keys.js';
import { openLevelStore } from '../../src/store/level.js';
import { prefixRange } from '../../src/store/store.js';
import { inHome } from '../cli/staff.js';
import { type Cli, jsonLines, type Outcome } from '../support/cli.js';
import { loggedIn, recordsOf, replicate, states } from '../support/core.js';
import {
  countIn,
  deck,
  expectRecords,
  makeLedger,
  masterAfter,
  PENDING,
  range,
  recordOf,
  slowDeck,
  transactions,
} from './ledger.js';
import { AS_ASKED, Counts, seeded, seeds } from './random.js';

interface Scenario {
  state: 'behind' | 'current';
  /** Gives the command. */
  prepare(cli: Cli): string[] | Promise<string[]>;
  /** Checks what the kill left. Gives the stage that it met, or nothing if that was before or after the work. */
  check(cli: Cli, killed: Outcome): Promise<string | undefined>;
}

const NEW_RECORDS = range(100_001, 110_000).map(recordOf);
const ADD_REPLICATE = 'LOGON SYSETP\nMENU\nADD REPLICATE\n40,11,Y,,10,11,153,Y,I,EXIT\nEXIT\nFIN\n';
const MOST_MISSES = 10;

/** Whether a database has such keys, before opening it as a database would end the work that they stand for. */
async function isLeft(cli: Cli, dbid: number, space: string): Promise<boolean> {
  const store = await openLevelStore(join(cli.home, 'databases', String(dbid)), String(dbid));
  return (await store.read({ ...prefixRange(space), limit: 1 }).finally(store.close)).length > 0;
}

function loadInto(file: string, before: object[]): Scenario {
  return {
    state: 'current',
    prepare: (cli) => ['file', 'load', file, cli.write('records.jsonl', jsonLines(NEW_RECORDS))],
    async check(cli) {
      const [moving, staged] = [await isLeft(cli, 10, SPACE.loadJournal), await isLeft(cli, 10, SPACE.garbage)];
      const found = await inHome(cli, (home) => recordsOf(home, file));
      const isLoaded = moving || found.length > before.length;
      expectRecords(found, isLoaded ? [...before, ...NEW_RECORDS] : before);
      expect(await isLeft(cli, 10, SPACE.garbage)).toBe(false);
      if (!staged) return undefined;
      return moving ? 'moving into the file' : isLoaded ? 'sweeping' : 'staging';
    },
  };
}

const SCENARIOS: Record<string, Scenario> = {
  apply: {
    state: 'current',
    prepare: (cli) => ['apply', cli.write('more.jsonl', transactions(PENDING + 1, 3 * PENDING))],
    async check(cli, { stdout }) {
      const acknowledged = stdout.split('\n').length - 1;
      const committed = (await inHome(cli, countIn)) - PENDING;
      expect(committed).toBeGreaterThanOrEqual(acknowledged);
      if (acknowledged === 0 || committed === 2 * PENDING) return undefined;
      return committed > acknowledged ? 'between commit and acknowledgement' : 'between transactions';
    },
  },
  'a load into an empty file': loadInto('10/12', []),
  'a load into a master': loadInto('10/11', masterAfter(PENDING)),
  replication: {
    state: 'behind',
    prepare: (cli) => ['batch', cli.write('deck', slowDeck('replicate').replace(',1000,', ',10,'))],
    async check(cli) {
      const left = await inHome(cli, async (home) => {
        const found = await states(home);
        for (const [file, state] of Object.entries(found)) {
          expect(await countIn(home, file)).toBe(PENDING - Number(state.split(' ')[1]));
        }
        return Object.entries(found).filter(([, state]) => state.startsWith('in-use'));
      });
      const { stdout } = await cli.run(['batch', deck('replicate')]);
      for (const [file] of left) expect(stdout).toContain(`ETP0457 Replicate ${file} was left in use`);
      return left.some(([, state]) => state !== 'in-use 0' && state !== `in-use ${PENDING}`) ? 'applying' : undefined;
    },
  },
  'the initial copy': {
    state: 'current',
    prepare: (cli) => ['batch', cli.write('deck', ADD_REPLICATE)],
    check: (cli) =>
      inHome(cli, async (home) => {
        if ((await home.target(40).confirmation(11))?.copiedThrough === undefined) return undefined;
        await expect(recordsOf(home, '40/11')).rejects.toMatchObject({ detail: { response: 17 } });
        return 'copying';
      }),
  },
  'clean-up': {
    state: 'current',
    prepare: (cli) => ['batch', cli.write('deck', slowDeck('clean-up'))],
    async check(cli) {
      const kept = await inHome(cli, loggedIn);
      await cli.succeed(['batch', deck('clean-up')]);
      expect(await inHome(cli, loggedIn)).toBe(0);
      expect(await isLeft(cli, 10, SPACE.log)).toBe(false);
      return kept > 0 && kept < PENDING ? 'removing' : undefined;
    },
  },
  restore: {
    state: 'current',
    async prepare(cli) {
      await cli.succeed('save archive');
      await cli.succeed('apply -', { input: transactions(PENDING + 1, PENDING + 9) });
      await inHome(cli, replicate);
      return ['restore', 'archive'];
    },
    async check(cli) {
      let staged = false;
      for (const dbid of [10, 20, 30]) staged ||= await isLeft(cli, dbid, SPACE.garbage);
      const counts = await inHome(cli, (home) =>
        Promise.all(['10/11', '20/11', '30/11'].map((file) => countIn(home, file))),
      );
      for (const count of counts) expect([PENDING, PENDING + 9]).toContain(count);
      await cli.succeed('restore archive');
      expect(await inHome(cli, countIn)).toBe(PENDING);
      if (!staged) return undefined;
      return counts.includes(PENDING) ? 'after a database was exchanged' : 'staging';
    },
  },
};

/** Kills the command once its write-ahead logs have taken so many bytes. Gives how many they took. */
async function runUntil(cli: Cli, words: string[], mostBytes: number) {
  const databases = join(cli.home, 'databases');
  const logs = () => readdirSync(databases, { recursive: true }).filter((name) => name.endsWith('.log'));
  const old = new Set(logs());
  const sizes = new Map<string, number>();
  const { child, ended, kill } = cli.start(words);
  let bytes = 0;
  while (child.exitCode === null && bytes < mostBytes) {
    await setTimeout(1);
    for (const name of logs().filter((one) => !old.has(one))) {
      sizes.set(name, statSync(join(databases, name), { throwIfNoEntry: false })?.size ?? sizes.get(name) ?? 0);
    }
    bytes = [...sizes.values()].reduce((sum, size) => sum + size, 0);
  }
  kill('SIGKILL');
  return { bytes, outcome: await ended };
}

let ledger: Awaited<ReturnType<typeof makeLedger>>;
const counts = new Counts();
beforeAll(async () => {
  ledger = await makeLedger();
});
afterAll(() => {
  ledger.remove();
  if (process.env.ETP_SEEDS) console.log(String(counts));
});

const NAMES = Object.keys(SCENARIOS);

test.for(NAMES)('a seeded SIGKILL during %s loses and tears nothing', AS_ASKED, async (name) => {
  const { state, prepare, check } = SCENARIOS[name];
  const attempt = async (mostBytes: number) => {
    const cli = ledger.open(state);
    return { cli, ...(await runUntil(cli, await prepare(cli), mostBytes)) };
  };
  const whole = await attempt(Number.POSITIVE_INFINITY);
  expect(whole.outcome.status, whole.outcome.stderr).toBe(0);
  for (const seed of seeds(NAMES.length).filter((one) => NAMES[one % NAMES.length] === name)) {
    const random = seeded(seed);
    // A busy machine may let the command run past its moment. That is checked all the same, and does not count.
    for (let misses = 0; ; misses++) {
      expect(misses, `seed ${seed}: kills that missed the work`).toBeLessThan(MOST_MISSES);
      const { cli, outcome } = await attempt((whole.bytes * random.between(2, 95)) / 100);
      const stage = await check(cli, outcome);
      await inHome(cli, replicate);
      await cli.succeed('verify');
      expect(new Set(Object.values(await inHome(cli, states)))).toEqual(new Set(['ok 0']));
      rmSync(cli.folder, { recursive: true });
      const landed = outcome.status === null && stage !== undefined;
      counts.add(landed ? `${name}: ${stage}` : 'missed');
      if (landed) break;
    }
  }
});
