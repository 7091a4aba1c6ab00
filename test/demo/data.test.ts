import { expect, test } from 'vitest';
import { jsonToPatch } from '../../src/adabas/json/record.js';
import { layoutOf } from '../../src/adabas/layout.js';
import { readDefinition } from '../../src/adabas/source/read.js';
import { readText } from '../../src/text/input.js';
import { shippedPath } from '../../src/text/shipped.js';
import { derivedLines } from '../adabas/source/describe.js';
import { jsonLines } from '../support/cli.js';
import { employees, transactions, vehicles } from '../support/demo/records.js';

const read = (name) => readText(shippedPath(`data/${name}`));

// After a change to the generator, vitest's --update writes the files anew.
test.each([
  ['employees', employees],
  ['vehicles', vehicles],
  ['transactions', transactions],
])('data/%s.jsonl is what the generator makes', async (name, generate) => {
  await expect(jsonLines([...generate()])).toMatchFileSnapshot(shippedPath(`data/${name}.jsonl`));
});

test.each([
  ['employees', employees],
  ['vehicles', vehicles],
])("the FDT and DDM of %s agree, and take many more records than the demo's", async (name, generate) => {
  const [source, ddm] = [await read(`${name}.fdt`), await read(`${name.toUpperCase()}.NSD`)];
  const [both, alone] = [readDefinition({ source, ddm }), readDefinition({ source: ddm })];
  expect([both.warnings, alone.warnings]).toEqual([[], []]);
  const shapes = ({ fields }) =>
    fields.map((field) => ({ ...field, natural: undefined, options: field.options.filter((one) => one !== 'UQ') }));
  expect(new Set(shapes(alone.fdt))).toEqual(new Set(shapes(both.fdt)));
  expect(derivedLines(alone.fdt)).toEqual(derivedLines(both.fdt));

  const keys = new Set();
  for (const record of generate(10_000)) {
    jsonToPatch(layoutOf(both.fdt), record);
    keys.add(record.AA);
  }
  expect(keys.size).toBe(10_000);
});

test('each vehicle has a driver, and another seed makes other people', () => {
  const staff = new Set([...employees()].map(({ AA }) => AA));
  expect([...vehicles()].filter(({ AC }) => !staff.has(AC))).toEqual([]);
  expect([...employees(5, 1)]).not.toEqual([...employees(5, 2)]);
});
