import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { hashPassword } from '../../src/nucleus/password.js';
import { openTestSite } from '../support/site.js';
import { addUser, gateOf, outcomeOf, PASSWORD } from './serving.js';

const scrypt = vi.hoisted(() => ({ costs: [] }));
vi.mock('node:crypto', async (original) => {
  const crypto = await original();
  return {
    ...crypto,
    scrypt(...given) {
      scrypt.costs.push(given[3].N);
      return crypto.scrypt(...given);
    },
  };
});

const [WRONG, PAUSED, NEEDED] = ['ETP1400', 'ETP1401', 'ETP1402'];

async function openGate() {
  const site = await openTestSite();
  await addUser(site, 'OPER1');
  const gate = gateOf(site);
  const admit = (user, password, address = '127.0.0.1') => gate.admit({ kind: 'password', user, password }, address);
  const attempt = (...given) => outcomeOf(admit(...given));
  const many = (count, make) => Promise.all(Array.from({ length: count }, (_, at) => attempt(...make(at))));
  return { site, gate, admit, attempt, many };
}

test('nobody signs on until a user is defined, and an exposed server stays shut without one', async () => {
  const site = await openTestSite();
  const anonymous = (gate) => gate.admit({ kind: 'none' }, '127.0.0.1');
  const gate = gateOf(site);
  expect(await anonymous(gate)).toMatchObject({ user: undefined, isPrivileged: true });
  expect(await outcomeOf(anonymous(gateOf(site, { isExposed: true })))).toBe(NEEDED);
  await addUser(site, 'OPER1');
  expect(await outcomeOf(anonymous(gate))).toBe(NEEDED);
});

test('damage to the users never opens the gate', async () => {
  const { site, gate, attempt } = await openGate();
  for (const text of ['', 'null', '{"privileged":true,"passwordHash":"scrypt$2$$"}']) {
    writeFileSync(join(site.path, 'users', 'OPER1'), text);
    expect(await attempt('OPER1', PASSWORD)).toBe(WRONG);
    expect(await outcomeOf(gate.admit({ kind: 'certificate', commonName: 'OPER1' }, ''))).toBe('ETP1403');
  }
  rmSync(join(site.path, 'users'), { recursive: true });
  expect(await outcomeOf(gate.admit({ kind: 'none' }, ''))).toBe(NEEDED);
});

test('an unknown user looks like a wrong password, in words, work and pauses', async () => {
  const { site, admit, attempt } = await openGate();
  await site.users.write({ name: 'PAYROLL', privileged: false });
  const stories = [];
  for (const user of ['OPER1', 'NOBODY', 'PAYROLL', '../identity']) {
    scrypt.costs.length = 0;
    const messages = [];
    for (let count = 0; count < 4; count++) messages.push(await admit(user, 'guess').catch(({ detail }) => detail));
    stories.push({ messages, costs: [...scrypt.costs] });
  }
  expect(stories[0].messages.map(({ code }) => code)).toEqual([WRONG, WRONG, WRONG, PAUSED]);
  expect(stories[0].costs).toEqual([16_384, 16_384, 16_384]);
  expect(stories).toEqual(Array(4).fill(stories[0]));
  expect(JSON.stringify(site.notices)).not.toMatch(/NOBODY|identity|guess/i);
  site.time.advance(1000);
  expect(await attempt('oper1', PASSWORD.toUpperCase())).toBe(WRONG);
  site.time.advance(2000);
  expect(await attempt('oper1', PASSWORD)).toBe('OPER1');
});

test('the pause doubles up to a minute, hides the right password, and is forgotten', async () => {
  const { site, attempt, many } = await openGate();
  await many(3, () => ['OPER1', 'guess']);
  for (const seconds of [1, 2, 4, 8, 16, 32, 60, 60]) {
    site.time.advance(seconds * 1000 - 1);
    expect(await attempt('OPER1', PASSWORD)).toBe(PAUSED);
    site.time.advance(1);
    expect(await attempt('OPER1', 'guess')).toBe(WRONG);
  }
  site.time.advance(-86_400_000);
  expect(await attempt('OPER1', 'guess')).toBe(PAUSED);
  site.time.advance(60_000);
  expect(await attempt('OPER1', 'guess')).toBe(WRONG);
  site.time.advance(15 * 60_000);
  expect(await many(4, () => ['OPER1', 'guess'])).toEqual([WRONG, WRONG, WRONG, PAUSED]);
});

test('parallel attempts get no more guesses, whether the address or the user changes', async () => {
  const { site, many } = await openGate();
  const guesses = async (make) => (await many(200, make)).filter((code) => code !== PAUSED);
  expect(await guesses((at) => ['OPER1', `guess${at}`, `127.0.1.${at}`])).toEqual(Array(3).fill(WRONG));
  expect(await guesses((at) => [`U${at}`, 'guess'])).toEqual(Array(10).fill(WRONG));
  site.time.advance(15 * 60_000);
  expect(await guesses((at) => [`U${at}`, 'guess', `2001:db8::${at}:1`])).toEqual(Array(10).fill(WRONG));
});

test("a stranger cannot keep a user out, and that user's sign-ons do not help the stranger", async () => {
  const { attempt, many } = await openGate();
  expect(await many(100, () => ['OPER1', PASSWORD])).toEqual(Array(100).fill('OPER1'));
  await many(5, () => ['OPER1', 'guess', '127.0.0.2']);
  expect(await attempt('OPER1', PASSWORD)).toBe('OPER1');
  expect(await attempt('OPER1', PASSWORD, '127.0.0.2')).toBe(PAUSED);
});

test('one program with an old password does not shut out its machine', async () => {
  const { site, attempt } = await openGate();
  for (let count = 0; count < 12; count++) {
    site.time.advance(60_000);
    expect(await attempt('OLD', 'guess')).toBe(WRONG);
  }
  expect(await attempt('OPER1', PASSWORD)).toBe('OPER1');
});

test('a pass ends with its user, password or privilege, and with nothing else', async () => {
  const site = await openTestSite();
  const gate = gateOf(site);
  const ended = [];
  const anonymous = await gate.admit({ kind: 'none' }, '');
  for (const user of ['REMOVED', 'CHANGED', 'REVOKED', 'GRANTED', 'SAME']) {
    await addUser(site, user, { privileged: user === 'REVOKED' });
    (await gate.admit({ kind: 'password', user, password: PASSWORD }, '')).watch(() => ended.push(user));
  }
  await addUser(site, 'GRANTED', { privileged: true });
  await site.users.remove({ name: 'REMOVED' });
  await addUser(site, 'CHANGED', { passwordHash: await hashPassword('another one') });
  await addUser(site, 'REVOKED');
  anonymous.watch(() => ended.push('anonymous'));
  await vi.waitFor(() => expect(ended).toContain('anonymous'), 60_000);
  expect(ended.sort()).toEqual(['CHANGED', 'REMOVED', 'REVOKED', 'anonymous']);
  expect(await outcomeOf(gate.admit({ kind: 'password', user: 'CHANGED', password: PASSWORD }, ''))).toBe(WRONG);
});
