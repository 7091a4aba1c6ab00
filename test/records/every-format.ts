import fc from 'fast-check';
import { textToBytes } from '../../src/adabas/bytes.js';
import type { Fdt } from '../../src/adabas/fdt.js';
import { fits } from '../../src/adabas/fit.js';
import { encodeImage } from '../../src/adabas/image.js';
import { type Field, layoutOf } from '../../src/adabas/layout.js';

const field = (name, format, length, longName, more = {}) => ({
  name,
  level: 1,
  format,
  length,
  options: [],
  longName,
  ...more,
});
const natural = (letter, length = 0, decimals = 0) => ({ natural: { letter, length, decimals } });

export const fdt = {
  fields: [
    field('AA', 'A', 8, 'PERSONNEL-ID'),
    field('AB', undefined, 0, 'FULL-NAME'),
    field('AE', 'A', 20, 'NAME', { level: 2 }),
    field('AW', 'W', 40, 'WIDE', { level: 2 }),
    field('NB', 'A', 0, '@NOTE', { options: ['LA', 'NB', 'NC'] }),
    field('PR', 'P', 5, 'PRICE', natural('P', 7, 2)),
    field('WT', 'U', 8, 'WEIGHT', natural('N', 5, 3)),
    field('BG', 'P', 15, 'BIG'),
    field('FI', 'F', 8, 'COUNTER', { options: ['NC'] }),
    field('FL', 'G', 8, 'RATIO'),
    field('BI', 'B', 4, 'FLAGS'),
    field('LO', 'B', 1, 'ACTIVE', natural('L')),
    field('AH', 'P', 4, 'BIRTH', natural('D')),
    field('TI', 'P', 7, 'CHANGED', natural('T')),
    field('DT', 'U', 14, 'CREATED', { dateTime: 'DATETIME' }),
    field('AZ', 'A', 3, 'LANG', { options: ['MU'] }),
    field('AQ', undefined, 0, 'INCOME', { options: ['PE'] }),
    field('AR', 'A', 3, 'CURR-CODE', { level: 2 }),
    field('AS', 'P', 5, 'SALARY', { level: 2 }),
    field('AT', 'P', 15, 'BONUS', { level: 2, options: ['MU', 'NU'] }),
  ],
  derived: [
    { kind: 'sub', name: 'S1', format: 'A', length: 2, options: ['DE'], parts: [{ parent: 'AA', from: 1, to: 2 }] },
  ],
} as Fdt;

export const layout = layoutOf(fdt);

const TRICKY = [...'=+-@\'",;|\t\r\n \0\x1a\\[]{}#1aé€😀\u2028\ufeff\x85', '\r\n', '="', 'AA', 'isn'];

function anyValue(one: Field) {
  const digits = (limit: bigint) => fc.bigInt(-limit, limit).map((number) => (number === 0n ? '' : `${number}`));
  const text = fc
    .array(fc.constantFrom(...TRICKY), { maxLength: 6 })
    .map((parts) => textToBytes(one.name === 'NB' ? parts.join('') : parts.join('').replace(/ +$/, '')));
  const values = {
    A: text,
    W: text,
    B: fc.uint8Array({ maxLength: one.length }).map((bytes) => String.fromCharCode(...bytes).replace(/^\0+/, '')),
    F: digits(2n ** 63n - 1n),
    G: fc.double().map((number) => (number === 0 ? '' : `${number}`)),
    P: digits(10n ** BigInt(Math.max(one.length * 2 - 1, 0)) - 1n),
    U: fc.oneof(digits(10n ** BigInt(one.length) - 1n), fc.constantFrom('1234', '19610525143000')),
  };
  return values[one.format].filter((value) => fits(one, value));
}

function anySlot(element) {
  if (element.kind === 'periodic') return fc.array(fc.tuple(...element.fields.map(anySlot)), { maxLength: 3 });
  if (element.multiple) return fc.array(anyValue(element), { maxLength: 3 });
  return fc.oneof(anyValue(element), fc.constant(''), fc.constant(element.nullable ? null : ''));
}

export const anyImage = fc.tuple(...layout.slots.map(anySlot)).map((slots) => encodeImage(layout, slots));
