import type { Size } from './view.js';

/** The alternate screen, without a cursor and without wrapping. */
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l';
const LEAVE = '\x1b[?7h\x1b[?25h\x1b[?1049l';
const ERASE_REST = '\x1b[K';
const QUIT_KEYS = ['q', 'Q', '\x03', '\x04'];

/**
 * Rewrites only the lines that have changed, each in its place. Ink's own output clears the whole terminal for every
 * frame that is as tall as it, and shows nothing where CI is set.
 */
export class Screen {
  private shown: (string | undefined)[] = [];
  private draw: ((size: Size) => string[]) | undefined;

  constructor(private readonly onQuit: () => void) {
    process.stdout.write(ENTER);
    process.stdout.on('resize', this.resized);
    process.on('exit', this.close).on('SIGHUP', onQuit);
    if (process.stdin.isTTY) process.stdin.setRawMode(true).on('data', this.typed).on('error', onQuit);
  }

  show(draw: (size: Size) => string[]): void {
    this.draw = draw;
    // A terminal that was never given a size reports 0.
    const rows = process.stdout.rows || 24;
    // The last column stays free: erasing the rest of a full line would take its last character too.
    const lines = draw({ rows, columns: Math.max(1, (process.stdout.columns || 80) - 1) });
    const next = Array.from({ length: rows }, (_, row) => lines[row] ?? '');
    const changes = next.map((line, row) => (line === this.shown[row] ? '' : `\x1b[${row + 1};1H${line}${ERASE_REST}`));
    this.shown = next;
    process.stdout.write(changes.join(''));
  }

  readonly close = (): void => {
    process.off('exit', this.close).off('SIGHUP', this.onQuit);
    process.stdout.off('resize', this.resized).write(LEAVE);
    if (process.stdin.isTTY) process.stdin.off('data', this.typed).pause().setRawMode(false);
  };

  private readonly resized = (): void => {
    this.shown = [];
    if (this.draw !== undefined) this.show(this.draw);
  };

  private readonly typed = (keys: Buffer): void => {
    // A function key's sequence can have a Q in it.
    if (keys[0] !== 0x1b && QUIT_KEYS.some((key) => keys.includes(key))) this.onQuit();
  };
}
