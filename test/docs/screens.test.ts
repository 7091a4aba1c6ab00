import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ETP, openCli } from '../support/cli.js';
import { eventually, openPty } from '../support/pty.js';
import { drawScreen } from './picture.js';

const STOPPED_CLOCK = `--import=data:text/javascript,Date.now=()=>${Date.UTC(2026, 0, 5, 9)}`;

const filled = (lines: string[]) => lines.map((line) => line.trimEnd()).filter(Boolean);

// After a change of these screens: npm test -- -u test/docs/screens
test("the README's menu and picture are what the demo shows", async () => {
  const pty = openPty([ETP[0], STOPPED_CLOCK, ETP[1], 'demo', '--home', openCli().home]);
  const [, menu] = /```\n(.*?)```/s.exec(readFileSync('README.md', 'utf8'));
  await eventually(() => expect(filled(pty.screen())).toEqual(filled(menu.split('\n'))));

  pty.type('display replicate * *\r');
  await pty.waitFor('Replicate file definitions');
  pty.type('x');
  await pty.waitFor(/! x +20 /i);
  await eventually(() => expect(pty.cursor()).toEqual({ row: 8, column: 12 }));
  await expect(drawScreen(pty, "The demo's replicates in a selection window")).toMatchFileSnapshot(
    '../../docs/screen.svg',
  );
});
