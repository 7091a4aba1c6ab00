import { deepStrictEqual } from 'node:assert';
import { open } from 'etp';
import { secondsOf } from '../bench.mjs';
import { decks, Home, MASTER, REPLICATE, recordsFile } from '../etp.mjs';
import { compared, figure } from '../results.mjs';
import { keyOf } from '../workload.mjs';

export const LIMIT_MB = 400;
const FLAT = { atMost: 1.5 };
const SEARCHES = 2000;
const weigh = true;

/** Measures at the run's size and at ten times that, in turns. */
function atBothSizes(bench, measure, rounds) {
  const sides = {
    small: (round) => measure(bench.records, round),
    large: (round) => measure(10 * bench.records, round),
  };
  return bench.interleave(sides, rounds);
}

/** A master whose whole load waits in the log. */
async function loadMaster(bench, records) {
  const [home, file] = [await Home.defined(bench), await recordsFile(bench, records)];
  await home.deck([decks.addMaster(), decks.addReplicate(20)]);
  bench.flushDisk();
  return { home, load: await home.run(['file', 'load', MASTER, file], { weigh }) };
}

export async function scale(bench) {
  const { small, large } = await atBothSizes(bench, async (records, round) => {
    const { home, load } = await loadMaster(bench, records);
    await bench.once(`load of ${records}`, () => home.copy());
    bench.flushDisk();
    const steps = {
      load,
      replicate: await home.deck(decks.replicate(20), { weigh }),
      verify: await home.run(['verify'], { weigh }),
      'clean up': await home.deck(decks.cleanUp, { weigh }),
      save: await home.run(['save', bench.path('archive')], { weigh }),
    };
    // In the other rounds `verify` alone compares the copies.
    if (round === 0) await home.check(REPLICATE, records);
    return steps;
  });
  return Object.entries(large).flatMap(([step, { seconds, megabytes }]) => {
    const name = `Ten times the data: ${step}`;
    const memory = compared(`${name}, memory`, 'MB', megabytes, ['A tenth', small[step].megabytes], { atMost: 1.5 });
    return [
      compared(name, 's', seconds, ['A tenth', small[step].seconds], { atMost: 12 }),
      { ...memory, target: `${memory.target}, and under ${LIMIT_MB} MB`, holds: memory.holds && megabytes < LIMIT_MB },
    ];
  });
}

/** No command makes a search, so the library does, in this process. */
async function searchMs(home, records, round) {
  const client = await open(home.path);
  const search = async (first) => {
    for (let at = first; at < first + SEARCHES; at++) {
      const [isn, hits] = [1 + ((at * 104_729) % records), []];
      for await (const record of client.find(MASTER, { where: { AA: keyOf(isn) } })) hits.push(record.isn);
      deepStrictEqual(hits, [isn]);
    }
  };
  try {
    await search(2 * round * SEARCHES);
    return (1000 * (await secondsOf(() => search((2 * round + 1) * SEARCHES)))) / SEARCHES;
  } finally {
    await client.close();
  }
}

export async function flat(bench) {
  const measure = async (records, round) => {
    const home = await bench.once(`load of ${records}`, async () => (await loadMaster(bench, records)).home);
    return {
      'X-ref at level 3': 1000 * (await home.deck(decks.xref)).seconds,
      '`etp status`': 1000 * (await home.run(['status'])).seconds,
      'Search with one hit': await searchMs(home, records, round),
    };
  };
  const { small, large } = await atBothSizes(bench, measure, 2 * bench.rounds - 1);
  const size = figure(10 * bench.records);
  return Object.entries(large).map(([name, ms]) =>
    compared(`${name}, ${size} records`, 'ms', ms, ['A tenth', small[name]], FLAT),
  );
}
