import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { changeStates, claimed, newTask, readState } from '../../src/etp/replicate-state.js';
import { hasEnded, thisProcess } from '../../src/home/process.js';
import { id, makeMaster, makeReplicate, replicate, states, store, transact } from '../support/core.js';
import { openTestSite } from '../support/site.js';

const PROCESS = new URL('../../dist/src/home/process.js', import.meta.url).href;
const TELLS_WHO_IT_IS = `console.log(JSON.stringify((await import('${PROCESS}')).thisProcess())); setInterval(() => {}, 1e6);`;

async function siteInUseBy(process) {
  const site = await openTestSite();
  await makeMaster(site);
  await makeReplicate(site, '20/11');
  await transact(site, [store({ AA: '1' })]);
  await changeStates(site, [id('20/11')], (state) => claimed(site, state, newTask({ ...site, process })));
  return site;
}

test('a task that was killed is taken over, although its parent leaves it a zombie', async () => {
  // The shell becomes `sleep`, which never asks what became of its child.
  const script = '"$0" --input-type=module -e "$1" & exec sleep 600';
  const parent = spawn('sh', ['-c', script, process.execPath, TELLS_WHO_IT_IS], { detached: true });
  onTestFinished(() => void process.kill(-parent.pid, 'SIGKILL'));
  const task = JSON.parse(await once(parent.stdout, 'data'));
  const site = await siteInUseBy(task);
  expect((await replicate(site)).codes).toContain('ETP0456');
  expect(await states(site)).toEqual({ '20/11': 'in-use 1' });

  process.kill(task.pid, 'SIGKILL');
  await vi.waitFor(() => expect(hasEnded(task)).toBe(true), { timeout: 60_000 });
  expect(() => process.kill(task.pid, 0)).not.toThrow();
  expect((await replicate(site)).codes).toContain('ETP0457');
  expect(await states(site)).toEqual({ '20/11': 'ok 0' });
});

test('a task is taken over when a later process has its number, and not when it is on another machine', async () => {
  const earlier = { ...thisProcess(), started: 'before the last boot' };
  const site = await siteInUseBy(earlier);
  expect((await readState(site, id('20/11'))).inUse).toMatchObject(earlier);
  expect((await replicate(site)).codes).toContain('ETP0457');
  expect(await states(site)).toEqual({ '20/11': 'ok 0' });
  expect(thisProcess().started).toMatch(/\d/);
  expect([hasEnded(thisProcess()), hasEnded({ ...earlier, host: 'elsewhere' })]).toEqual([false, false]);
});
