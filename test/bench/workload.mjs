// The records and transactions that every side gets. All of it follows from the number of records.
import { deepStrictEqual } from 'node:assert';

export const PER_TRANSACTION = 5;
export const SKIP_ETS = 200;

/** Staff number, name, city, department, year of entry; first name, salary, note. */
export const FDT = `1,AA,8,A,DE,UQ
1,AB,20,A,DE
1,AC,20,A,DE
1,AD,6,A,DE
1,AE,4,U,DE
1,AF,20,A
1,AG,5,P
1,AH,142,A
`;
export const FIELDS = ['AA', 'AB', 'AC', 'AD', 'AE', 'AF', 'AG', 'AH'];
export const DESCRIPTORS = FIELDS.slice(0, 5);

/** A whole number below 2^32 that looks random. */
function scrambled(number, salt) {
  let bits = Math.imul(number ^ Math.imul(salt, 0x9e3779b9), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 15), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

function words(count, salt) {
  const syllable = (bits) => 'BDFGHKLMNPRSTVWZ'[bits & 15] + 'AEIOU'[(bits >>> 4) % 5];
  const word = (at) => Array.from({ length: 4 + (at % 2) }, (_, part) => syllable(scrambled(at * 5 + part, salt)));
  return Array.from({ length: count }, (_, at) => word(at).join(''));
}

const [NAMES, CITIES, WORDS] = [words(20_000, 1), words(1000, 2), words(5000, 3)];
const pick = (list, number, salt) => list[scrambled(number, salt) % list.length];

/** The factor is prime to the modulus, so the keys differ, and do not rise with the ISN. */
export const keyOf = (isn) => String((isn * 48_271_003) % 1e8).padStart(8, '0');

/** About 180 bytes. */
export function recordOf(isn) {
  let note = pick(WORDS, isn, 10);
  for (let at = 1; at < 13; at++) note += ` ${pick(WORDS, isn, 10 + at)}`;
  return {
    AA: keyOf(isn),
    AB: pick(NAMES, isn, 4),
    AC: pick(CITIES, isn, 5),
    AD: `DEP${100 + (scrambled(isn, 6) % 200)}`,
    AE: 1980 + (scrambled(isn, 7) % 45),
    AF: pick(NAMES, isn, 8),
    AG: 20_000 + (scrambled(isn, 9) % 80_000),
    AH: note,
  };
}

function inTransactions(count, changeAt) {
  const transaction = (_, number) =>
    Array.from({ length: PER_TRANSACTION }, (_, at) => changeAt(number * PER_TRANSACTION + at, number));
  return Array.from({ length: count / PER_TRANSACTION }, transaction);
}

/** Transactions, each a list of `{isn, fields}`. */
export const insertsOf = (records) => inTransactions(records, (at) => ({ isn: at + 1, fields: recordOf(at + 1) }));

/** Each record is updated once, in random order: a new salary, and in every fourth transaction a new city. */
export function updatesOf(records) {
  const isns = Array.from({ length: records }, (_, at) => at + 1).sort((a, b) => scrambled(a, 30) - scrambled(b, 30));
  return inTransactions(records, (at, transaction) => {
    const isn = isns[at];
    const fields = { AG: 100_000 + at };
    if (transaction % 4 === 0) fields.AC = CITIES[(scrambled(isn, 5) + 1 + (at % 999)) % CITIES.length];
    return { isn, fields };
  });
}

/** Throws unless a copy, given as `{isn, ...fields}` in ISN order, has all records with these updates and no more. */
export async function checkCopy(name, copy, records, updates = []) {
  const changed = new Map(updates.flat().map(({ isn, fields }) => [isn, fields]));
  let isn = 0;
  for await (const found of copy) {
    const wanted = Object.assign(recordOf(++isn), changed.get(isn));
    if (found.isn === isn && FIELDS.every((field) => found[field] === wanted[field])) continue;
    deepStrictEqual(found, { isn, ...wanted }, `${name} has ${JSON.stringify(found)} for ${JSON.stringify(wanted)}`);
  }
  if (isn !== records) throw new Error(`${name} has ${isn} records, not ${records}`);
}
