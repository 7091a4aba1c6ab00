import { secondsOf } from '../bench.mjs';
import { etpClient, postgresClient } from '../clients.mjs';
import { decks, Home, MASTER } from '../etp.mjs';
import { postgresServer } from '../peers/postgres.mjs';
import { compared } from '../results.mjs';
import { updatesOf } from '../workload.mjs';

const CLIENTS = 16;

/** Each client takes the next transaction when it has ended its last. */
async function perSecond(clients, transactions) {
  const waiting = transactions.values();
  const work = async (client) => {
    for (const changes of waiting) {
      await client.change(changes);
      await client.commit();
    }
  };
  return transactions.length / (await secondsOf(() => Promise.all(clients.map(work))));
}

export async function transactions(bench) {
  const all = updatesOf(bench.records);
  const part = (from, to) => all.slice(all.length * from, all.length * to);
  const master = await (await Home.loaded(bench)).copy();
  await master.deck(decks.addMaster());
  const server = await postgresServer(bench, 'publisher');
  async function measure(connect) {
    const clients = await Promise.all(Array.from({ length: CLIENTS }, connect));
    bench.flushDisk();
    await perSecond(clients, part(0, 0.05));
    return {
      one: await perSecond(clients.slice(0, 1), part(0.05, 0.15)),
      many: await perSecond(clients, part(0.15, 0.4)),
    };
  }
  const rates = await bench.interleave({
    async etp() {
      const home = await master.copy();
      const rates = await bench.scoped(async () => {
        const [url] = await home.serve([10]);
        return measure(() => etpClient(bench, url));
      });
      await home.check(MASTER, bench.records, part(0, 0.4));
      return rates;
    },
    async PostgreSQL() {
      const database = await server.createWith(bench.records);
      const rates = await measure(() => postgresClient(database));
      await database.check(bench.records, part(0, 0.4));
      return rates;
    },
  });
  return Object.entries({ one: '1 client', many: `${CLIENTS} clients` }).map(([key, who]) =>
    compared(`Durable transactions, ${who}`, 'a second', rates.etp[key], ['PostgreSQL', rates.PostgreSQL[key]], {
      atLeast: 1,
    }),
  );
}
