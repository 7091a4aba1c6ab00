import { setTimeout } from 'node:timers/promises';
import { etpClient, postgresClient } from '../clients.mjs';
import { decks, Home, REPLICATE } from '../etp.mjs';
import { postgresServer, publish, subscribe } from '../peers/postgres.mjs';
import { compared, percentile } from '../results.mjs';
import { updatesOf } from '../workload.mjs';

const PER_SECOND = 500;
/** So that one slow commit does not hold back the transactions that are due behind it. */
const WRITERS = 4;
/** Enough to fill the write buffers of master and replicate, so that the compactions behind that count. */
const MOST_TRANSACTIONS = 15_000;
const WARM_UP_SHARE = 0.3;
const PATIENCE_MS = 60_000;

/** From sending each commit until a reader, who asks again and again once it has returned, finds its last change. */
async function delays(connectWriter, reader, transactions) {
  const writers = await Promise.all(Array.from({ length: WRITERS }, connectWriter));
  const [waiting, delaysMs] = [transactions.entries(), []];
  let reading = Promise.resolve();
  const startMs = performance.now();
  async function write(writer) {
    for (const [at, changes] of waiting) {
      const earlyMs = startMs + (at * 1000) / PER_SECOND - performance.now();
      if (earlyMs > 0) await setTimeout(earlyMs);
      await writer.change(changes);
      const sentMs = performance.now();
      await writer.commit();
      reading = reading.then(async () => {
        while (!(await reader.has(changes.at(-1)))) {
          if (performance.now() - sentMs > PATIENCE_MS) throw new Error('A transaction has not been replicated');
        }
        delaysMs.push(performance.now() - sentMs);
      });
      reading.catch(() => {});
    }
  }
  await Promise.all(writers.map(write));
  const rate = (transactions.length * 1000) / (performance.now() - startMs);
  await reading;
  const counted = delaysMs.slice(delaysMs.length * WARM_UP_SHARE);
  return { rate, median: percentile(counted, 0.5), worst: percentile(counted, 0.99) };
}

export async function visible(bench) {
  const updates = updatesOf(bench.records).slice(0, MOST_TRANSACTIONS);
  const start = await (await Home.loaded(bench)).copy();
  await start.deck([decks.addMaster(), decks.addReplicate(20)]);
  const [publisher, subscriber] = [await postgresServer(bench, 'publisher'), await postgresServer(bench, 'subscriber')];
  const { etp, PostgreSQL } = await bench.interleave({
    async etp() {
      const home = await start.copy();
      const [master, replicate] = await home.serve([10, 20], '--replicate');
      bench.flushDisk();
      const result = await delays(() => etpClient(bench, master), await etpClient(bench, replicate), updates);
      await home.check(REPLICATE, bench.records, updates);
      return result;
    },
    async PostgreSQL() {
      const [source, copy] = [await publisher.createWith(bench.records), await subscriber.createWith(bench.records)];
      await publish(source);
      await (await subscribe(bench, source, copy))();
      bench.flushDisk();
      const result = await delays(() => postgresClient(source), await postgresClient(copy), updates);
      await copy.check(bench.records, updates);
      return result;
    },
  });
  const worst = compared('ET until visible, 99th percentile', 'ms', etp.worst, ['PostgreSQL', PostgreSQL.worst], {
    atMost: 1,
  });
  if (etp.rate < 0.98 * PER_SECOND)
    Object.assign(worst, { holds: false, ours: `${worst.ours}, at only ${etp.rate.toFixed(0)}/s` });
  return [worst, compared('ET until visible, median', 'ms', etp.median, ['PostgreSQL', PostgreSQL.median])];
}
