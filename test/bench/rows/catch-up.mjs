import { deepStrictEqual } from 'node:assert';
import { secondsOf } from '../bench.mjs';
import { decks, Home, REPLICATE, transactionsFile } from '../etp.mjs';
import { levelFloor } from '../peers/level.mjs';
import { eventually, hasChange, postgresServer, publish, subscribe } from '../peers/postgres.mjs';
import { pouchdbCatchUp } from '../peers/pouchdb.mjs';
import { compared } from '../results.mjs';
import { insertsOf, updatesOf } from '../workload.mjs';

const TARGETS = { updates: 2, inserts: 1.5 };
const SQL_DBID = 40;

function workOf({ records }, kind) {
  if (kind === 'inserts') return { op: 'store', transactions: insertsOf(records), updates: [], before: 0 };
  const updates = updatesOf(records);
  return { op: 'update', transactions: updates, updates, before: records };
}

/** The transactions, made once on each side and not yet replicated. Each round works on a copy. */
function backlogOf(bench, kind, { op, transactions, before }) {
  return bench.once(`backlog of ${kind}`, async () => {
    const [publisher, subscriber] = [
      await postgresServer(bench, 'publisher'),
      await postgresServer(bench, 'subscriber'),
    ];
    const source = await publisher.createWith(before);
    await publish(source);
    await source.run(op, transactions);
    const home = before > 0 ? await (await Home.loaded(bench)).copy() : await Home.defined(bench);
    const tables = await subscriber.create();
    await home.run(['db', 'add', SQL_DBID, tables.url]);
    await home.deck([decks.addMaster(), decks.addReplicate(20), decks.addReplicate(SQL_DBID)]);
    if (before > 0) await tables.query('VACUUM ANALYZE');
    deepStrictEqual(await tables.shape(), await source.shape());
    await home.run(['apply', await transactionsFile(bench, op, transactions)]);
    return { subscriber, source, home, tables };
  });
}

async function postgresCatchUp(bench, { subscriber, source }, { transactions, updates, before }) {
  const copy = await subscriber.createWith(before);
  const [client, enable] = [await copy.connect(), await subscribe(bench, source, copy)];
  bench.flushDisk();
  const seconds = await secondsOf(async () => {
    await enable();
    await eventually('the subscriber', () => hasChange(client, transactions.at(-1).at(-1)));
    // A subscriber commits without waiting for the disk. This commit waits for all before it.
    await client.query("SELECT pg_logical_emit_message(true, 'bench', '')");
  });
  await copy.check(bench.records, updates);
  return seconds;
}

export async function catchUpLocally(bench, kind) {
  const work = workOf(bench, kind);
  const backlog = await backlogOf(bench, kind, work);
  const seconds = await bench.interleave({
    async etp() {
      const home = await backlog.home.copy();
      bench.flushDisk();
      const { seconds } = await home.deck(decks.replicate(20));
      await home.check(REPLICATE, bench.records, work.updates);
      return seconds;
    },
    PostgreSQL: () => postgresCatchUp(bench, backlog, work),
    ...(bench.withPouchdb && { PouchDB: await pouchdbCatchUp(bench, work) }),
    'Raw LevelDB': await levelFloor(bench, work),
  });
  const { etp, ...peers } = seconds;
  return Object.entries(peers).map(([peer, theirs]) => {
    const target = peer === 'PostgreSQL' ? { atLeast: TARGETS[kind] } : {};
    return compared(`Catching up on ${kind}`, 'rows/s', bench.records / etp, [peer, bench.records / theirs], target);
  });
}

export async function catchUpIntoPostgres(bench) {
  const results = [];
  for (const kind of ['updates', 'inserts']) {
    const work = workOf(bench, kind);
    const backlog = await backlogOf(bench, kind, work);
    const seconds = await bench.interleave({
      async etp() {
        const [home, tables] = [await backlog.home.copy(), await backlog.subscriber.create(backlog.tables)];
        await home.run(['db', 'add', SQL_DBID, tables.url, '--replace']);
        bench.flushDisk();
        const { seconds } = await home.deck(decks.replicate(SQL_DBID));
        await tables.check(bench.records, work.updates);
        return seconds;
      },
      PostgreSQL: () => postgresCatchUp(bench, backlog, work),
    });
    const [ours, theirs] = [bench.records / seconds.etp, bench.records / seconds.PostgreSQL];
    results.push(compared(`Into PostgreSQL, ${kind}`, 'rows/s', ours, ['PostgreSQL', theirs], { atLeast: 1 }));
  }
  return results;
}
