import { expect, test } from 'vitest';
import { ETP, openCli } from '../support/cli.js';
import { maskTime, openScriptSite, playScript, scripts } from '../support/keystrokes.js';
import { programFor } from '../support/programs.js';
import { eventually, functionKey, openPty } from '../support/pty.js';
import { openS3270, serveTn3270 } from '../support/s3270.js';

/** What xterm sends for each editing key, and what s3270 calls it. */
const EDITING_KEYS = {
  tab: ['\t', 'Tab()'],
  backTab: ['\x1b[Z', 'BackTab()'],
  home: ['\x1b[H', 'Home()'],
  up: ['\x1b[A', 'Up()'],
  down: ['\x1b[B', 'Down()'],
  right: ['\x1b[C', 'Right()'],
  left: ['\x1b[D', 'Left()'],
  eraseToEnd: ['\x0b', 'EraseEOF()'],
};

function xtermBytes({ character, key, motion, erasure }) {
  if (key) return key.startsWith('PF') ? functionKey(Number(key.slice(2))) : { ENTER: '\r', CLEAR: '\x1bc' }[key];
  return character ?? EDITING_KEYS[motion ?? erasure][0];
}

function pressOn(terminal, { character, key, motion, erasure }) {
  if (key) return terminal.press(key);
  return character ? terminal.type(character) : terminal.run(EDITING_KEYS[motion ?? erasure][1]);
}

/** The controller's screens for a script, and a fresh home in which the built program can repeat it. */
async function prepare(script) {
  const expected = await playScript(await openScriptSite(), script);
  const site = await openScriptSite();
  await site.close();
  return { expected, home: site.path };
}

test.for(scripts)('a pseudo-terminal shows the screens of the controller for $name', async (script) => {
  const { expected, home } = await prepare(script);
  const pty = openPty([...ETP, '--home', home]);
  await pty.waitFor('Command ===>');
  for (const [index, { keys }] of script.steps.entries()) {
    pty.type(keys.map(xtermBytes).join(''));
    await eventually(() => {
      expect(pty.lines()[24]).not.toContain('X SYSTEM');
      expect({ lines: maskTime(pty.screen()), cursor: pty.cursor() }, `step ${index + 1}`).toEqual(expected[index]);
    });
  }
});

test.for(scripts)('s3270 shows the screens of the controller for $name', async (script, context) => {
  programFor(context, 's3270');
  const { expected, home } = await prepare(script);
  const terminal = await openS3270((await serveTn3270(openCli(), '--home', home)).port);
  for (const [index, { keys }] of script.steps.entries()) {
    for (const key of keys) await pressOn(terminal, key);
    const [lines, { cursor }] = [await terminal.screen(), await terminal.state()];
    expect({ lines: maskTime(lines), cursor }, `step ${index + 1}`).toEqual(expected[index]);
  }
});
