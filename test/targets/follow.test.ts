import { setMaxListeners } from 'node:events';
import timers from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { replicateContinuously } from '../../src/etp/tasks/continuous.js';
import { streamAt } from '../../src/home/nats-scheme.js';
import { follow } from '../../src/targets/nats/follow/follower.js';
import { openCli } from '../support/cli.js';
import { interceptRuns, load, only, recordsOf, replicate, store, transact } from '../support/core.js';
import { PASSWORD } from '../support/servers.js';
import { openBranch, openHeadOffice } from './following.js';
import { eventually, natsForTests, startCluster } from './nats.js';

const isWestern = ({ AL }) => AL === 'D' || AL === 'F';
const sleep = (ms, signal) => timers.setTimeout(ms, undefined, { signal }).catch(() => {});
const sequenceOf = async ({ site }) => (await site.target(20).confirmation(11))?.last.sequence;

describe('etp follow', () => {
  const nats = natsForTests();

  test('keeps a read-only file, shows in the status, waits for etp publish, and can be ended', async () => {
    const stream = nats.createStream();
    const { site, model } = await openHeadOffice(stream.url);
    const cli = openCli();
    const status = async () => JSON.parse(await cli.succeed('status --json'));
    const change = { input: '{"ops":[{"op":"store","file":"20/31","record":{}}]}\n' };
    expect(await cli.succeed(['db', 'add', '50', stream.url])).not.toContain(PASSWORD);
    await cli.succeed('follow 20/31=50/11 --range D --range 20/31=E..F --until-current');
    expect((await cli.run('apply -', change)).stderr).toContain('is a replicate');
    await model.run(10);
    await replicate(site);
    const pending =
      model.history.length - 1 - (await stream.publications())[0][0].replicates[0].confirmation.last.sequence;
    expect(await status()).toEqual([
      { replicate: '20/31', master: '50/11', state: 'ok', pending, confirmed: expect.stringMatching(/^\w{16}$/) },
    ]);
    await stream.purge();
    const follower = cli.start('follow');
    await follower.waitFor('ETP1172 File 20/31 has fallen behind', 'stderr');
    expect(await cli.succeed('status')).toMatch(
      /^Stream 50 {2}nats:\/\/etp:\*\*\*@.*\n.*20\/31 {2}follows 50\/11 {2}partial {2}error.*\n.*ETP1172/,
    );
    const monitor = await cli.succeed('monitor');
    expect(monitor).toMatch(/^20\/31 +50\/11 +error +[1-9]\d* .*\n(.*\n)+follower .*\n(.*\n)+.* 20\/31 +ETP1172/m);
    expect(await cli.succeed(['publish', '--home', site.path])).toContain(`${model.current().length} records`);
    await follower.waitFor('ETP1175', 'stderr');
    expect(await cli.records('20/31')).toEqual(model.current().filter(isWestern));
    expect((await cli.run('db remove 50')).stderr).toContain('ETP1177');
    await cli.succeed('follow --end 20/31');
    expect((await follower.ended).status).toBe(0);
    await cli.succeed('apply -', change);
    expect(await status()).toEqual([]);
  });

  test('refuses bad arguments, and stores nothing of them', async () => {
    const stream = nats.createStream();
    await openHeadOffice(stream.url);
    const cli = openCli();
    await cli.succeed(['db', 'add', '50', stream.url]);
    for (const [words, status, text] of [
      ['follow 20/11 --range D', 2, 'with its source'],
      ['follow 20/11=50/11 --range F..D', 1, 'F'],
      ['follow 50/12=50/11', 1, 'ETP1157'],
      ['follow', 2, 'follows nothing yet'],
    ]) {
      expect(await cli.run(words)).toMatchObject({ status, stderr: expect.stringContaining(text) });
    }
  });

  test('a follower that is killed has whole transactions, and goes on from there', async () => {
    const stream = nats.createStream();
    const { site, model } = await openHeadOffice(stream.url);
    const branch = await openBranch(stream.url);
    await branch.catchUp();
    // The follower must hold the home, so that the kill hits its commits.
    await branch.site.close();
    const cli = openCli();
    const reached = [];
    for (let round = 0; round < 3; round++) {
      const follower = cli.start(['follow', '--home', branch.site.path]);
      await follower.waitFor('ETP1175', 'stderr');
      await model.run(40);
      const onProgress = ({ transactions }) => transactions > 5 + 5 * round && follower.kill('SIGKILL');
      await replicate(site, { skipEts: 0 }, { onProgress });
      expect((await follower.ended).status).toBeNull();
      await branch.site.reopen();
      reached.push([await sequenceOf(branch), model.history.length - 1]);
      expect(await branch.records()).toEqual(model.history[await sequenceOf(branch)]);
      await branch.site.close();
    }
    expect(reached.some(([own, head]) => own < head)).toBe(true);
    await branch.site.reopen();
    expect([await branch.catchUp(), await branch.records()]).toEqual([['ETP1175'], model.current()]);
  });

  test('a follower that is stopped within a copy cannot be read, and goes on with that copy', async () => {
    const stream = nats.createStream();
    const { site, publish } = await openHeadOffice(stream.url);
    await load(
      site,
      '10/11',
      Array.from({ length: 2100 }, (_, at) => ({ isn: 100 + at, AQ: [{ AT: Array(100).fill(123_456_789) }] })),
    );
    await publish();
    await transact(site, [store({ AE: 'LATER' })]);
    await replicate(site);
    const branch = await openBranch(stream.url);
    const dying = interceptRuns(branch.site, (_, apply) => apply().then(() => Promise.reject(new Error('killed'))));
    await expect(branch.catchUp(dying)).rejects.toThrow('killed');
    await expect(branch.records()).rejects.toThrow('initial copy has not ended');
    await branch.site.reopen();
    expect([await branch.catchUp(), await branch.records()]).toEqual([['ETP1175'], await recordsOf(site, '10/11')]);
  });
});

test('a cluster of three loses its leader in mid-stream, and ten followers converge', async (context) => {
  const cluster = await startCluster(context);
  const stream = cluster.createStream('?timeout=2');
  const { site, model } = await openHeadOffice(stream.url);
  const stop = new AbortController();
  const { signal } = stop;
  setMaxListeners(0, signal);
  const [branches, troubles] = [[], []];
  const onMessage = ({ response }) => response && troubles.push(response);
  const running = [replicateContinuously({ ...site, sleep }, { signal, onMessage })];
  try {
    for (let at = 0; at < 10; at++) {
      const branch = await openBranch(stream.url, at % 2 ? only('D', 'F') : {});
      const target = await streamAt(branch.site.remotes, 50);
      running.push(follow({ ...branch.site, sleep }, target, { from: 50, into: 20, signal, notify: onMessage }));
      branches.push(branch);
    }
    const converge = () =>
      eventually(async () =>
        expect(await Promise.all(branches.map(sequenceOf))).toEqual(Array(10).fill(model.history.length - 1)),
      );
    await converge();
    const { config, cluster: before } = await eventually(stream.info);
    await model.run(40);
    await Promise.all([model.run(80), cluster.servers[before.leader].stop()]);
    await converge();
    expect([config.num_replicas, troubles.length > 0]).toEqual([3, true]);
    expect((await eventually(stream.info)).cluster.leader).not.toBe(before.leader);
    for (const [at, branch] of branches.entries()) {
      expect(await branch.records()).toEqual(at % 2 ? model.current().filter(isWestern) : model.current());
    }
    const { stream: published } = await streamAt(site.remotes, 50);
    const numbers = [];
    for await (const { entries } of published.read(await published.span())) numbers.push(entries[0].link.number);
    expect(numbers).toEqual(numbers.map((_, at) => at + 1));
  } finally {
    stop.abort();
    await Promise.all(running);
  }
});
