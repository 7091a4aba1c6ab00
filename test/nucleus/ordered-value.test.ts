import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orderedValue, storedValue } from '../../src/nucleus/ordered-value.js';

const bytes = fc.string({
  unit: fc.constantFrom('\0', '\x01', '\x02', '\x03', '\x1f', ' ', '!', '\xff'),
  maxLength: 5,
});
const order = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

test.each([
  ['A', bytes.map((one) => one.replace(/ +$/, '')), (value) => value.padEnd(5)],
  ['B', bytes.map((one) => one.replace(/^\0+/, '')), (value) => value.padStart(5, '\0')],
  ['P', fc.bigInt({ min: 1n - 10n ** 29n, max: 10n ** 29n - 1n }).map((one) => String(one || '')), BigInt],
  ['G', fc.double({ noNaN: true }).map((one) => String(one || '')), Number],
])('keys of format %s sort as their values, can be read back, and none begins another', (format, values, meaning) => {
  const field = { kind: 'field', format };
  const property = fc.property(values, values, (a, b) => {
    const [first, second] = [orderedValue(field, a), orderedValue(field, b)];
    expect(order(first, second)).toBe(order(meaning(a), meaning(b)));
    expect(first.startsWith(second)).toBe(a === b);
    expect(storedValue(field, first)).toBe(a);
  });
  fc.assert(property, { seed: 7, numRuns: 1000 });
});
