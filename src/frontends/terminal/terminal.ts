import type { EventEmitter } from 'node:events';
import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { Display } from '../../dialog/model/display.js';
import { EtpError } from '../../messages/message.js';
import { terminalMessages } from '../../messages/terminals.js';
import { Canvas, sizeOf } from './canvas.js';
import { KeyboardDisplay } from './keyboard-display.js';
import { type Key, KeyDecoder } from './keys.js';
import { holdsScreen, pictureOf } from './picture.js';

/** How long the rest of an escape sequence may take to arrive. */
const ESCAPE_WAIT_MS = 1000;

/**
 * Runs `work` with this process's terminal as a 3270, and restores the terminal however that ends.
 * When the signal aborts, the user counts as gone.
 */
export async function withTerminal(work: (display: Display) => Promise<void>, signal?: AbortSignal): Promise<void> {
  checkTerminal();
  const terminal = new Terminal();
  const close = (): void => terminal.close();
  signal?.addEventListener('abort', close);
  try {
    if (signal?.aborted) close();
    else terminal.open();
    await work(terminal.display);
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }
}

function checkTerminal(): void {
  if (!process.stdin.isTTY) throw new EtpError(terminalMessages.noTerminal({ stream: 'input' }));
  if (!process.stdout.isTTY) throw new EtpError(terminalMessages.noTerminal({ stream: 'output' }));
  if (process.env.TERM === 'dumb') throw new EtpError(terminalMessages.dumbTerminal());
  const size = sizeOf(process.stdout);
  if (!holdsScreen(size)) throw new EtpError(terminalMessages.tooSmall({ ...size }));
}

/** Node resets its terminals as it exits, and aborts if one has hung up. It passes over those that are closed. */
function closeDeadTerminalsAtExit(): void {
  const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
  process.once('exit', () => {
    for (const descriptor of terminals) if (!isatty(descriptor)) closeSync(descriptor);
  });
}

class Terminal {
  readonly #type = process.env.TERM || 'unknown';
  readonly #decoder = new KeyDecoder(this.#type);
  readonly #removals: (() => void)[] = [];
  #canvas?: Canvas;
  #silence?: NodeJS.Timeout;

  readonly display = new KeyboardDisplay(this.#type, {
    show: (editing, turn) => this.#canvas?.paint(pictureOf(editing, turn, sizeOf(process.stdout))),
    bell: () => this.#canvas?.bell(),
  });

  open(): void {
    const close = (): void => this.close();
    // These stay for good: once the window has been closed, even restoring it fails.
    process.stdin.on('error', close);
    process.stdout.on('error', close);
    // The end of input may come first, and the signal must not then kill the work that is winding up.
    process.on('SIGHUP', close);
    closeDeadTerminalsAtExit();
    this.#acquire();
    // The terminal is restored at once and not when the work ends, so that it is usable if the process is then killed.
    for (const event of ['SIGINT', 'SIGTERM', 'SIGQUIT', 'uncaughtExceptionMonitor', 'exit']) {
      this.#listen(process, event, close);
    }
    this.#listen(process.stdin, 'end', close);
    this.#listen(process.stdin, 'data', (bytes) => this.#read(bytes));
    this.#listen(process.stdout, 'resize', () => this.#redraw());
    this.#listen(process, 'SIGCONT', () => this.#resume());
  }

  close(): void {
    this.display.leave();
    clearTimeout(this.#silence);
    this.#release();
    for (const remove of this.#removals.splice(0)) remove();
  }

  #listen(emitter: EventEmitter, event: string, listener: (bytes: Buffer) => void): void {
    emitter.on(event, listener);
    this.#removals.push(() => emitter.off(event, listener));
  }

  #acquire(): void {
    process.stdin.setRawMode(true).resume();
    this.#canvas = new Canvas(process.stdout);
  }

  #release(): void {
    const canvas = this.#canvas;
    if (!canvas) return;
    this.#canvas = undefined;
    canvas.close();
    process.stdin.setRawMode(false).pause();
  }

  #read(bytes: Buffer): void {
    clearTimeout(this.#silence);
    const silence = setTimeout(() => {
      // After a long stretch of work the rest may be waiting unread, so let input be polled once more.
      setImmediate(() => this.#silence === silence && this.#press(this.#decoder.expire()));
    }, ESCAPE_WAIT_MS).unref();
    this.#silence = silence;
    this.#press(this.#decoder.read(bytes));
  }

  /** Ctrl-C, Ctrl-Z and Ctrl-L act at once. All other keys wait their turn. */
  #press(keys: Key[]): void {
    const actions: Partial<Record<Key['kind'], () => void>> = {
      interrupt: () => this.display.stopWork() || this.close(),
      suspend: () => this.#suspend(),
      redraw: () => this.#redraw(),
    };
    const ordinary: Key[] = [];
    for (const key of keys) {
      const action = actions[key.kind];
      if (action) {
        this.display.press(ordinary.splice(0));
        action();
      } else ordinary.push(key);
    }
    if (ordinary.length > 0) this.display.press(ordinary);
  }

  #redraw(): void {
    this.#canvas?.reset();
    this.display.show();
  }

  #suspend(): void {
    if (!this.#canvas || process.platform === 'win32') return;
    this.#release();
    // The whole job stops, npm included, and the call returns after `fg`: or at once, where no shell controls jobs.
    process.kill(0, 'SIGTSTP');
    this.#acquire();
    this.display.show();
  }

  /** While the job was stopped, the shell had the terminal: its modes, contents and size may all have changed. */
  #resume(): void {
    process.stdin.setRawMode(false).setRawMode(true);
    process.kill(process.pid, 'SIGWINCH');
    this.#redraw();
  }
}
