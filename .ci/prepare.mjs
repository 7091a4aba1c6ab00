// Installs and builds what is missing, so that `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

function npm(command) {
  // Standard output is kept for the program that runs next.
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const receipt = 'node_modules/.installed';
const wanted = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');
if (!existsSync(receipt) || readFileSync(receipt, 'utf8') !== wanted) {
  npm('ci --include=dev --no-audit --no-fund --loglevel=error');
  writeFileSync(receipt, wanted);
}
npm('run --silent build');
