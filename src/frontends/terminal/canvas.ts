import type { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';
import type { WriteStream } from 'node:tty';
import type { Widgets } from 'blessed';
import { cellText } from '../../dialog/model/cells.js';
import { COLUMNS, type Colour, ROWS } from '../../dialog/model/display.js';
import { blessed, DESCRIPTION } from './blessed.js';
import type { Picture, Size, Span } from './picture.js';

// Mostly the bright ones, as plain blue is hard to read on black.
const COLOUR_CODES: Record<Colour, number> = {
  blue: 94,
  red: 91,
  pink: 95,
  green: 32,
  turquoise: 36,
  yellow: 93,
  white: 97,
};

// Without wrapping, a character in the last cell cannot scroll the screen.
const WRAP_OFF = '\x1b[?7l';
const WRAP_ON = '\x1b[?7h';

/** A serial line reports no size. */
export function sizeOf(output: WriteStream): Size {
  return { rows: output.rows || ROWS, columns: output.columns || COLUMNS };
}

/** blessed would end the process on a signal, with a transaction in hand. */
function withoutProcessListeners<Result>(make: () => Result): Result {
  const emitter: EventEmitter = process;
  const events = ['SIGINT', 'SIGTERM', 'SIGQUIT', 'uncaughtException', 'exit'];
  const before = new Set(events.flatMap((event) => emitter.listeners(event)));
  const result = make();
  for (const event of events) {
    for (const listener of emitter.listeners(event)) {
      if (!before.has(listener)) emitter.off(event, listener as () => void);
    }
  }
  return result;
}

/** The terminal's alternate screen, from construction until `close`. */
export class Canvas {
  readonly #output: WriteStream;
  readonly #screen: Widgets.Screen;
  readonly #box: Widgets.BoxElement;
  readonly #coloured = !process.env.NO_COLOR;

  constructor(output: WriteStream) {
    this.#output = output;
    // blessed gets no keyboard: it loses sequences that arrive in pieces, and knows no F13 to F24.
    const program = blessed.program({ input: new PassThrough(), output: output as never, terminal: DESCRIPTION });
    this.#screen = withoutProcessListeners(() => blessed.screen({ program, forceUnicode: true }));
    // Otherwise signs such as £ and ° are sent in the line-drawing character set.
    Object.assign(this.#screen.tput, { brokenACS: true });
    // A resize is ours to handle, so that a picture made for the old size never shows.
    program.removeAllListeners('resize');
    const style = this.#coloured ? { bg: 'black' } : {};
    this.#box = blessed.box({ parent: this.#screen, tags: false, wrap: false, style });
    program.write(WRAP_OFF);
    this.reset();
  }

  /** Takes the window's size anew, and forgets what it shows. */
  reset(): void {
    const { rows, columns } = sizeOf(this.#output);
    Object.assign(this.#screen.program, { rows, cols: columns });
    this.#screen.program.csr(0, rows - 1);
    this.#screen.realloc();
  }

  paint({ spans, cursor }: Picture): void {
    const { program } = this.#screen;
    const rows = Array.from({ length: ROWS + 1 }, (_, index) => spans.filter(({ row }) => row === index + 1));
    this.#box.setContent(rows.map((row) => this.#line(row)).join('\n'));
    program.hideCursor();
    this.#screen.render();
    if (cursor) {
      program.cup(cursor.row - 1, cursor.column - 1);
      program.showCursor();
    }
    program.flush();
  }

  bell(): void {
    this.#screen.program.write('\x07');
  }

  close(): void {
    this.#screen.program.write(WRAP_ON);
    this.#screen.destroy();
  }

  #line(spans: Span[]): string {
    let line = '';
    let nextColumn = 1;
    for (const { column, text, colour, bold } of spans) {
      const codes = [0, ...(bold ? [1] : []), ...(this.#coloured ? [COLOUR_CODES[colour]] : [])];
      line += `${' '.repeat(Math.max(0, column - nextColumn))}\x1b[${codes.join(';')}m${cellText(text)}\x1b[m`;
      nextColumn = column + text.length;
    }
    return line;
  }
}
