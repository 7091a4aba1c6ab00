import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkedValue, storedKey, storedValue } from '../../src/store/checksum.js';
import { openLevelStore } from '../../src/store/level.js';
import { contentsOf, scratchFolder, write } from './folders.js';

const bytes = (limits) => fc.uint8Array(limits).map((codes) => Buffer.from(codes).toString('latin1'));

function stored(key, value) {
  storedKey(key);
  return storedValue(value).toString();
}

test('a value passes with its key, whatever was checked before, and fails with a changed bit in either', () => {
  const values = fc.oneof(bytes({ minLength: 1, maxLength: 40 }), bytes({ minLength: 1300, maxLength: 1400 }));
  const flipped = (text, at, bit) =>
    [...text].with(at % text.length, String.fromCharCode(text.charCodeAt(at % text.length) ^ (1 << bit))).join('');
  fc.assert(
    fc.property(bytes({ minLength: 1 }), values, values, fc.nat(), fc.nat(7), (key, value, other, at, bit) => {
      const whole = stored(key, value);
      stored(other, other);
      expect(checkedValue(key, whole)).toBe(value);
      expect(whole.at(-1)).not.toBe('\0');
      expect(() => checkedValue(key, flipped(whole, at, bit))).toThrow('fails its checksum');
      expect(() => checkedValue(flipped(key, at, bit), whole)).toThrow('fails its checksum');
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('values of every size and byte come back, also from a batch that is used again', async () => {
  const store = await openLevelStore(scratchFolder(), '10');
  const model = new Map();
  for (const unit of ['\xff', 'a', '\0']) {
    const entries = [0, 1, 3, 24, 25, 1363, 1364, 2046, 4096, 300_000].map((size) => [unit + size, unit.repeat(size)]);
    const discarded = store.batch();
    discarded.put('never', 'written');
    await discarded.discard();
    await write(store, entries);
    for (const [key, value] of entries) model.set(key, value);
  }
  expect(await contentsOf(store)).toEqual(model);
  for (const [key, value] of model) expect(store.get(key)).toBe(value);
  await store.close();
});
