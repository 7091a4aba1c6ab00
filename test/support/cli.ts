import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';

/** The built program, as the start of a command line. `npm test` builds it first. */
export const ETP = [process.execPath, fileURLToPath(new URL('../../dist/bin/etp.js', import.meta.url))];

export interface Outcome {
  /** Null if a signal ended the process. */
  status: number | null;
  stdout: string;
  stderr: string;
}

interface RunOptions {
  input?: string | Buffer;
  env?: Record<string, string | undefined>;
}

export type Cli = ReturnType<typeof openCli>;

/** A scratch folder with a home in it, where `etp` runs. Folder and processes go when the test ends. */
export function openCli() {
  const folder = mkdtempSync(join(tmpdir(), 'etp-'));
  const home = join(folder, 'home');
  const started: { kill(signal: NodeJS.Signals): unknown; ended: Promise<Outcome> }[] = [];
  onTestFinished(async () => {
    for (const one of started) one.kill('SIGKILL');
    await Promise.all(started.map((one) => one.ended));
    rmSync(folder, { recursive: true, force: true });
  });

  /** Starts `etp` with its standard input open. A string of arguments is split at blanks. */
  function start(words: string | string[], { env = {} }: Pick<RunOptions, 'env'> = {}) {
    const args = typeof words === 'string' ? words.split(' ').filter(Boolean) : words;
    const unset = { NO_COLOR: undefined, FORCE_COLOR: undefined, ETP_DEBUG: undefined };
    const child = spawn(ETP[0], [ETP[1], ...args], {
      cwd: folder,
      env: { ...process.env, ...unset, ETP_HOME: home, ...env },
    });
    const seen = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        seen[stream] += text;
      });
    }
    // A command may end without reading all of its input.
    child.stdin.on('error', () => {});
    const running = {
      child,
      /** What it has printed so far. */
      seen,
      ended: new Promise<Outcome>((resolve) => child.on('close', (status) => resolve({ status, ...seen }))),
      kill: (signal: NodeJS.Signals) => child.kill(signal),
      /** The time limit is only there to end a hang. */
      waitFor: (wanted: string | RegExp, stream: keyof typeof seen = 'stdout') =>
        vi.waitFor(() => expect(seen[stream], seen.stderr).toMatch(wanted), { timeout: 60_000, interval: 10 }),
    };
    started.push(running);
    return running;
  }

  function run(words: string | string[], options: RunOptions = {}): Promise<Outcome> {
    const { child, ended } = start(words, options);
    child.stdin.end(options.input);
    return ended;
  }

  /** Runs a command that must succeed, and gives its standard output. */
  async function succeed(words: string | string[], options: RunOptions = {}): Promise<string> {
    const { status, stdout, stderr } = await run(words, options);
    expect(status, `etp ${words}\n${stderr}${stdout.slice(-2000)}`).toBe(0);
    return stdout;
  }

  return {
    folder,
    home,
    start,
    run,
    succeed,
    /** The records of a file, in ISN order. */
    records: async (file: string) => parseLines(await succeed(['file', 'unload', file])),
    /** Puts a file in the folder, and gives its path. */
    write(name: string, content: string | Buffer): string {
      writeFileSync(join(folder, name), content);
      return join(folder, name);
    },
  };
}

export function jsonLines(values: unknown[]): string {
  return values.map((value) => `${JSON.stringify(value)}\n`).join('');
}

export function parseLines(text: string) {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}
