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

  pty.type('R\r');
  await pty.waitFor('User-specific ET data');
  pty.type(`${'\t'.repeat(6)}00:00:10`);
  await eventually(() => expect(pty.cursor()).toEqual({ row: 14, column: 55 }));
  await expect(drawScreen(pty, 'Replicate transactions')).toMatchFileSnapshot('../../docs/screen.svg');
});
