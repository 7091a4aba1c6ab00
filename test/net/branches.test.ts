import { expect, onTestFinished, test, vi } from 'vitest';
import { connectAdatcp } from '../../src/net/adatcp/client.js';
import { jsonLines, openCli } from '../support/cli.js';
import { ET, hold, responses, set } from './calls.js';
import { ADD_MASTER, addReplicate, deck, defineAccounts, startServer, storeLine } from './commands.js';

const PATIENTLY = { timeout: 60_000, interval: 100 };

test('a head office feeds two branches with their shares, one of which is down for a while', async () => {
  const [head, paris, berlin] = [openCli(), openCli(), openCli()];
  const model = ['F', 'D', 'UK', 'F', 'D'].map((AL, at) => ({ isn: at + 1, AA: `K${at}`, AL, AM: 100 }));
  const share = (country) => model.filter(({ AL }) => AL === country);
  // Berlin knows its database under the DBID that the master has at the head office.
  const [parisServer, berlinServer] = await Promise.all([
    startServer(paris, '--adatcp 20=0'),
    startServer(berlin, '--adatcp 10=0'),
    defineAccounts(head, model),
  ]);
  const headServer = await startServer(head, '--adatcp 10=0 --replicate');
  await head.succeed(`db add 20 ${parisServer.url}`);
  await head.succeed(`db add 30 ${berlinServer.url}`);
  await head.succeed('batch -', deck(...ADD_MASTER, ...addReplicate(20, 'F'), ...addReplicate(30, 'D')));
  expect([await paris.records('20/11'), await berlin.records('10/11')]).toEqual([share('F'), share('D')]);

  berlinServer.kill('SIGKILL');
  await berlinServer.ended;
  const before = structuredClone(share('D'));
  const program = connectAdatcp(headServer);
  onTestFinished(() => program.close());
  expect(await responses(program, hold(1), set(1, 50), hold(2), set(2, 150), ET)).toEqual([0, 0, 0, 0, 0]);
  const moves = { ops: [{ op: 'delete', file: '10/11', isn: 4 }, ...storeLine({ ...model[3], AL: 'D' }).ops] };
  await head.succeed('apply -', { input: jsonLines([moves, storeLine({ AA: 'NEW', AL: 'F' })]) });
  [model[0].AM, model[1].AM, model[3].AL] = [50, 150, 'D'];
  model.push({ isn: 6, AA: 'NEW', AL: 'F' });
  await vi.waitFor(async () => expect(await paris.records('20/11')).toEqual(share('F')), PATIENTLY);
  await headServer.waitFor(/DBID 30 at adatcp:.*response 148/, 'stderr');
  expect(JSON.parse((await head.run('status --json')).stdout).map(({ state }) => state)).toEqual(['ok', 'error']);
  expect(await berlin.records('10/11')).toEqual(before);

  await startServer(berlin, `--adatcp 10=${berlinServer.port}`);
  await vi.waitFor(async () => expect(await berlin.records('10/11')).toEqual(share('D')), PATIENTLY);
  headServer.kill('SIGTERM');
  expect((await headServer.ended).status).toBe(0);
  expect(JSON.parse(await head.succeed('status --json'))).toMatchObject([
    { replicate: '20/11', state: 'ok', pending: 0 },
    { replicate: '30/11', state: 'ok', pending: 0 },
  ]);
  expect(await head.run('db remove 30')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('replicate 30/11'),
  });
});
