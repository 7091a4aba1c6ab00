import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { inHome } from '../cli/staff.js';
import { jsonLines, openCli } from '../support/cli.js';
import {
  BY_COUNTRY,
  define,
  load,
  makeMaster,
  makeReplicate,
  only,
  recordsOf,
  remove,
  replicate,
  store,
  transact,
  update,
} from '../support/core.js';

const LOADED = 6000;
export const PENDING = 500;

export const recordOf = (isn: number) => ({ isn, AA: `${isn}`, AL: isn % 3 ? 'D' : 'F', AE: `NAME ${isn}` });
export const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, at) => first + at);

/** Transaction `number` counts itself in ISN 1, deletes one record and stores another. */
const opsOf = (number: number) => [update(1, { AM: number }), remove(1 + number), store(recordOf(LOADED + number))];

export const transactions = (first: number, last: number) =>
  jsonLines(range(first, last).map((number) => ({ ops: opsOf(number) })));

/** Master 10/11 after that many transactions. */
export const masterAfter = (count: number) => [
  { ...recordOf(1), ...(count > 0 && { AM: count }) },
  ...range(2 + count, LOADED + count).map(recordOf),
];

/** A message that compares two long files line by line would take minutes to make. */
export function expectRecords(found: object[], wanted: object[]): void {
  expect(found.length).toBe(wanted.length);
  const at = found.findIndex((record, index) => JSON.stringify(record) !== JSON.stringify(wanted[index]));
  expect(found[at]).toEqual(wanted[at]);
}

/** Checks that the file holds whole transactions only, and gives how many. */
export async function countIn(home, file = '10/11'): Promise<number> {
  const records = await recordsOf(home, file);
  const count = records[0].AM ?? 0;
  expectRecords(
    records,
    masterAfter(count).filter(({ AL }) => file !== '30/11' || AL === 'D'),
  );
  return count;
}

export const deck = (name: string) => fileURLToPath(new URL(`../../batch/${name}.txt`, import.meta.url));

/** The example deck, with a commit for each transaction. */
export const slowDeck = (name: string) => readFileSync(deck(name), 'utf8').replace(',200,', ',1,');

/**
 * Two homes with master 10/11, replicates 20/11 and 30/11 and the empty file 10/12. In `behind` the transactions
 * have yet to be replicated. Each test gets a copy.
 */
export async function makeLedger() {
  const folder = mkdtempSync(join(tmpdir(), 'etp-'));
  const [behind, current] = [join(folder, 'behind'), join(folder, 'current')];
  await inHome({ home: behind }, async (home) => {
    await makeMaster(home, '10/11', BY_COUNTRY);
    await define(home, '10/12');
    await load(home, '10/11', masterAfter(0));
    await makeReplicate(home, '20/11');
    await makeReplicate(home, '30/11', '10/11', only('D'));
    for (const number of range(1, PENDING)) await transact(home, opsOf(number));
  });
  cpSync(behind, current, { recursive: true });
  await inHome({ home: current }, replicate);
  return {
    open(state: 'behind' | 'current') {
      const cli = openCli();
      cpSync(join(folder, state), cli.home, { recursive: true });
      return cli;
    },
    remove: () => rmSync(folder, { recursive: true }),
  };
}
