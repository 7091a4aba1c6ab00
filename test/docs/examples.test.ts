import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ETP, openCli } from '../support/cli.js';
import { runScript, stepsOf } from '../support/pages.js';
import { programFor } from '../support/programs.js';
import { functionKey, openPty } from '../support/pty.js';

const timeless = (text: string) => text.replace(/\d{4}-\d\d-\d\d \d\d:[\d:.]+|\b[0-9A-F]{16}\b| +\d+ s behind/g, '');

/** An output that starts with `...` shows only its end. */
function follow(cli, steps) {
  for (const { script, shown } of steps) {
    const output = timeless(runScript(cli, script));
    if (shown === undefined) continue;
    const wanted = timeless(shown.replace(/^\.\.\./, ''));
    expect(shown.startsWith('...') ? output.slice(-wanted.length) : output).toBe(wanted);
  }
}

test("the README's five commands lead from a DDM to a SELECT", (context) => {
  programFor(context, 'sqlite3');
  const steps = stepsOf('README.md');
  expect(steps.map(({ script, shown }) => [script.match(/^(etp|sqlite3) /gm).length, !!shown])).toEqual([[5, true]]);
  follow(openCli(), steps);
});

test('the tutorial prints what it shows, and its screens and server do what it says', async (context) => {
  programFor(context, 'sqlite3');
  const cli = openCli();
  const steps = stepsOf('docs/tutorial.md');
  expect(steps.filter(({ shown }) => shown)).toHaveLength(5);
  const deck = steps.findIndex(({ script }) => script.includes('REPLICATE TRANSACTIONS'));
  follow(cli, steps.slice(0, deck));

  const pty = openPty([...ETP, '--home', cli.home]);
  for (const [keys, shows] of [
    ['', 'Maintain master'],
    ['X\r\r', /10\/21 +30\/21 +behind/],
    [`${functionKey(2)}R\r\r`, '1 transaction applied'],
    [functionKey(2), 'Maintain master'],
  ] as const) {
    pty.type(keys);
    await pty.waitFor(shows);
  }
  pty.type(functionKey(3));
  expect((await pty.exited).exitCode).toBe(0);
  follow(cli, steps.slice(deck));

  const [, serve] = /^etp (serve .*)/m.exec(readFileSync('docs/tutorial.md', 'utf8'));
  await cli.start(serve.replace(/\b\d{4,}(?= |$)/g, '0')).waitFor(/^ready/);
  await cli.succeed('apply -', { input: '{"ops":[{"op":"delete","file":"10/21","isn":4}]}' });
  await expect.poll(async () => (await cli.records('30/21')).map(({ isn }) => isn), { timeout: 60_000 }).toEqual([1]);
});
