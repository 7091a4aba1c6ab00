import { spawn } from '@lydell/node-pty';
import headless from '@xterm/headless';
import { onTestFinished, vi } from 'vitest';

const FUNCTION_CODES = [15, 17, 18, 19, 20, 21, 23, 24];

/** What xterm sends for F1 to F12, and for Shift with them. */
export function functionKey(number: number): string {
  const index = (number - 1) % 12;
  if (index < 4) return `\x1b${number > 12 ? '[1;2' : 'O'}${'PQRS'[index]}`;
  return `\x1b[${FUNCTION_CODES[index - 4]}${number > 12 ? ';2' : ''}~`;
}

/** Retries `check` until it stops throwing. The time limit is only there to end a hang. */
export function eventually<Result>(check: () => Result | Promise<Result>): Promise<Result> {
  return vi.waitFor(check, { timeout: 30_000, interval: 10 });
}

/** Runs a program in a pseudo-terminal that an xterm emulation reads. It is killed when the test ends. */
export function openPty(
  [program, ...args]: string[],
  { rows = 25, columns = 80, term = 'xterm-256color', env = {} as Record<string, string> } = {},
) {
  const terminal = new headless.Terminal({ rows, cols: columns, allowProposedApi: true });
  const { NO_COLOR: _, ...inherited } = process.env;
  const child = spawn(program, args, { name: term, rows, cols: columns, env: { ...inherited, TERM: term, ...env } });
  let output = '';
  let running = true;
  child.onData((data) => {
    output += data;
    terminal.write(data);
  });
  const exited = new Promise<{ exitCode: number; signal?: number }>((resolve) => {
    child.onExit((status) => {
      running = false;
      terminal.write('', () => resolve(status));
    });
  });
  onTestFinished(async () => {
    if (running) child.kill('SIGKILL');
    await exited;
    terminal.dispose();
  });

  const line = (index: number) => terminal.buffer.active.getLine(terminal.buffer.active.baseY + index);
  /** Every row of the window, at its full width. */
  const lines = () =>
    Array.from({ length: terminal.rows }, (_, index) => line(index)?.translateToString(false, 0, terminal.cols) ?? '');

  return {
    pid: child.pid,
    terminal,
    exited,
    lines,
    /** All that the program has written, escape sequences included. */
    output: () => output,
    /** The 24x80 text, as `frameText` gives it. */
    screen: () =>
      lines()
        .slice(0, 24)
        .map((text) => text.slice(0, 80)),
    cursor: () => ({ row: terminal.buffer.active.cursorY + 1, column: terminal.buffer.active.cursorX + 1 }),
    cell: (row: number, column: number) => line(row - 1)?.getCell(column - 1),
    type: (keys: string) => child.write(keys),
    kill: (signal: string) => child.kill(signal),
    /** Closes the window: the line goes dead, and the program gets SIGHUP. */
    hangUp: () => child.destroy(),
    resize(newRows: number, newColumns: number) {
      terminal.resize(newColumns, newRows);
      child.resize(newColumns, newRows);
    },
    waitFor: (wanted: string | RegExp) =>
      eventually(() => {
        const text = lines().join('\n');
        const found = typeof wanted === 'string' ? text.includes(wanted) : wanted.test(text);
        if (!found) throw new Error(`The terminal does not show ${wanted}:\n${text}`);
      }),
  };
}
