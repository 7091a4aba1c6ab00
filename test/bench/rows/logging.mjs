import { decks, Home, MASTER, transactionsFile } from '../etp.mjs';
import { cost, figure } from '../results.mjs';
import { updatesOf } from '../workload.mjs';

export async function logging(bench) {
  const all = updatesOf(bench.records);
  const updates = all.slice(0, all.length / 4);
  const file = await transactionsFile(bench, 'update', updates);
  const plain = await Home.loaded(bench);
  const master = await plain.copy();
  await master.deck([decks.addMaster(), decks.addReplicate(20)]);
  const applyTo = (start) => async () => {
    const home = await start.copy();
    bench.flushDisk();
    const { seconds } = await home.run(['apply', file]);
    await home.check(MASTER, bench.records, updates);
    return updates.length / seconds;
  };
  const rates = await bench.interleave({ master: applyTo(master), plain: applyTo(plain) });
  const against = `A plain file: ${figure(rates.plain)} transactions/s`;
  return [cost('Cost of logging', rates.plain / rates.master - 1, against, 20)];
}
