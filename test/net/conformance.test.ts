import { describe, expect, onTestFinished, test } from 'vitest';
import { FIRST_STAMP, LAST_STAMP } from '../../src/adabas/stamp.js';
import { withSnapshot } from '../../src/etp/snapshots.js';
import { openHome } from '../../src/home/home.js';
import { EtpError } from '../../src/messages/message.js';
import { field, imageOf, load, masterOf, recordsOf, replicateOf } from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { ACCOUNTS, accounts, add, BT, ET, hold, read, responses, set } from './calls.js';
import { serve } from './serving.js';

/** Each gives a site whose DBID 10 is reached in another way. */
const WAYS = {
  'in this process': () => openTestSite(),
  async "through the home's socket"() {
    const guest = await openHome({ path: (await openTestSite()).path });
    onTestFinished(guest.close);
    return guest;
  },
  async 'over the network, where it has another DBID'() {
    const [site, other] = [await openTestSite(), await openTestSite()];
    await site.remotes.set(10, (await serve(other.database(77))).url);
    return site;
  },
};

const admin = { dbid: 1, fnr: 200, identity: 'head-office' };
const definitions = { master: masterOf('77/11'), replicate: replicateOf('10/11', '77/11') };
const start = { stamp: FIRST_STAMP, last: { stamp: FIRST_STAMP, sequence: 0 } };
const confirmationAt = (sequence) => {
  const stamp = String(sequence).padStart(16, '0');
  return { stamp, last: { stamp, sequence } };
};

describe.each(Object.keys(WAYS))('a database %s', (way) => {
  async function openAccounts(records = []) {
    const site = await WAYS[way]();
    const database = site.database(10);
    await database.defineFile(11, ACCOUNTS);
    await load(site, '10/11', records);
    return { site, database };
  }

  test('defines, alters, lists, empties and drops files', async () => {
    const { database } = await openAccounts(accounts(3));
    const summary = { fnr: 11, name: 'ACCOUNTS', roles: [], records: 3, topIsn: 3, incomplete: false };
    expect(await database.files()).toEqual([summary]);
    const wider = { ...ACCOUNTS, fields: [...ACCOUNTS.fields, { ...field('AN', 4, 'W', 'DE'), longName: 'Größe€' }] };
    await database.alterFile(11, wider);
    expect(await database.fdt(11)).toEqual(wider);
    expect(await database.checkIndex(11, { repair: false })).toEqual({ records: 3, faults: 0, examples: [] });
    await database.refreshFile(11);
    expect(await database.files()).toEqual([{ ...summary, records: 0, topIsn: 0 }]);
    await database.dropFile(11);
    expect(await database.files()).toEqual([]);
  });

  test("fails with the whole message, in the caller's numbering", async () => {
    const { database } = await openAccounts();
    const error = await database.fdt(12).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(EtpError);
    expect(error.detail).toEqual({
      code: 'ETP0301',
      severity: 'error',
      response: 17,
      text: 'File 10/12 does not exist.',
      hint: 'Define it with: etp file define 10/12 SOURCE',
    });
    const reply = await database.connect().call({ ...read(1), fnr: 12 });
    expect(reply).toMatchObject({ response: 17, reason: error.detail });
  });

  test('commits, backs out, and keeps a receipt until a clean close', async () => {
    const { site, database } = await openAccounts();
    const connection = database.connect({ receipt: 'first' });
    expect(await responses(connection, add('GONE'), BT, add('KEPT', 5))).toEqual([0, 0, 0]);
    const { stamp } = await connection.call(ET);
    await connection.call(add('OPEN'));
    await connection.close({ keepReceipt: true });
    expect(await database.receipt('first')).toEqual({ number: 1, stamp });
    expect(await recordsOf(site, '10/11')).toEqual([{ isn: 1, AA: 'KEPT', AM: 5 }]);
    const second = database.connect({ receipt: 'second' });
    await responses(second, add('MORE'), ET);
    await second.close();
    expect(await database.receipt('second')).toBeUndefined();
    expect((await second.call(read(1))).response).toBe(148);
  });

  test('lets hundreds of users wait for one hold, and serves each in turn', async () => {
    const { site, database } = await openAccounts(accounts(1, 0));
    const first = database.connect();
    await first.call(hold(1));
    const waiting = Array.from({ length: 300 }, async () => {
      const connection = database.connect();
      const { records } = await connection.call(hold(1));
      await responses(connection, set(1, Number(records[0]) + 1), ET);
    });
    expect(await responses(database.connect(), hold(1, 'R'))).toEqual([145]);
    await first.call(BT);
    await Promise.all(waiting);
    expect(await recordsOf(site, '10/11')).toEqual([{ isn: 1, AA: 'K1', AM: 300 }]);
  });

  test('names the record that a load refuses, and keeps none after the abort', async () => {
    const { site, database } = await openAccounts(accounts(1));
    const running = await database.beginLoad(11, 'HAL');
    const refusal = await running.add([{ AA: 'NEW' }, { AA: 'K1' }].map((one) => ({ image: imageOf(one, ACCOUNTS) })));
    expect(refusal).toMatchObject({ index: 1, message: { response: 198 } });
    await running.abort();
    expect(await recordsOf(site, '10/11')).toEqual(accounts(1));
  });

  test('shows one moment in a snapshot, with every byte value', async () => {
    const { database } = await openAccounts();
    await database.defineFile(12, { fields: [field('AA', 0, 'A', 'LB', 'NB')], derived: [] });
    const everyByte = String.fromCharCode(...Array(256).keys()).repeat(4000);
    const connection = database.connect();
    const store = { command: 'N1', fnr: 12, buffers: [{ format: `AA,${everyByte.length}.`, record: everyByte }] };
    expect(await responses(connection, store, ET)).toEqual([0, 0]);
    const snapshot = await database.snapshot();
    await responses(connection, store, ET);
    const [{ isn, image }, ...others] = await snapshot.readRecords(12, { afterIsn: 0, limit: 10 });
    expect([isn, image.endsWith(everyByte), others]).toEqual([1, true, []]);
    expect(await snapshot.readRecords(12, { afterIsn: 1, limit: 10 })).toEqual([]);
    await snapshot.close();
  });

  test('writes documents only where each holds what is expected', async () => {
    const { documents } = (await openAccounts()).database;
    expect(await documents.open(200)).toMatchObject([{ severity: 'info' }]);
    expect(await documents.write(200, [{ key: 'Ma', text: '"€"', expected: null }])).toBe(true);
    const stale = [
      { key: 'Mb', text: '2' },
      { key: 'Ma', text: null, expected: '1' },
    ];
    expect(await documents.write(200, stale)).toBe(false);
    expect(await documents.get(200, ['Ma', 'Mb'])).toEqual(['"€"', undefined]);
    expect(await documents.scan(200, { prefix: 'M', limit: 5 })).toEqual([{ key: 'Ma', text: '"€"' }]);
  });

  test('logs a master, wakes a waiter, and cleans only what no pin claims', async () => {
    const { site, database } = await openAccounts();
    const { logging } = database;
    const settings = { admin, verifyConsistency: true, startProgram: false, userExit: false };
    await logging.checkMaster(11, { logFnr: 152, admin }, true);
    await logging.setMaster(11, { logFnr: 152, key: { field: 'AL', format: 'A3' }, settings });
    const { head } = await withSnapshot(site, 10, (snapshot) => snapshot.log(152));
    const woken = logging.waitForLog(152, head, 60_000);
    const connection = database.connect();
    const stamps = [];
    for (const name of ['A', 'B', 'C']) {
      await connection.call(add(name));
      stamps.push((await connection.call(ET)).stamp);
    }
    expect(await woken).toBe(true);
    const pin = {
      masterFnr: 11,
      replicate: { dbid: 77, fnr: 11 },
      admin,
      stamp: FIRST_STAMP,
      definition: replicateOf('77/11'),
    };
    await logging.pin(pin);
    await logging.advancePins([{ ...pin, stamp: stamps[0] }]);
    expect(await logging.pins(11)).toEqual([{ ...pin, stamp: stamps[0] }]);
    const everything = { after: FIRST_STAMP, through: LAST_STAMP, reads: 100, updates: Number.POSITIVE_INFINITY };
    expect((await logging.clean(152, everything)).removed).toBe(1);
    expect(await logging.remove(152, [stamps[1]])).toBe(1);
    await withSnapshot(site, 10, async (snapshot) => {
      expect(await snapshot.master(11)).toMatchObject({
        settings: [settings],
        head: { stamp: stamps[2], sequence: 3 },
      });
      expect(await snapshot.readLog(152, { limit: 9 })).toMatchObject([
        { stamp: stamps[2], changes: [{ action: 'store', isn: 3, image: imageOf({ AA: 'C' }, ACCOUNTS) }] },
      ]);
    });
    await logging.unpin(pin);
    expect((await logging.clean(152, everything)).removed).toBe(1);
    await logging.releaseMaster(11, admin);
    expect((await database.files())[0].roles).toEqual([]);
  });

  test('applies a thousand runs in the order sent, without a wait between them', async () => {
    const { site, database } = await openAccounts();
    const target = database.replicates;
    const master = { dbid: 77, fnr: 11 };
    const specification = { fnr: 11, confirmationFnr: 153, admin, master, fdt: ACCOUNTS, criterion: 'I', definitions };
    await target.check(specification, { replicate: true, confirmation: true });
    await target.establish(specification, start, { replace: false });
    expect(await target.amend(specification)).toEqual([]);
    const runOf = (sequence, isn = 1) => {
      const changes = [{ action: 'put', isn, image: imageOf({ AA: 'K1', AM: sequence }, ACCOUNTS) }];
      return {
        replicates: [{ fnr: 11, expected: confirmationAt(sequence - 1), next: confirmationAt(sequence), changes }],
      };
    };
    const outcomes = await Promise.all(Array.from({ length: 1000 }, (_, at) => target.apply(runOf(at + 1))));
    expect(outcomes).toEqual(Array(1000).fill({ outcome: 'applied' }));
    expect(await target.apply(runOf(7))).toEqual({ outcome: 'overtaken' });
    expect(await target.apply(runOf(1001, 2))).toMatchObject({
      outcome: 'refused',
      fnr: 11,
      message: { response: 198 },
    });
    expect(await target.confirmation(11)).toEqual(confirmationAt(1000));
    expect(await recordsOf(site, '10/11')).toEqual(accounts(1, 1000));
    const inspection = await target.inspect(11);
    expect(await inspection.confirmation()).toEqual(confirmationAt(1000));
    expect(await inspection.compare([{ isn: 5, image: '' }])).toEqual([{ isn: 5, kind: 'missing' }]);
    await inspection.excuse([]);
    expect(await inspection.surplus()).toMatchObject([{ action: 'discard', isn: 1 }]);
    await inspection.close();
    await target.release(11);
    expect(await target.confirmation(11)).toBeUndefined();
  });
});
