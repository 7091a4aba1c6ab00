import { describe, expect, test } from 'vitest';
import { binary, codeOf, isPending, lowerLimit, type TestUser, THREE, withPeople } from './database.js';

/** Which of the three records another user could not hold. */
async function heldAgainst(other: TestUser, options = 'R') {
  const held = [];
  for (const isn of [1, 2, 3]) if ((await other.code('HI', { isn, options })) !== '0') held.push(isn);
  await other.ok('BT');
  return held;
}

describe('holds', () => {
  test.each([
    ['HI', { isn: 2 }],
    ['L4', { isn: 2, format: 'AA.' }],
    ['L5', { isn: 1, commandId: 'READ', format: 'AA.' }],
    ['L6', { commandId: 'READ', additions1: 'AB', options: ' A', search: 'AB.', value: 'EVE   ', format: 'AA.' }],
    ['S4', { search: 'AA,GE.', value: 'K002' }],
    ['E1', { isn: 2 }],
    ['A1', { isn: 2, options: ' H', format: 'AC.', record: '001' }],
  ])('%s takes a hold, waits for one, and with option R gives 145', async (command, call) => {
    const { ann, bob } = await withPeople(...THREE);
    await ann.ok(command, call);
    expect(await heldAgainst(bob)).toEqual([2]);
    expect(await bob.code(command, { ...call, options: `R${call.options?.slice(1) ?? ''}` })).toBe('145/2');
    const waiting = bob.code(command, call);
    expect(await isPending(waiting)).toBe(true);
    await ann.ok('BT');
    expect(await waiting).toBe('0');
    expect(await heldAgainst(ann)).toEqual([2]);
  });

  test('a hold is released only once its change is durable, and the waiter then reads that', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    await ann.ok('A4', { isn: 1, format: 'AC.', record: '011' });
    const waiting = bob.ok('L4', { isn: 1, format: 'AC.' });
    const write = database.stallWrite();
    const ending = ann.ok('ET');
    await write.reached;
    expect([await isPending(waiting), await isPending(ending)]).toEqual([true, true]);
    write.resume();
    expect((await waiting).records).toEqual(['011']);
  });

  test('a record that was deleted or moved during the wait is neither given nor held', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    const [cat, dan] = [database.user(), database.user()];
    await ann.ok('E1', { isn: 2 });
    await ann.ok('A4', { isn: 1, format: 'AB.', record: 'ZOE   ' });
    const direct = bob.code('L4', { isn: 2, format: 'AA.' });
    const logical = cat.ok('L6', { commandId: 'READ', additions1: 'AB', format: 'AA.' });
    await isPending(logical);
    await ann.ok('ET');
    expect([await direct, (await logical).isn]).toEqual(['113', 3]);
    expect(await heldAgainst(dan)).toEqual([3]);
  });

  test('S4 does not give a record that was changed to another value while it searched', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    database.disk.afterRead = async () => {
      database.disk.afterRead = undefined;
      await bob.ok('A4', { isn: 1, format: 'AB.', record: 'ZOE   ' });
      await bob.ok('ET');
    };
    const reply = await ann.ok('S4', { search: 'AB.', value: 'ADAM  ', format: 'AA.' });
    expect(reply).toMatchObject({ isn: 3, isnQuantity: 1, records: ['K003'] });
    expect(await heldAgainst(bob)).toEqual([3]);
  });

  test('after 145 a sequential read tries the same record again', async () => {
    const { ann, bob } = await withPeople(...THREE);
    await bob.ok('HI', { isn: 2 });
    const next = () => ann.call('L5', { commandId: 'READ', options: 'R', format: 'AA.' });
    expect([(await next()).isn, codeOf(await next())]).toEqual([1, '145/2']);
    await bob.ok('ET');
    expect((await next()).isn).toBe(2);
  });

  test('waiters are served in order of arrival', async () => {
    const { database, ann } = await withPeople(...THREE);
    await ann.ok('HI', { isn: 1 });
    const served = [];
    const waiters = [1, 2, 3].map(async (number) => {
      const user = database.user();
      await user.ok('HI', { isn: 1 });
      served.push(number);
      await user.ok('ET');
    });
    await ann.ok('ET');
    await Promise.all(waiters);
    expect(served).toEqual([1, 2, 3]);
  });

  test('the call that would close a circle of waits gets 145/9, and keeps its transaction', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    const cat = database.user();
    await ann.ok('HI', { isn: 1 });
    await bob.ok('HI', { isn: 2 });
    await cat.ok('E1', { isn: 3 });
    const waits = [ann.code('HI', { isn: 2 }), bob.code('HI', { isn: 3 })];
    expect(await cat.code('HI', { isn: 1 })).toBe('145/9');
    expect([await cat.read(3), await isPending(waits[1])]).toEqual(['113', true]);
    await cat.ok('BT');
    expect(await waits[1]).toBe('0');
    await bob.ok('ET');
    expect(await waits[0]).toBe('0');
  });

  test('a call during a wait gets 153', async () => {
    const { ann, bob } = await withPeople(...THREE);
    await ann.ok('HI', { isn: 1 });
    const waiting = bob.code('HI', { isn: 1 });
    expect(await bob.read(2)).toBe('153');
    await ann.ok('RI', { isn: 1 });
    expect(await waiting).toBe('0');
  });

  test('RI frees what has not been changed', async () => {
    const { ann, bob } = await withPeople(...THREE);
    for (const isn of [1, 2]) await ann.ok('HI', { isn });
    await ann.ok('E1', { isn: 3 });
    expect([
      await ann.code('RI', { isn: 1 }),
      await ann.code('RI', { isn: 1 }),
      await ann.code('RI', { isn: 3 }),
    ]).toEqual(['0', '0', '113']);
    expect(await heldAgainst(bob)).toEqual([2, 3]);
    expect(await ann.code('RI')).toBe('2/5');
    expect(await heldAgainst(bob)).toEqual([3]);
  });

  test('one user can hold only so many records', async () => {
    const { ann, bob } = await withPeople(...THREE);
    lowerLimit('holds', 2);
    const hold = (isn: number) => ann.code('HI', { isn });
    expect([await hold(1), await hold(2), await hold(3), await hold(1)]).toEqual(['0', '0', '47', '0']);
    await bob.ok('HI', { isn: 3 });
  });
});

describe('shared holds', () => {
  test('they keep out changes but not each other, and two upgrades get 145/8', async () => {
    const { ann, bob } = await withPeople(...THREE);
    for (const user of [ann, bob]) await user.ok('L4', { isn: 1, options: 'R S', format: 'AA.' });
    const upgrade = ann.code('A1', { isn: 1, format: 'AC.', record: '011' });
    expect(await isPending(upgrade)).toBe(true);
    expect(await bob.code('HI', { isn: 1 })).toBe('145/8');
    await bob.ok('ET');
    expect(await upgrade).toBe('0');
    expect(await heldAgainst(bob, 'R S')).toEqual([1]);
  });

  test('a failed update leaves a shared hold shared', async () => {
    const { ann, bob } = await withPeople(...THREE);
    await ann.ok('HI', { isn: 1, options: '  S' });
    expect(await ann.code('A1', { isn: 1, format: 'AA.', record: 'K002' })).toBe('198/1');
    expect([await heldAgainst(bob), await heldAgainst(bob, 'R S')]).toEqual([[1], []]);
  });

  test('C lasts for the read, and Q until the next one', async () => {
    const { ann, bob } = await withPeople(...THREE);
    await ann.ok('L4', { isn: 3, options: '  C', format: 'AA.' });
    const next = () => ann.ok('L5', { commandId: 'READ', options: '  Q', format: 'AA.' });
    await next();
    expect(await heldAgainst(bob)).toEqual([1]);
    await next();
    expect(await heldAgainst(bob)).toEqual([2]);
    await ann.ok('RC', { commandId: 'READ' });
    expect(await heldAgainst(bob)).toEqual([]);
  });
});

describe.each(['ET', 'BT'])('the hold list of %s', (command) => {
  async function holdingAll() {
    const { ann, bob } = await withPeople(...THREE);
    for (const isn of [1, 2, 3]) await ann.ok('A4', { isn, format: 'AC.', record: '999' });
    return { ann, bob };
  }
  const outcome = command === 'ET' ? '999' : '010';

  test.each([
    ['M', [1, 3]],
    ['P', [2]],
  ])('option %s leaves %j held, and ends the whole transaction', async (options, held) => {
    const { ann, bob } = await holdingAll();
    await ann.ok(command, { options, isns: [1, 1, 2] });
    expect([await heldAgainst(bob), await ann.read(1, 'AC.'), await bob.read(1, 'AC.')]).toEqual([
      held,
      outcome,
      outcome,
    ]);
  });

  test('a record that is not held gives 2/4, and a short list 53 with nothing done', async () => {
    const { ann, bob } = await holdingAll();
    expect(await ann.code(command, { options: 'M', isns: [2, 1, 2] })).toBe('53/2');
    expect([await ann.read(1, 'AC.'), await bob.read(1, 'AC.')]).toEqual(['999', '010']);
    expect(await ann.code(command, { options: 'M', isns: [2, 1, 9, 1, 1] })).toBe('2/4');
    expect([await heldAgainst(bob), await ann.read(1, 'AC.')]).toEqual([[2, 3], outcome]);
  });

  test('option M without a list releases everything', async () => {
    const { ann, bob } = await holdingAll();
    await ann.ok(command, { options: 'M' });
    expect(await heldAgainst(bob)).toEqual([]);
  });

  test('option H keeps the holds as shared ones', async () => {
    const { ann, bob } = await holdingAll();
    await ann.ok(command, { options: 'H' });
    expect([await heldAgainst(bob), await heldAgainst(bob, 'R S')]).toEqual([[1, 2, 3], []]);
  });
});

describe('time limits', () => {
  test('a transaction that passes its limit is backed out, and the next call hears of it', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    await ann.ok('OP', { isnQuantity: 10 });
    database.time.advance(60_000);
    await ann.ok('E1', { isn: 1 });
    database.time.advance(9000);
    await ann.ok('E1', { isn: 2 });
    const waiting = bob.ok('L4', { isn: 1, format: 'AA.' });
    database.time.advance(999);
    expect(await isPending(waiting)).toBe(true);
    database.time.advance(1);
    expect((await waiting).records).toEqual(['K001']);
    expect([await ann.code('ET'), await ann.read(2)]).toEqual(['9/2', THREE[1]]);
  });

  test('each transaction has the whole limit', async () => {
    const { database, ann } = await withPeople(...THREE);
    await ann.ok('OP', { isnQuantity: 10 });
    for (const isn of [1, 2, 3]) {
      await ann.ok('E1', { isn });
      database.time.advance(9000);
      await ann.ok('ET');
    }
    expect(database.nucleus.catalog.countsOf(1).records).toBe(0);
  });

  test('the limit ends a wait', async () => {
    const { database, ann } = await withPeople(...THREE);
    const cat = database.user({ limits: { transactionMs: 5000 } });
    await ann.ok('HI', { isn: 1 });
    const waiting = cat.code('HI', { isn: 1 });
    database.time.advance(5000);
    expect([await waiting, await cat.read(1)]).toEqual(['9/2', THREE[0]]);
  });

  test('the limit leaves a commit alone that is under way', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    await ann.ok('OP', { isnQuantity: 1, isnLowerLimit: 1 });
    await ann.ok('E1', { isn: 1 });
    const write = database.stallWrite();
    const ending = ann.code('ET');
    await write.reached;
    database.time.advance(5000);
    expect(await heldAgainst(bob)).toEqual([1]);
    write.resume();
    expect([await ending, await ann.read(1)]).toEqual(['0', '113']);
  });

  test('an inactive user loses its holds, its ID and its command IDs', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    await ann.ok('OP', { additions1: 'ANN', isnLowerLimit: 30 });
    await ann.find('AB.', 'ADAM  ', { commandId: 'LIST', options: 'H' });
    database.time.advance(29_000);
    await ann.ok('E1', { isn: 1 });
    database.time.advance(29_000);
    expect(await heldAgainst(bob)).toEqual([1]);
    database.time.advance(1000);
    expect(await heldAgainst(bob)).toEqual([]);
    await bob.ok('OP', { additions1: 'ANN' });
    expect([await ann.code('ET'), await ann.code('L1', { commandId: 'LIST', options: ' N' })]).toEqual(['9/3', '21/1']);
  });

  test('without limits no timer is set, and a closed connection leaves none', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    await ann.ok('HI', { isn: 1 });
    expect(database.time.alarms.size).toBe(0);
    await bob.ok('OP', { isnLowerLimit: 5 });
    expect(database.time.alarms.size).toBe(1);
    await bob.close();
    expect(database.time.alarms.size).toBe(0);
  });
});

describe('a connection that closes', () => {
  test('its user is backed out at once, also in mid-wait, and can open again', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    await ann.ok('HI', { isn: 1 });
    await bob.ok('OP', { additions1: 'BOB' });
    await bob.ok('E1', { isn: 2 });
    const waiting = bob.code('HI', { isn: 1 });
    await bob.close();
    expect([await waiting, await bob.read(1)]).toEqual(['148', '148']);
    const again = database.user();
    await again.ok('OP', { additions1: 'BOB' });
    await ann.ok('ET');
    expect([await heldAgainst(ann), await again.read(2)]).toEqual([[], THREE[1]]);
    expect(database.nucleus.users.size).toBe(2);
  });

  test('an OP under its ID waits for its last ET, and learns that it landed', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    await bob.ok('OP', { additions1: 'BOB' });
    await bob.ok('E1', { isn: 2 });
    const write = database.stallWrite();
    void bob.call('ET', { options: ' E', record: 'step 1' });
    await write.reached;
    void bob.close();
    const opening = ann.ok('OP', { additions1: 'BOB', options: ' E' });
    expect(await isPending(opening)).toBe(true);
    write.resume();
    expect(await opening).toMatchObject({ commandId: binary(1), records: ['step 1'] });
  });

  test('closing the database ends all waits and commits nothing', async () => {
    const { database, ann, bob } = await withPeople(...THREE);
    await ann.ok('E1', { isn: 1 });
    const waiting = bob.code('E1', { isn: 1 });
    await database.restart();
    expect([await waiting, await ann.code('ET'), await database.user().read(1)]).toEqual(['148', '148', THREE[0]]);
  });
});

test('users who move amounts between records in any order keep the total', async () => {
  const accounts = [1, 2, 3, 4];
  const { database, ann } = await withPeople(...accounts.map((isn) => `K00${isn}ANY   200`));
  let deadlocks = 0;
  const transfer = async (user: TestUser, from: number, to: number): Promise<void> => {
    for (const [isn, amount] of [
      [from, -1],
      [to, 1],
    ]) {
      const reply = await user.call('L4', { isn, format: 'AC.' });
      if (reply.response !== 0) {
        expect(codeOf(reply)).toBe('145/9');
        deadlocks++;
        await user.ok('BT');
        return transfer(user, from, to);
      }
      await user.ok('A1', { isn, format: 'AC.', record: String(Number(reply.records[0]) + amount).padStart(3, '0') });
    }
    await user.ok('ET');
  };
  const expected = [200, 200, 200, 200];
  await Promise.all(
    Array.from({ length: 12 }, async (_, number) => {
      const user = database.user();
      for (let round = 0; round < 10; round++) {
        const from = (number * number + round * round) % 4;
        const to = (from + 1 + (number % 3)) % 4;
        expected[from]--;
        expected[to]++;
        await transfer(user, from + 1, to + 1);
      }
    }),
  );
  expect((await ann.readAll('L2', { format: 'AC.' })).map(({ records }) => Number(records[0]))).toEqual(expected);
  expect(deadlocks).toBeGreaterThan(0);
});
