// Runs one of the seeded fault tests with as many seeds as asked.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const KINDS = ['simulation', 'kills', 'damage'];
const words = process.argv.slice(2);
const kind = KINDS.includes(words[0]) ? words.shift() : KINDS[0];
const [count = '1000', first = '1', ...rest] = words;
if (rest.length > 0 || ![count, first].every((word) => /^[1-9]\d{0,8}$/.test(word))) {
  console.error(`Usage: npm run simulate -- [${KINDS.join('|')}] [COUNT [FIRST_SEED]]`);
  process.exit(2);
}
const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/vitest.config.ts'];
const { status } = spawnSync(process.execPath, [...vitest, `test/faults/${kind}.test.ts`, '-t', 'seeded'], {
  cwd: fileURLToPath(new URL('../..', import.meta.url)),
  env: { ...process.env, ETP_SEEDS: count, ETP_FIRST_SEED: first },
  stdio: 'inherit',
});
process.exit(status ?? 1);
