import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeReply } from '../../src/messages/responses.js';
import { COMMANDS } from '../../src/nucleus/commands/table.js';
import { openDatabase } from './database.js';

const FDT =
  '1,AA,4,A,DE,UQ,NU\n1,AB,2,P,DE,MU\n1,AC,2,A,NC\n1,LO,0,A,LB,NU\n1,GR,PE\n2,GA,2,A,DE,UQ,XI,NU\nSP=AA(1,2),AB(1,2)\nPH=PHON(AA)';
const oneOf = <T>(...values: T[]) => fc.constantFrom(undefined, ...values);
const number = oneOf(0, 0, 1, 1, 2, 3, 2 ** 32 - 2, 2 ** 32, 2 ** 53 - 1);
const names = ['AA', 'AB', 'AC', 'GA', 'SP', 'PH', 'LO', 'GR', 'ZZ'];
const data = oneOf(
  '',
  'AAAA',
  'ABABABABAB',
  '\x00\x1c\x00\x2c',
  '\xff\xff\xff\xff',
  'UPD=1.',
  'ACC.',
  'EXU=2.',
  'ARC=2.',
);
const call = fc.record({
  command: fc.constantFrom(...COMMANDS.keys()),
  fnr: fc.constantFrom(1, 1, 1, 1, 1, 1, 2, 0, 70_000),
  commandId: oneOf('ONE ', 'ONE ', 'TWO ', '    ', '\xff\xff\xff\xff'),
  isn: number,
  isnLowerLimit: oneOf(0, 0, 0, 1, 2 ** 40),
  isnQuantity: number,
  options: fc.string({ unit: fc.constantFrom(...'      ADEFHIJKLMNOPQRSVX'), maxLength: 3 }),
  additions1: oneOf(...names, 'AA>>>>>>', 'ONE TWO ', 'ISN', 'AAAB'),
  additions4: oneOf('ONE '),
  additions5: oneOf(undefined, undefined, 'GLOBAL', 'a   ONE '),
  format: oneOf('', '.', 'AA.', 'AA.', 'AB1-2.', 'GA1,AC.', 'LO(*,2).', 'SP.', 'AB.', 'GA.', '('),
  record: data,
  recordSize: oneOf(undefined, 0, 3, 99),
  multifetchSize: oneOf(0, 20, 99),
  search: oneOf(
    '',
    ...names.map((name) => `${name}.`),
    'AA,GE.',
    'AA,NE.',
    'GA1.',
    '(ONE ).',
    'AA,S,AA.',
    'ACS.',
    '(1,AA,2,AA)/2/AA,LT.',
  ),
  value: data,
  isns: oneOf([], [1, 1, 1], [2, 1], [0]),
  isnRoom: oneOf(0, 1, 9),
});

test('any call gets a response code with words for it, and a user who leaves leaves nothing behind', async () => {
  const database = await openDatabase({ 1: FDT, 2: FDT });
  const { nucleus } = database;
  const succeeded = new Set();
  const property = fc.asyncProperty(fc.array(call, { minLength: 50, maxLength: 50 }), async (calls) => {
    const user = database.user();
    for (const record of ['AAAA', 'ABAB']) await user.call('N1', { format: 'AA.', record });
    for (const commandId of ['ONE ', 'TWO '])
      await user.ok('S1', { commandId, options: 'H', search: 'AA,GE.', value: 'A   ' });
    for (const { command, ...rest } of calls) {
      const reply = await user.call(command, rest);
      if (reply.response === 0) succeeded.add(command);
      else expect(describeReply(reply).text).not.toContain('the call failed');
    }
    await user.close();
    const left = [nucleus.users, nucleus.userIds, nucleus.exclusiveUsers, nucleus.reservations, database.time.alarms];
    expect([...left.map(({ size }) => size), nucleus.holds.usersIn(1).length]).toEqual([0, 0, 0, 0, 0, 0]);
  });
  await fc.assert(property, { seed: 4, numRuns: 100, endOnFailure: true });
  expect(succeeded.size).toBeGreaterThan(COMMANDS.size - 3);
});
