// PouchDB keeps no index while it replicates, does not sync, and has no transactions. All three favour it.
import { cpSync } from 'node:fs';
import { secondsOf } from '../bench.mjs';
import { checkCopy, insertsOf, recordOf } from '../workload.mjs';

const BATCH = 1000;
const idOf = (isn) => String(isn).padStart(8, '0');

/** Gives a function that measures the seconds once. */
export async function pouchdbCatchUp(bench, { op, transactions, updates }) {
  const { default: PouchDB } = await import('pouchdb-node');
  bench.versions.add(`PouchDB ${PouchDB.version}`);
  async function opened(path, work) {
    const database = new PouchDB(path);
    try {
      return await work(database, await database.info());
    } finally {
      await database.close();
    }
  }
  const copyOf = (from) => {
    const path = bench.path('pouchdb');
    cpSync(from, path, { recursive: true });
    return path;
  };
  const revisions = new Map();
  async function write(database, changes) {
    const documentOf = ({ isn, fields }) => ({ _id: idOf(isn), _rev: revisions.get(isn), ...recordOf(isn), ...fields });
    for (let at = 0; at < changes.length; at += BATCH) {
      const written = await database.bulkDocs(changes.slice(at, at + BATCH).map(documentOf));
      for (const { id, rev } of written) revisions.set(Number(id), rev);
    }
  }
  const source = bench.path('pouchdb');
  await opened(source, (database) => write(database, op === 'update' ? insertsOf(bench.records).flat() : []));
  const start = copyOf(source);
  const since = await opened(source, (database, info) =>
    write(database, transactions.flat()).then(() => info.update_seq),
  );
  return () =>
    opened(source, (from) =>
      opened(copyOf(start), async (to) => {
        bench.flushDisk();
        const seconds = await secondsOf(() =>
          from.replicate.to(to, { since, batch_size: BATCH, checkpoint: 'target' }),
        );
        await checkCopy('PouchDB', recordsIn(to), bench.records, updates);
        return seconds;
      }),
    );
}

async function* recordsIn(database) {
  for (let isn = 0, more = true; more; ) {
    const { rows } = await database.allDocs({ include_docs: true, startkey: idOf(isn + 1), limit: 5 * BATCH });
    for (const { id, doc } of rows) {
      isn = Number(id);
      yield { ...doc, isn };
    }
    more = rows.length > 0;
  }
}
