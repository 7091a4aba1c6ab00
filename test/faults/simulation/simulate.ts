import { formatFileId } from '../../../src/adabas/file-id.js';
import { listReplicates } from '../../../src/etp/administration.js';
import { readState, resetInUse } from '../../../src/etp/replicate-state.js';
import { deleteReplicate } from '../../../src/etp/replicates.js';
import type { Site } from '../../../src/etp/site.js';
import { cleanUpLogs } from '../../../src/etp/tasks/cleanup.js';
import { verifyFiles } from '../../../src/etp/verify/verify.js';
import { SPACE } from '../../../src/store/keys.js';
import { id, makeMaster, replicate, states } from '../../support/core.js';
import { Counts } from '../random.js';
import { jobsOf } from './jobs.js';
import { MASTERS, REPLICATES } from './model.js';
import { Violation } from './time.js';
import { type Mutation, World } from './world.js';

const FAULTY_MS = 1500;
/** Who runs side by side, with the longest pause between two of its jobs. */
const ACTORS = [
  ['user', 50],
  ['user', 200],
  ['load', 1500],
  ['task', 300],
  ['task', 600],
  ['continuous', 1500],
  ['cleanUp', 400],
  ['reset', 300],
  ['define', 300],
  ['define', 900],
  ['verify', 1200],
] as const;

/** Runs one seed, and gives a digest of all that happened. A failure names the seed and its last events. */
export async function simulate(seed: number, counts = new Counts(), mutation: Mutation = {}): Promise<string> {
  const world = new World(seed, counts, mutation);
  try {
    await world.time.run(() => play(world));
    return world.time.digest();
  } catch (error) {
    const trace = world.time.trace.slice(-Number(process.env.ETP_TRACE ?? 20)).join('\n');
    error.message = `Seed ${seed}: ${error.message}\nRepeat it with: npm run simulate -- 1 ${seed}\n${trace}`;
    throw error;
  }
}

async function play(world: World): Promise<void> {
  const { time, random, servers } = world;
  const jobs = jobsOf(world);
  const allServersUp = async () => {
    while ([...servers.values()].some(({ life, failing }) => failing || !life?.database)) await time.sleep(50);
  };
  await allServersUp();
  await world.spawn('set-up', async (site) => {
    for (const [name, rest] of Object.entries(MASTERS)) await makeMaster(site, name, rest);
    for (const name of Object.keys(MASTERS)) await jobs.load(site, name);
    for (const name of REPLICATES) if (random.chance(0.5)) await jobs.define(site, name);
  });

  world.isCalm = false;
  time.timer(FAULTY_MS, () => {
    world.isCalm = true;
  });
  await Promise.all(
    ACTORS.map(async ([name, pauseMs]) => {
      for (;;) {
        await time.sleep(random.between(0, pauseMs));
        if (world.isCalm) return;
        await world.spawn(name, (site) => jobs[name](site));
      }
    }),
  );
  // Lets the last stalled and repeated requests arrive.
  await time.sleep(2000);
  for (const server of servers.values()) server.crash();
  await allServersUp();
  await world.spawn('recovery', (site) => converge(world, site));
}

/** It takes no RESET ERROR and no repair, and RESET IN-USE only for a task on another machine. */
async function converge({ model, servers }: World, site: Site): Promise<void> {
  for (const { file } of await listReplicates(site)) {
    if ((await readState(site, file)).inUse?.host === 'there') await resetInUse(site, file);
  }
  if (model.deleting.size > 0) await replicate(site);
  for (const name of model.deleting) {
    // A freed file is not overwritten with another master's records. The operator ends what was begun.
    if ((await readState(site, id(name))).error?.transient === false) await deleteReplicate(site, id(name));
  }
  const { severity, messages } = await replicate(site);
  if (severity !== 'info') throw new Violation(`the last task says: ${messages.map(({ text }) => text).join(' ')}`);
  for (const [name, state] of Object.entries(await states(site))) {
    if (state !== 'ok 0') throw new Violation(`replicate ${name} stays at ${state}`);
  }
  for await (const finding of verifyFiles(site)) {
    if (!finding.sound) throw new Violation(`verify says: ${finding.messages[0].text}`);
  }
  for (const { log, kept } of (await cleanUpLogs(site)).logs) {
    if (kept !== 0) throw new Violation(`log ${formatFileId(log)} keeps ${kept} transactions`);
  }
  if (model.loads.some(({ size, waiting }) => waiting.size > 0 && waiting.size < size)) {
    throw new Violation('a load is there in part');
  }
  for (const { dbid, durable } of servers.values()) {
    const left = [SPACE.log, SPACE.garbage, SPACE.loadJournal].filter((space) => durable.under(space).length > 0);
    if (left.length > 0) throw new Violation(`database ${dbid} is left with keys that start with ${left.join(', ')}`);
  }
}
