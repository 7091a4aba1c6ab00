import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ETP } from './cli.js';

/** A page's `sh` blocks, each with the `text` block that follows it at once and shows its output. */
export function stepsOf(page: string): { script: string; shown?: string }[] {
  const blocks = readFileSync(page, 'utf8').matchAll(/```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?/gs);
  return [...blocks].map(([, script, shown]) => ({ script, shown }));
}

/** Runs commands in the test's folder, beside the demo's data. Gives all that a user would see. */
export function runScript(cli, script: string): string {
  cpSync('data', join(cli.folder, 'data'), { recursive: true });
  const functions = `etp() { '${ETP[0]}' '${ETP[1]}' "$@"; }\nmktemp() { echo '${cli.home}'; }`;
  const { status, stdout } = spawnSync('bash', ['-ec', `exec 2>&1\n${functions}\n${script}`], {
    cwd: cli.folder,
    env: { ...process.env, ETP_HOME: cli.home, FORCE_COLOR: undefined },
    encoding: 'utf8',
  });
  expect(status, script + stdout).toBe(0);
  return stdout;
}
