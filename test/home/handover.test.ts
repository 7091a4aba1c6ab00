import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openHome } from '../../src/home/home.js';
import { unloadFile } from '../../src/records/unload.js';
import { ACCOUNTS, accounts, add, ET, hold, responses, set } from '../net/calls.js';
import {
  define,
  imageOf,
  interceptRuns,
  load,
  makeMaster,
  makeReplicate,
  recordsOf,
  replicate,
  store,
  transact,
} from '../support/core.js';

/** Gives a way to open one home many times. The first to open it holds it. */
function scratchHome(name = 'home') {
  const folder = mkdtempSync(join(tmpdir(), 'etp-'));
  const homes = [];
  onTestFinished(async () => {
    for (const home of homes.reverse()) await home.close();
    rmSync(folder, { recursive: true });
  });
  return async () => {
    const home = await openHome({ path: join(folder, name) });
    homes.push(home);
    return home;
  };
}

async function holderAndGuest(records = []) {
  const open = scratchHome();
  const [holder, guest] = [await open(), await open()];
  await define(holder, '10/11', ACCOUNTS);
  await load(holder, '10/11', records);
  return { open, holder, guest };
}

test('a transaction, and a wait for its hold, go on when the holder ends', async () => {
  const { open, holder, guest } = await holderAndGuest(accounts(2));
  const [first, second] = [guest.database(10).connect(), (await open()).database(10).connect()];
  await responses(first, hold(1), set(1, 7), add('NEW'));
  await holder.database(10).connect().call(hold(2));
  const waiting = second.call(hold(2));
  await holder.close();
  expect((await waiting).response).toBe(0);
  expect([await responses(first, ET), await responses(second, set(2, 8), ET)]).toEqual([[0], [0, 0]]);
  expect((await recordsOf(guest, '10/11')).map(({ AM = 0 }) => AM)).toEqual([7, 8, 0]);
});

test('a load goes on through one holder after another', async () => {
  const { open, holder, guest } = await holderAndGuest();
  const third = await open();
  const running = await third.database(10).beginLoad(11, 'HAL');
  const records = accounts(3);
  for (const [at, leaving] of [holder, guest, undefined].entries()) {
    await running.add([{ image: imageOf(records[at], ACCOUNTS) }]);
    await leaving?.close();
  }
  expect(await recordsOf(third, '10/11')).toEqual([]);
  await running.commit();
  expect(await recordsOf(third, '10/11')).toEqual(records);
});

test.each([
  ['has only read', []],
  ['has changed records on both sides of it', [hold(1), set(1, 0), hold(2500), set(2500, 200), ET]],
])('an unload keeps its moment when a holder ends that %s', async (_, calls) => {
  const { holder, guest } = await holderAndGuest(accounts(2500));
  let text = '';
  for await (const piece of unloadFile({ database: guest.database(10), fnr: 11, format: 'jsonl', longNames: false })) {
    if (text === '' && piece.records > 0) {
      expect(await responses(holder.database(10).connect(), ...calls)).toEqual(calls.map(() => 0));
      await holder.close();
    }
    text += piece.text;
  }
  expect(text.trim().split('\n').map(JSON.parse)).toEqual(accounts(2500));
  expect(readdirSync(join(guest.path, 'run')).filter((name) => !['lock', 'socket'].includes(name))).toEqual([]);
});

test('a task ends without a warning when the holder goes in mid-pass and the log has moved on', async () => {
  const open = scratchHome();
  const [holder, guest] = [await open(), await open()];
  await makeMaster(holder);
  await makeReplicate(holder, '20/11');
  // More than a task reads ahead of a run that waits, so that it is sure to miss its snapshot.
  await Promise.all(Array.from({ length: 2500 }, (_, at) => transact(holder, [store({ AA: String(at) })])));
  let leaving: Promise<void> | undefined;
  const site = interceptRuns(guest, async (_, apply) => {
    leaving ??= transact(holder, [store({ AA: 'LATE' })]).then(holder.close);
    await leaving;
    return apply();
  });
  expect((await replicate(site, { skipEts: 50 })).severity).toBe('info');
  const master = await recordsOf(guest, '10/11');
  expect([master.length, await recordsOf(guest, '20/11')]).toEqual([2501, master]);
});

test('homes that open at the same moment all see one database, and go on as each one ends', async () => {
  const open = scratchHome();
  const homes = await Promise.all(Array.from({ length: 8 }, open));
  await define(homes[3], '10/11', ACCOUNTS);
  await Promise.all(
    homes.slice(1).map(async (home, at) => {
      const connection = home.database(10).connect();
      for (let done = 0; done <= at * 3; ) {
        if (
          (await responses(connection, add(`${at}-${done}`)))
            .concat(await responses(connection, ET))
            .every((code) => code === 0)
        )
          done++;
      }
      await Promise.all([home.close(), homes[0].close()]);
    }),
  );
  expect(await recordsOf(await open(), '10/11')).toHaveLength(1 + 4 + 7 + 10 + 13 + 16 + 19);
});

test("a path too long for a socket address works, and the socket is the owner's alone", async () => {
  const open = scratchHome(join('ü'.repeat(80), 'x'.repeat(100)));
  const [holder, guest] = [await open(), await open()];
  await define(guest, '10/11', ACCOUNTS);
  expect(await holder.database(10).fdt(11)).toEqual(ACCOUNTS);
  const modeOf = (...names) => statSync(join(holder.path, ...names)).mode & 0o777;
  expect([modeOf(), modeOf('run'), modeOf('run', 'socket')]).toEqual([0o700, 0o700, 0o600]);
  await holder.close();
  expect(await (await open()).database(10).fdt(11)).toEqual(ACCOUNTS);
});

test('a damaged lock and a stale socket do not close the home', async () => {
  const open = scratchHome();
  const first = await open();
  await first.close();
  writeFileSync(join(first.path, 'run', 'lock', 'CURRENT'), 'rubbish');
  writeFileSync(join(first.path, 'run', 'socket'), '');
  await open();
  expect(await (await open()).dbids()).toEqual([1]);
});

test('a home that has been closed touches no database', async () => {
  const { holder, guest } = await holderAndGuest();
  for (const home of [guest, holder]) {
    await home.close();
    await expect(define(home, '30/11')).rejects.toThrow('ETP0067');
  }
  expect(await holder.dbids()).toEqual([1, 10]);
});
