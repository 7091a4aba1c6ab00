import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, test, vi } from 'vitest';
import { deleteReplicate, modifyReplicate } from '../../src/etp/replicates.js';
import { specificationOf } from '../../src/etp/share.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import { verifyFiles } from '../../src/etp/verify/verify.js';
import {
  BY_COUNTRY,
  id,
  imageOf,
  loggedIn,
  makeMaster,
  makeReplicate,
  masterOf,
  only,
  replicate,
  replicateOf,
  STAFF,
  states,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { KINDS } from './kinds.js';
import { openModel } from './model.js';

const stamp = (number) => String(number).padStart(16, '0');
const at = (number) => ({ stamp: stamp(number), last: { stamp: stamp(number), sequence: number } });
const put = (isn, record) => ({ action: 'put', isn, image: imageOf(record) });
const gone = (isn) => ({ action: 'remove', isn, image: '' });
const part = (from, changes, fnr = 11) => ({ fnr, expected: at(from), next: at(from + 1), changes });
const run = (...replicates) => ({ replicates });
const outcomesOf = async (sent) => (await Promise.all(sent)).map(({ outcome }) => outcome);
const isWestern = ({ AL }) => AL === 'D' || AL === 'F';

describe.each(Object.keys(KINDS))('%s', (kind) => {
  const open = KINDS[kind]();

  /** Empty replicates, established without the core. */
  async function openSeam(fnrs = [11]) {
    const site = await openTestSite();
    const place = await open(site);
    const specify = (fnr) => specificationOf(site, masterOf('10/11'), replicateOf(`40/${fnr}`), STAFF);
    for (const fnr of fnrs) await site.target(40).establish(await specify(fnr), at(0), { replace: false });
    return { ...place, site, specify, target: site.target(40) };
  }

  /** A master with records, a full replicate 40/11 and a partial one 40/12. */
  async function openPair(seed) {
    const site = await openTestSite();
    const place = await open(site);
    await makeMaster(site, '10/11', BY_COUNTRY);
    const model = openModel(site, seed);
    await model.run(20);
    await makeReplicate(site, '40/11');
    await makeReplicate(site, '40/12', '10/11', only('D', 'F'));
    const expectRecords = async (records = model.current()) =>
      expect([await place.read(11), await place.read(12)]).toEqual([records, records.filter(isWestern)]);
    return { ...place, site, model, expectRecords };
  }

  test('runs that are sent without waiting are taken in order, each on condition of its confirmation', async () => {
    const { target, read } = await openSeam();
    const sent = [
      run(part(0, [put(1, { AE: 'A' }), put(2, { AE: 'B', AZ: ['ENG', 'FRE'] })])),
      run(part(0, [put(3, { AE: 'STALE' })])),
      run(part(1, [gone(1), gone(9), put(2, { AE: 'C', AZ: ['GER'] })])),
      run(part(2, [put(4, { AE: 'HALF' })]), part(0, [], 99)),
      run(part(2, [put(4_294_967_294, { AM: -5 })])),
    ].map((one) => target.apply(one));
    expect(await outcomesOf(sent)).toEqual(['applied', 'overtaken', 'applied', 'overtaken', 'applied']);
    expect(await read(11)).toEqual([
      { isn: 2, AE: 'C', AZ: ['GER'] },
      { isn: 4_294_967_294, AM: -5 },
    ]);
    expect([await target.confirmation(11), await target.confirmation(99)]).toEqual([at(3), undefined]);
  });

  test('a part of a copy for another share is overtaken, though it expects the right confirmation', async () => {
    const { target, read, specify } = await openSeam();
    const { replicate: own } = (await specify(11)).definitions;
    const others = [only('D'), { master: id('10/12') }, { criterion: 'K' }].map((change) => ({ ...own, ...change }));
    const sent = [...others, own].map((definition, at) =>
      target.apply(run({ ...part(0, [put(at + 1, {})]), definition })),
    );
    expect(await outcomesOf(sent)).toEqual(['overtaken', 'overtaken', 'overtaken', 'applied']);
    expect(await read(11)).toEqual([{ isn: 4 }]);
  });

  // A stream keeps no records that a run could conflict with.
  if (kind !== 'nats') {
    test('a refused run leaves nothing in any replicate, and those before it land', async () => {
      const { target, read } = await openSeam([11, 12]);
      const sent = [
        run(part(0, [put(1, { AA: 'x' })], 12)),
        run(part(0, [put(1, { AA: 'x' })]), part(1, [put(2, { AA: 'y' }), put(3, { AA: 'x' })], 12)),
        run(part(1, [put(5, {})])),
      ].map((one) => target.apply(one));
      expect(await Promise.all(sent)).toMatchObject([
        { outcome: 'applied' },
        { outcome: 'refused', fnr: 12, isn: 3, message: { text: expect.stringMatching(/\bAA\b/i) } },
        { outcome: 'overtaken' },
      ]);
      expect([await read(11), await read(12)]).toEqual([[], [{ isn: 1, AA: 'x' }]]);
      expect([await target.confirmation(11), await target.confirmation(12)]).toEqual([at(0), at(1)]);
    });
  }

  test('unique values may change places within a run, and empty ones may repeat', async () => {
    const { target, read } = await openSeam();
    await target.apply(run(part(0, [put(1, { AA: 'x', AZ: ['ENG'] }), put(2, { AA: 'y' }), put(3, {}), put(4, {})])));
    const swap = await target.apply(run(part(1, [put(1, { AA: 'y', AZ: ['FRE'] }), put(2, { AA: 'x' })])));
    expect(swap.outcome).toBe('applied');
    expect(await read(11)).toEqual([{ isn: 1, AA: 'y', AZ: ['FRE'] }, { isn: 2, AA: 'x' }, { isn: 3 }, { isn: 4 }]);
  });

  test('a large run arrives whole', async () => {
    const { target, read } = await openSeam();
    const records = (AE) => Array.from({ length: 10_123 }, (_, at) => ({ isn: at + 1, AA: `${at}`, AE, AZ: ['ENG'] }));
    for (const [from, name] of ['OLD', 'NEW'].entries()) {
      await target.apply(
        run(
          part(
            from,
            records(name).map((record) => put(record.isn, record)),
          ),
        ),
      );
    }
    expect(await read(11)).toEqual(records('NEW'));
  });

  test('establishing again starts empty, and another administration file is refused', async () => {
    const { target, read, specify } = await openSeam();
    await target.apply(run(part(0, [put(1, { AZ: ['ENG'] })])));
    const specification = await specify(11);
    const stranger = { ...specification, admin: { ...specification.admin, identity: 'other' } };
    await expect(target.establish(stranger, at(5), { replace: false })).rejects.toThrow('ETP0403');
    await target.establish(specification, at(7), { replace: false });
    expect([await read(11), await target.confirmation(11)]).toEqual([[], at(7)]);
  });

  test('an inspection sees one moment, and what it finds can be mended', async () => {
    const { target, read } = await openSeam();
    await target.apply(
      run(
        part(
          0,
          [1, 2, 3, 4].map((isn) => put(isn, { AE: 'A', AQ: [{ AS: 1, AT: [2] }] })),
        ),
      ),
    );
    const inspection = await target.inspect(11);
    await target.apply(run(part(1, [put(6, {})])));
    const wanted = [
      put(1, { AE: 'A', AQ: [{ AS: 1, AT: [2] }] }),
      put(2, { AE: 'A', AQ: [{ AS: 1, AT: [3] }] }),
      put(6, {}),
    ];
    expect(await inspection.confirmation()).toEqual(at(1));
    expect(await inspection.compare(wanted)).toEqual([
      { isn: 2, kind: 'different', fields: [expect.stringMatching(/\bAT$/i)] },
      { isn: 6, kind: 'missing' },
    ]);
    await inspection.excuse([put(3, {})]);
    const surplus = await inspection.surplus();
    expect([surplus.map(({ isn }) => isn), await inspection.surplus()]).toEqual([[4], []]);
    await inspection.close();
    await target.apply(run({ fnr: 11, expected: at(2), next: at(2), changes: surplus }));
    expect((await read(11)).map(({ isn }) => isn)).toEqual([1, 2, 3, 6]);
  });

  test('full and partial replicates follow random transactions across restarts of the server', async () => {
    const { site, model, restart, expectRecords } = await openPair(1);
    await expectRecords();
    for (const [round, skipEts] of [200, 0, 7, 200].entries()) {
      await model.run(40);
      if (round % 2 === 1) await restart();
      expect((await replicate(site, { skipEts })).severity).toBe('info');
      await expectRecords();
    }
    await cleanUpLogs(site);
    expect([await states(site), await loggedIn(site)]).toEqual([{ '40/11': 'ok 0', '40/12': 'ok 0' }, 0]);
    for await (const { sound, messages } of verifyFiles(site)) expect(sound, messages[0].text).toBe(true);
  });

  test('a task that is killed leaves whole transactions, and the next goes on from there', async () => {
    const { site, model, expectRecords } = await openPair(2);
    const sequence = async () => (await site.target(40).confirmation(11)).last.sequence;
    await model.run(150);
    for (const delayMs of ['0', '5', '25']) {
      const before = await sequence();
      const task = spawn(process.execPath, ['test/targets/killed-task.mjs', site.path, delayMs], { stdio: 'inherit' });
      expect(await once(task, 'exit')).toEqual([null, 'SIGKILL']);
      // A commit that was sent before the kill may still land.
      await vi.waitFor(async () => expectRecords(model.history[await sequence()]), { timeout: 60_000 });
      expect(await sequence()).toBeGreaterThanOrEqual(before + 10);
      expect(await sequence()).toBeLessThanOrEqual(before + 30);
    }
    await replicate(site);
    await expectRecords();
    expect(await states(site)).toEqual({ '40/11': 'ok 0', '40/12': 'ok 0' });
  });

  test('a server that dies under a task costs nothing but time', async () => {
    const { site, model, stop, start, restart, expectRecords } = await openPair(3);
    await model.run(60);
    const controller = new AbortController();
    let stopping: Promise<void> | undefined;
    const onProgress = () => {
      stopping ??= stop?.() ?? Promise.resolve(controller.abort());
    };
    await replicate(site, { skipEts: 0 }, { onProgress, signal: controller.signal });
    expect(stopping).toBeDefined();
    await stopping;
    await model.run(10);
    if (stop) {
      const { messages } = await replicate(site);
      expect(messages.filter(({ response }) => response === 148)).toHaveLength(2);
      await cleanUpLogs(site);
    }
    await (stop ? start() : restart());
    expect((await replicate(site)).severity).toBe('info');
    await expectRecords();
  });

  test('other ranges make a new copy, and a deleted replicate keeps its records', async () => {
    const { site, model, read } = await openPair(4);
    await modifyReplicate(site, replicateOf('40/12', '10/11', only('DK', 'F', 'USA')));
    await deleteReplicate(site, id('40/12'));
    const kept = model.current().filter(({ AL }) => ['DK', 'F', 'USA'].includes(AL));
    await model.run(10);
    await replicate(site);
    expect(kept.length).toBeGreaterThan(0);
    expect([await read(11), await read(12)]).toEqual([model.current(), kept]);
    expect(await site.target(40).confirmation(12)).toBeUndefined();
  });

  test('a deleted replicate can be added again over the copy that it left', async () => {
    const { site, model, expectRecords } = await openPair(5);
    for (const file of ['40/11', '40/12']) await deleteReplicate(site, id(file));
    await model.run(20);
    await makeReplicate(site, '40/12', '10/11', only('D', 'F'));
    await makeReplicate(site, '40/11');
    await expectRecords();
  });
});
