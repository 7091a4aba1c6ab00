import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { runDialog } from '../../src/dialog/controller.js';
import { replicateStatuses } from '../../src/etp/status.js';
import { ETP, openCli } from '../support/cli.js';
import { openBusySite } from '../support/dialog.js';
import { programFor } from '../support/programs.js';
import { eventually, functionKey, openPty } from '../support/pty.js';
import { openS3270 } from '../support/s3270.js';
import { listeningServer } from './tn3270-server.js';

const TO_RESTART_INTERVAL = 6;

async function statusOf(cli) {
  return JSON.parse(await cli.succeed('status --json')).map(({ state, pending }) => `${state} ${pending}`);
}

test('in a pseudo-terminal, the demo goes from the main menu through a replication to exit', async () => {
  const cli = openCli();
  const pty = openPty([...ETP, 'demo', '--home', cli.home]);
  await pty.waitFor('Maintain master');
  await eventually(() => expect(pty.cursor()).toEqual({ row: 22, column: 15 }));
  expect(await cli.records('20/11')).not.toEqual(await cli.records('10/11'));

  pty.type('r\r');
  await pty.waitFor('First replicate DB');
  pty.type('\r');
  await pty.waitFor('Replication ended');
  pty.type(functionKey(2));
  await pty.waitFor('Maintain master');
  pty.type(functionKey(3));

  expect((await pty.exited).exitCode).toBe(0);
  expect(pty.terminal.buffer.active.type).toBe('normal');
  expect(await statusOf(cli)).toEqual(['ok 0', 'ok 0']);
  expect(await cli.records('20/11')).toEqual(await cli.records('10/11'));
});

test('closing the window ends a self-restarting task, and leaves nothing in use', async () => {
  const site = await openBusySite();
  await site.close();
  const pty = openPty([...ETP, '--home', site.path]);
  await pty.waitFor('Maintain master');
  pty.type(`r\r${'\t'.repeat(TO_RESTART_INTERVAL)}01:00:00\r`);
  await pty.waitFor('Replicate database summary');
  pty.hangUp();
  expect((await pty.exited).signal).toBe(0);
  await site.reopen();
  expect((await replicateStatuses(site)).map(({ state }) => state)).toEqual(['ok', 'ok']);
});

test('a dropped emulator ends its self-restarting task, and leaves nothing in use', async (context) => {
  programFor(context, 's3270');
  const site = await openBusySite();
  let waiting = false;
  site.sleep = async (durationMs, signal) => {
    waiting = true;
    await sleep(durationMs, undefined, { signal }).catch(() => {});
  };
  const { port, outcomes, notices } = await listeningServer({
    dialog: (display, signal) => runDialog({ site, display, printPath: site.printPath, signal }),
  });
  const terminal = await openS3270(port);
  await terminal.type('r');
  await terminal.press('ENTER');
  await terminal.run(`${'Tab() '.repeat(TO_RESTART_INTERVAL)}String(01:00:00) Enter()`);
  await eventually(() => expect(waiting).toBe(true));
  expect(outcomes).toEqual([]);

  await terminal.kill();
  await eventually(() => expect(outcomes).toHaveLength(1));
  expect(notices).toEqual([]);
  expect((await replicateStatuses(site)).map(({ state, pending }) => `${state} ${pending}`)).toEqual(['ok 0', 'ok 0']);
});
