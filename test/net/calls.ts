import { field } from '../support/core.js';

/** A unique name and a balance. */
export const ACCOUNTS = {
  name: 'ACCOUNTS',
  fields: [field('AA', 8, 'A', 'DE', 'UQ'), field('AL', 3, 'A', 'DE'), field('AM', 9, 'U')],
  derived: [],
};

const digits = (amount) => String(amount).padStart(9, '0');

export const ET = { command: 'ET' };
export const BT = { command: 'BT' };
export const open = (user) => ({ command: 'OP', additions1: user.padEnd(8), buffers: [{ record: 'UPD=11.' }] });
export const add = (name, amount = 0) => ({
  command: 'N1',
  fnr: 11,
  buffers: [{ format: 'AA,AM.', record: name.padEnd(8) + digits(amount) }],
});
export const read = (isn) => ({ command: 'L1', fnr: 11, isn, buffers: [{ format: 'AM.', recordSize: 9 }] });
export const hold = (isn, options = '') => ({ ...read(isn), command: 'L4', options });
export const set = (isn, amount) => ({
  command: 'A1',
  fnr: 11,
  isn,
  buffers: [{ format: 'AM.', record: digits(amount) }],
});

/** Makes the calls in turn, and gives their response codes. */
export async function responses(connection, ...calls) {
  const codes = [];
  for (const call of calls) codes.push((await connection.call(call)).response);
  return codes;
}

export const accounts = (count, amount = 100) =>
  Array.from({ length: count }, (_, at) => ({ isn: at + 1, AA: `K${at + 1}`, AM: amount }));
