import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeImage, emptyRecord, encodeImage } from '../../../src/adabas/image.js';
import { layoutOf } from '../../../src/adabas/layout.js';
import { readDefinition } from '../../../src/adabas/source/read.js';
import { EtpError } from '../../../src/messages/message.js';
import { printable } from '../../../src/messages/printable.js';
import { fixture, refusal } from './describe.js';

const WORDS = [
  '',
  ' ',
  '\n',
  ',',
  '=',
  "'",
  '(',
  ')',
  '-',
  '*',
  '0',
  '2',
  '9'.repeat(25),
  'PE',
  'MU',
  'G',
  'P',
  'S',
  'AA',
];
const edit = fc.record({
  at: fc.nat(),
  cut: fc.oneof(fc.nat(2), fc.nat(120)),
  put: fc.oneof(fc.constantFrom(...WORDS), fc.string({ unit: 'binary', maxLength: 3 })),
});

function damaged({ name, text }, edits) {
  const apply = (done, { at, cut, put }) =>
    done.slice(0, at % text.length) + put + done.slice((at % text.length) + cut);
  return { name, text: edits.reduce(apply, text) };
}

test.each([
  ['orders.fdt', (source) => ({ source })],
  ['orders.jcl', (source) => ({ source })],
  ['ORDERS.NSD', (source) => ({ source })],
  ['ORDERS.NSD', (ddm) => ({ source: fixture('orders.fdt'), ddm })],
  ['shop.systrans', (source) => ({ source, ddmName: 'PRICES' })],
])('a damaged %s gives a usable FDT or one of our errors', (name, sourcesOf) => {
  const original = fixture(name);
  const outcomes = new Set();
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
    let definition: ReturnType<typeof readDefinition>;
    try {
      definition = readDefinition(sourcesOf(damaged(original, edits)));
    } catch (error) {
      if (!(error instanceof EtpError)) throw error;
      expect(error.message).toContain(name);
      expect(printable(error.message)).toBe(error.message);
      outcomes.add('refused');
      return;
    }
    const layout = layoutOf(definition.fdt);
    expect(decodeImage(layout, encodeImage(layout, []))).toEqual(emptyRecord(layout));
    expect(JSON.parse(JSON.stringify(definition.fdt))).toEqual(definition.fdt);
    outcomes.add('read');
  });
  fc.assert(property, { seed: 1992, numRuns: 1000 });
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
});

test.each([' ', 'A', '1', ',', 'A=', "'", 'A(', '- '])('a very long line of %j is refused', (unit) => {
  for (const start of ['1,AA,8,A\n', "FNDEF='1,AA,8,A'\nADACMP ", 'DB: 1 FILE: 1 - X\n']) {
    for (const count of [1900, 1e6]) {
      expect(refusal({ source: { name: 'x', text: `${start}'S${unit.repeat(count)}='!` } })).toContain('x, line 2');
    }
  }
});
