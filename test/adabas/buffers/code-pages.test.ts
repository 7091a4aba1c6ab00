import tables from 'codepage/dist/sbcs.full.js';
import { expect, test } from 'vitest';
import { codePageOf } from '../../../src/adabas/buffers/code-pages.js';

const ALL_BYTES = String.fromCharCode(...Array(256).keys());

test.each([37, 273, 500, 1047, 1140, 1141])(
  'code page %i gives every byte back, and has the graphic characters that screens use',
  (number) => {
    const page = codePageOf(number);
    const text = page.decode(ALL_BYTES);
    expect(page.encode(text)).toBe(ALL_BYTES);
    expect([...text].slice(0x40)).toEqual((tables[number] ?? tables[20_000 + number]).dec.slice(0x40));
  },
);
