import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import type { Cli } from './cli.js';
import { eventually } from './pty.js';

/**
 * Connects s3270 to a loopback port, and waits for the first screen. It is killed when the test ends.
 * Call `needsProgram('s3270')` first.
 */
export async function openS3270(
  port: number,
  { model = '3279-2', codePage = 'cp037', enhanced = true, extended = true, tls = false, args = [] as string[] } = {},
) {
  // Without aidWait, a key that starts long work returns at once. `press` does the waiting.
  const settings = ['-utf8', '-model', model, '-codepage', codePage, '-clear', 'aidWait'];
  const child = spawn('s3270', [...settings, ...args], { stdio: ['pipe', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  const kill = async () => {
    child.kill('SIGKILL');
    await closed;
  };
  onTestFinished(kill);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let status: string[] = [];

  /** Runs one of s3270's actions, and gives the lines that it prints. */
  async function run(action: string): Promise<string[]> {
    child.stdin.write(`${action}\n`);
    const data: string[] = [];
    for (;;) {
      const { value: line, done } = await lines.next();
      if (done || line === 'error') throw new Error(`s3270 failed at ${action}: ${data.join('\n')}`);
      if (line === 'ok') return data;
      if (line.startsWith('data: ')) data.push(line.slice('data: '.length));
      else status = line.split(' ');
    }
  }

  /** The text, as `frameText` gives it. */
  const screen = () => run('Ascii()');
  async function state() {
    await run('');
    const [keyboard, , , connection, , , , , row, column] = status;
    const cursor = { row: Number(row) + 1, column: Number(column) + 1 };
    return { locked: keyboard !== 'U', connected: connection !== 'N', cursor };
  }

  await run(`Connect(${tls ? 'L:' : ''}${enhanced ? '' : 'N:'}${extended ? '' : 'S:'}127.0.0.1:${port})`);
  await run('Wait(30,Unlock)');
  return {
    run,
    screen,
    state,
    kill,
    type: (text: string) => run([...text].map((character) => `Key(U+${hex(character)})`).join(' ')),
    /** Presses `ENTER`, `CLEAR`, `PF3` or `PA1`, and waits until the keyboard is free again or the host has gone. */
    async press(key: string) {
      await run(key.replace(/^(\D+)(\d*)$/, '$1($2)'));
      await run('Wait(30,Unlock)').catch(async (error) => {
        if ((await state()).connected) throw error;
      });
    },
    waitFor: (wanted: string) =>
      eventually(async () => {
        const text = (await screen()).join('\n');
        if (!text.includes(wanted)) throw new Error(`s3270 does not show ${wanted}:\n${text}`);
      }),
  };
}

const hex = (character: string) => character.charCodeAt(0).toString(16).padStart(4, '0');

/** Starts `etp serve` on a free port, and waits until it is ready. */
export async function serveTn3270(cli: Cli, ...args: string[]) {
  const server = cli.start(['serve', '--tn3270', '0', ...args]);
  await server.waitFor(/^ready .*\n/);
  return { server, port: Number(/tn3270=[\d.]+:(\d+)/.exec(server.seen.stdout)?.[1]) };
}
