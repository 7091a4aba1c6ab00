// tsc never removes the output of a source file that is gone, and `npm pack` would ship it.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

for (const path of existsSync('dist') ? readdirSync('dist', { recursive: true }) : []) {
  const stem = /^((?:src|screens)\b.*)\.(js|d\.ts)$/.exec(path)?.[1];
  if (stem !== undefined && !existsSync(`${stem}.ts`) && !existsSync(`${stem}.tsx`)) rmSync(join('dist', path));
}
