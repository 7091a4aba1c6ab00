import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { frameText } from '../../src/dialog/model/display.js';
import { eventually, functionKey, openPty } from '../support/pty.js';
import { sampleFrame } from './frames.mjs';

const SAMPLE = fileURLToPath(new URL('sample-terminal.mjs', import.meta.url));

async function start(options = {}) {
  const pty = openPty([process.execPath, SAMPLE], options);
  await pty.waitFor('Last');
  return pty;
}

const showsSample = (pty, message?) => eventually(() => expect(pty.screen()).toEqual(frameText(sampleFrame(message))));

describe('drawing', () => {
  test.each(['xterm-256color', 'tmux', 'tmux-256color', 'screen', 'linux', 'no-such-terminal'])(
    'under %s it shows the frame, last cell and tags included, and leaves nothing behind',
    async (term) => {
      const pty = await start({ term, rows: 24, env: { LANG: 'C' } });
      await showsSample(pty);
      await eventually(() => expect(pty.cursor()).toEqual({ row: 3, column: 8 }));
      pty.type(functionKey(3));
      expect((await pty.exited).exitCode).toBe(0);
      expect(pty.lines().join('').trim()).toBe('Outcome: left');
      expect(pty.output()).not.toMatch(/error|Setulc|secret/i);
    },
  );

  test('fields have the base colour of their protection and intensity, or their own, on black', async () => {
    const pty = await start();
    const colour = (row, column) => pty.cell(row, column).getFgColor() % 8;
    const [red, green, yellow, blue, pink, turquoise, white] = [1, 2, 3, 4, 5, 6, 7];
    expect([colour(3, 2), colour(1, 1), colour(3, 8), colour(3, 17)]).toEqual([blue, white, green, red]);
    const extended = [2, 12, 22, 32, 42, 52, 62].map((column) => colour(6, column));
    expect(extended).toEqual([blue, red, pink, green, turquoise, yellow, white]);
    expect([pty.cell(1, 1).getBgColor(), pty.cell(3, 6).getBgColor(), pty.cell(2, 1).getBgColor()]).toEqual([0, 0, 0]);
  });

  test('NO_COLOR leaves only bold', async () => {
    const pty = await start({ env: { NO_COLOR: '1' } });
    const title = pty.cell(1, 1);
    expect([title.isFgDefault(), title.isBgDefault(), Boolean(title.isBold())]).toEqual([true, true, true]);
  });

  test('escape sequences and wide characters in a frame cannot act', async () => {
    const pty = await start();
    pty.type(functionKey(8));
    await pty.waitFor('?c');
    expect(pty.screen()[20].trim()).toBe('a?[2Jb?1m???????c');
    expect(pty.screen()[0].trim()).toBe('Sample');
  });

  test('a window that gets too small shows a notice, and then the frame again with what was typed', async () => {
    const pty = await start();
    pty.type('AB');
    await pty.waitFor('AB______');
    const before = pty.screen();
    pty.resize(10, 40);
    await eventually(() =>
      expect(pty.lines().join(' ').replace(/ +/g, ' ').trim()).toBe(
        'The terminal is too small: it has 10 rows of 40 columns, and the screens need 24x80. Make the window larger.',
      ),
    );
    pty.resize(1, 2);
    await pty.waitFor(/^Th$/);
    pty.resize(40, 120);
    await pty.waitFor('03/010');
    expect(pty.screen()).toEqual(before);
  });
});

describe('keys', () => {
  test('a line sent at once is worked through frame by frame', async () => {
    const pty = await start();
    pty.type(`Zoë\rtwo\r\nthree\tY\n${functionKey(15)}x\x1bc\x1b2`);
    await pty.waitFor('PA2');
    expect(
      pty
        .screen()
        .slice(8, 15)
        .map((line) => line.trim()),
    ).toEqual([
      'Got ENTER name=Zoë_____.',
      'Got ENTER name=two_____.',
      'Got ENTER name=three___ flag=Y.',
      'Got PF15.',
      'Got CLEAR.',
      'Got PA2.',
      '',
    ]);
  });

  test('the status line shows a refusal, insert mode until Esc, and the cursor', async () => {
    const pty = await start();
    pty.type('\x1b[Ax');
    await pty.waitFor(/ Protected: .* 02\/008$/);
    pty.type('\t\x1b[2~A');
    await pty.waitFor(/ Insert {3}03\/009$/);
    expect(pty.lines()[24]).not.toContain('Protected');
    pty.type('\x1b');
    await pty.waitFor(/ {9}03\/009$/);
  });

  test('a hidden field never reaches the terminal', async () => {
    const pty = await start();
    pty.type('\t\tsesame');
    await pty.waitFor('04/014');
    await showsSample(pty);
  });

  test('Ctrl-C stops busy work, and otherwise leaves', async () => {
    const pty = await start();
    pty.type(functionKey(5));
    await pty.waitFor('X SYSTEM   Ctrl-C stops');
    pty.type('\x03');
    await pty.waitFor('Stopped');
    pty.type('\x03');
    await pty.waitFor('Outcome: gone');
  });
});

describe('ending', () => {
  /** Starts the sample from a shell that then says whether the line's modes are as before. */
  async function startWatched() {
    const script = `before=$(stty -g); sh -c 'echo "pid $$"; exec "$0" "$1"' "$0" "$1"
      echo "status $?"; [ "$before" = "$(stty -g)" ] && echo 'modes kept'; echo done`;
    const pty = openPty(['sh', '-c', script, process.execPath, SAMPLE], { rows: 40 });
    await pty.waitFor('Last');
    return { pty, pid: Number(/pid (\d+)/.exec(pty.output())[1]) };
  }

  function expectRestored({ terminal, output }) {
    expect(terminal.buffer.active.type).toBe('normal');
    expect(terminal.modes).toMatchObject({ wraparoundMode: true, applicationCursorKeysMode: false });
    expect(output().lastIndexOf('[?25h')).toBeGreaterThan(output().lastIndexOf('[?25l'));
  }

  test.each([
    ['a failure of the dialog', functionKey(6), /Failed: thrown by the dialog\s+status 1/],
    ['an uncaught exception', functionKey(7), /Error: thrown from nowhere.*status 1/s],
    ['Ctrl-C', '\x03', /Outcome: gone\s+status 0/],
    ['SIGTERM', undefined, /Outcome: gone\s+status 0/],
    ['SIGHUP', undefined, /Outcome: gone\s+status 0/],
  ])('the terminal is restored after %s', async (cause, keys, outcome) => {
    const { pty, pid } = await startWatched();
    if (keys) pty.type(keys);
    else process.kill(pid, cause);
    await pty.waitFor('done');
    expect(pty.lines().join('\n')).toMatch(outcome);
    expect(pty.lines().join('\n')).toContain('modes kept');
    expectRestored(pty);
  });

  test('a signal during busy work aborts that work and lets it finish', async () => {
    const pty = await start();
    pty.type(functionKey(5));
    await pty.waitFor('Working');
    pty.kill('SIGTERM');
    await pty.waitFor('Outcome: gone');
  });

  test('Ctrl-Z gives the shell its terminal, and fg brings back what was typed, in the new size', async () => {
    const pty = openPty(['sh', '-i'], { rows: 24, env: { PS1: 'prompt> ', NODE: process.execPath, SAMPLE } });
    pty.type('"$NODE" "$SAMPLE"\r');
    await pty.waitFor('Last');
    pty.type('AB\x1a');
    await pty.waitFor(/(Stopped|Suspended).*prompt> /s);
    expectRestored(pty);
    pty.resize(30, 100);
    pty.type('fg\r');
    await pty.waitFor('03/010');
    pty.type('C\r');
    await pty.waitFor('Got ENTER name=ABC_____.');
    pty.type(functionKey(3));
    await pty.waitFor('Outcome: left');
  });

  test('Ctrl-Z does no harm where no shell controls jobs', async () => {
    const pty = await start();
    pty.type('A\x1aB\r');
    await pty.waitFor('Got ENTER name=AB______.');
  });
});

describe('refusing to start', () => {
  test('without a terminal it says so', () => {
    const { stdout } = spawnSync(process.execPath, [SAMPLE], { encoding: 'utf8' });
    expect(stdout).toBe('Failed: ETP0800 The maintenance utility needs a terminal, and standard input is not one.\n');
  });

  test.each([
    [{ rows: 23 }, 'ETP0802 The terminal is too small: it has 23 rows of 80 columns'],
    [{ columns: 79 }, 'ETP0802 The terminal is too small: it has 25 rows of 79 columns'],
    [{ term: 'dumb' }, 'ETP0801'],
  ])('with %o it says why, in plain text', async (options, text) => {
    const pty = openPty([process.execPath, SAMPLE], options);
    await pty.waitFor(text);
    expect(pty.output()).not.toContain('\x1b');
  });
});
