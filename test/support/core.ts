import { patchToBuffers } from '../../src/adabas/buffers/patch.js';
import { parseFileId } from '../../src/adabas/file-id.js';
import { decodeImage, encodeImage } from '../../src/adabas/image.js';
import { jsonToPatch, recordToJson } from '../../src/adabas/json/record.js';
import { layoutOf } from '../../src/adabas/layout.js';
import { addMaster } from '../../src/etp/masters.js';
import { addReplicate } from '../../src/etp/replicates.js';
import { Session } from '../../src/etp/session.js';
import { recordPages, withSnapshot } from '../../src/etp/snapshots.js';
import { replicateStatuses } from '../../src/etp/status.js';
import { replicateTransactions } from '../../src/etp/tasks/replication.js';
import { EtpError } from '../../src/messages/message.js';
import { describeReply } from '../../src/messages/responses.js';

export const id = parseFileId;

export const field = (name, length, format, ...options) => ({ name, level: 1, length, format, options });

/** A unique number, a country, a name, an amount, languages, and incomes with bonuses. */
export const STAFF = {
  name: 'STAFF',
  fields: [
    field('AA', 8, 'A', 'DE', 'UQ', 'NU'),
    field('AL', 3, 'A', 'DE'),
    field('AE', 20, 'A', 'DE', 'NU'),
    field('AM', 5, 'P'),
    field('AZ', 3, 'A', 'MU', 'DE', 'NU'),
    { name: 'AQ', level: 1, length: 0, options: ['PE'] },
    { ...field('AS', 5, 'P', 'NU'), level: 2 },
    { ...field('AT', 5, 'P', 'MU', 'NU'), level: 2 },
  ],
  derived: [],
};

export const BY_COUNTRY = { key: { field: 'AL', format: 'A3' } };
export const only = (...values) => ({ ranges: values.map((value) => ({ start: value, end: value })) });

export function define(site, name, fdt = STAFF) {
  return site.database(id(name).dbid).defineFile(id(name).fnr, fdt);
}

export const masterOf = (name, rest = {}) => ({
  file: id(name),
  logFnr: 152,
  userExit: false,
  startProgram: false,
  ...rest,
});

export function replicateOf(name, master = '10/11', rest = {}) {
  return { file: id(name), master: id(master), confirmationFnr: 153, criterion: 'I', ranges: [], ...rest };
}

/** Defines the file too. */
export async function makeMaster(site, name = '10/11', rest = {}, fdt = STAFF) {
  await define(site, name, fdt);
  return addMaster(site, masterOf(name, rest));
}

export function makeReplicate(site, name, master = '10/11', rest = {}, options = {}) {
  return addReplicate(site, replicateOf(name, master, rest), options);
}

export const store = (record, file = '10/11') => ({ op: 'store', file, record });
export const update = (isn, record, file = '10/11') => ({ op: 'update', file, isn, record });
export const remove = (isn, file = '10/11') => ({ op: 'delete', file, isn });

/** Makes one change of a session's open transaction, and gives the reply. */
export async function change(site, session, { op, file, isn, record }) {
  const { dbid, fnr } = id(file);
  if (op === 'delete') return session.call(dbid, { command: 'E1', fnr, isn });
  const layout = layoutOf(await site.database(dbid).fdt(fnr));
  const buffers = [patchToBuffers(layout, jsonToPatch(layout, record).patch)];
  if (op === 'update') return session.call(dbid, { command: 'A1', fnr, isn, options: ' H', buffers });
  return session.call(dbid, { command: record.isn ? 'N2' : 'N1', fnr, isn: record.isn, buffers });
}

/** Runs one transaction, and throws at a response. */
export async function transact(site, ops, { end = 'ET', user = undefined, etData = undefined } = {}) {
  const session = new Session(site, user);
  const checked = (reply) => {
    if (reply.response !== 0) throw new EtpError(describeReply(reply));
    return reply;
  };
  try {
    const isns = [];
    for (const op of ops) isns.push(checked(await change(site, session, op)).isn ?? op.isn);
    return { isns, stamp: end === 'ET' ? checked(await session.commit(etData)).stamp : undefined };
  } finally {
    await session.close();
  }
}

export function imageOf(record, fdt = STAFF) {
  return encodeImage(layoutOf(fdt), jsonToPatch(layoutOf(fdt), record).patch);
}

export async function load(site, name, records) {
  const { dbid, fnr } = id(name);
  const fdt = await site.database(dbid).fdt(fnr);
  const running = await site.database(dbid).beginLoad(fnr, site.user);
  try {
    const refusal = await running.add(records.map((record) => ({ isn: record.isn, image: imageOf(record, fdt) })));
    if (refusal !== undefined) throw new EtpError(refusal.message);
    await running.commit();
  } finally {
    await running.abort();
  }
}

export function recordsOf(site, name) {
  const { dbid, fnr } = id(name);
  return withSnapshot(site, dbid, async (snapshot) => {
    const layout = layoutOf(await snapshot.fdt(fnr));
    const records = [];
    for await (const page of recordPages(snapshot, fnr)) {
      for (const { isn, image } of page) records.push(recordToJson(layout, decodeImage(layout, image), { isn }));
    }
    return records;
  });
}

/** Runs the task, and adds the codes of its messages to its result. */
export async function replicate(site, parameters = {}, controls = {}) {
  const messages = [];
  const result = await replicateTransactions(site, parameters, { onMessage: (one) => messages.push(one), ...controls });
  return { ...result, messages, codes: messages.map(({ code }) => code) };
}

/** Such as `{ '20/11': 'ok 0' }`. */
export async function states(site) {
  const statuses = await replicateStatuses(site);
  return Object.fromEntries(
    statuses.map(({ replicate: { dbid, fnr }, state, pending }) => [`${dbid}/${fnr}`, `${state} ${pending}`]),
  );
}

export async function loggedIn(site, name = '10/152') {
  return (await withSnapshot(site, id(name).dbid, (snapshot) => snapshot.log(id(name).fnr))).transactions;
}

/** The site, with `apply` of every target passing through `around(run, apply, dbid)`. */
export function interceptRuns(site, around) {
  const target = (dbid) => {
    const real = site.target(dbid);
    return new Proxy(
      {},
      {
        get: (_, name) =>
          name === 'apply' ? (run) => around(run, () => real.apply(run), dbid) : (...values) => real[name](...values),
      },
    );
  };
  return { ...site, target };
}
