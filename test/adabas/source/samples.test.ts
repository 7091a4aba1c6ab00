// Real files from public repositories. They are not ours to ship, so this runs only where they are at hand.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { layoutOf } from '../../../src/adabas/layout.js';
import { readDefinition } from '../../../src/adabas/source/read.js';
import { readText } from '../../../src/text/input.js';
import { shippedPath } from '../../../src/text/shipped.js';
import { refusal } from './describe.js';

const folder = process.env.ETP_SAMPLES ?? shippedPath('../shared/samples');
const index = join(folder, 'index.tsv');

test.skipIf(!existsSync(index))('each sample gives the fields that its index lists, or is refused', async () => {
  const rows = readFileSync(index, 'utf8').trim().split('\n').slice(1);
  expect(rows).not.toEqual([]);
  for (const [file, fields] of rows.map((row) => row.split('\t'))) {
    const source = await readText(join(folder, file));
    if (fields === 'refused') expect(refusal({ source })).toContain(`${file}, line `);
    else {
      const names = layoutOf(readDefinition({ source }).fdt).fields.map(({ name }) => name);
      expect(names.join(' '), file).toBe(fields);
    }
  }
});
