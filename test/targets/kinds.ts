import { id, recordsOf } from '../support/core.js';
import { serverForTests } from '../support/servers.js';
import { natsForTests } from './nats.js';

/**
 * What the conformance suite needs of a kind of target. Each entry is called inside its `describe` block, and gives
 * `open(site)`, which makes DBID 40 such a target and gives:
 * - `read(fnr)`: the STAFF records that the replicate holds, as JSON in ISN order, read without the target's code
 * - `restart()`: ends the server without warning and starts it again
 * - `stop()` and `start()`, if it has a server of its own
 */
export const KINDS = {
  adabas: () => async (site) => ({ read: (fnr) => recordsOf(site, `40/${fnr}`), restart: () => site.reopen() }),
  postgres: () => sqlKind('postgres'),
  mysql: () => sqlKind('mysql'),
  sqlite: () => sqlKind('sqlite'),
  nats: natsKind,
};

function natsKind() {
  const nats = natsForTests();
  return async (site) => {
    const { url, read } = nats.createStream();
    await site.remotes.set(40, url);
    return { read, restart: nats.restart, stop: nats.stop, start: nats.start };
  };
}

function sqlKind(kind) {
  const server = serverForTests(kind);
  return async (site) => {
    const database = await server.createDatabase();
    await site.remotes.set(id('40/11').dbid, database.url);
    const read = (fnr) => readStaff(database, fnr === 11 ? 'staff' : `staff_${fnr}`);
    return { read, restart: server.restart ?? (() => site.reopen()), stop: server.stop, start: server.start };
  };
}

/** Puts records together again from their four tables. A row without its parent, or out of sequence, throws. */
async function readStaff(database, table) {
  const session = await database.session();
  const rows = (suffix, order) => session.query(`SELECT * FROM ${table}${suffix} ORDER BY isn${order}`);
  const append = (holder, name, index, value) => {
    holder[name] ??= [];
    if (holder[name].push(value) !== Number(index)) throw new Error(`Occurrence ${index} of ${name} is misplaced`);
  };
  try {
    const records = new Map();
    for (const { isn, aa, al, ae, am } of await rows('', '')) {
      const fields = Object.entries({ AA: aa, AL: al, AE: ae, AM: Number(am) }).filter(([, value]) => value);
      records.set(isn, { isn: Number(isn), ...Object.fromEntries(fields) });
    }
    for (const row of await rows('_az', ', az_index')) append(records.get(row.isn), 'AZ', row.az_index, row.az);
    for (const row of await rows('_aq', ', aq_index')) {
      append(records.get(row.isn), 'AQ', row.aq_index, row.as === null ? {} : { AS: Number(row.as) });
    }
    for (const row of await rows('_aq_at', ', aq_index, at_index')) {
      append(records.get(row.isn).AQ[row.aq_index - 1], 'AT', row.at_index, Number(row.at));
    }
    return [...records.values()];
  } finally {
    await session.close();
  }
}
