import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openHome as openBuiltHome } from '../../dist/src/home/home.js';
import { resetError, resetInUse } from '../../src/etp/replicate-state.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import { setStopFlag } from '../../src/etp/tasks/control.js';
import { openHome } from '../../src/home/home.js';
import { FORMAT_VERSION, SPACE } from '../../src/store/keys.js';
import { openLevelStore } from '../../src/store/level.js';
import { pages, prefixRange } from '../../src/store/store.js';
import { openCli } from '../support/cli.js';
import { id, loggedIn, recordsOf, replicate, states, store, transact } from '../support/core.js';
import { contentsOf, FIXTURE_MS } from './contents.mjs';
import { isSound } from './site.js';

const FIXTURES = join(import.meta.dirname, 'fixtures');

function copyHome(name) {
  const cli = openCli();
  cpSync(join(FIXTURES, name, 'home'), cli.home, { recursive: true });
  return cli;
}

async function readHome(path) {
  const home = await openBuiltHome({ path, clock: () => FIXTURE_MS });
  return contentsOf(home).finally(home.close);
}

async function workIn(path) {
  const home = await openHome({ path });
  onTestFinished(home.close);
  await setStopFlag(home, false);
  await resetInUse(home, id('20/11'));
  await resetError(home, id('20/14'));
  await expect(transact(home, [store({ AA: 'ADAM' })])).rejects.toThrow('response 198');
  await transact(home, [store({ AA: 'TODAY', AL: 'D', BA: 'NEW' })]);
  await replicate(home);
  await cleanUpLogs(home);
  expect([Object.values(await states(home)), await loggedIn(home)]).toEqual([Array(4).fill('ok 0'), 0]);
  expect((await recordsOf(home, '20/14')).map(({ AA }) => AA)).toEqual(['ADAM', 'CLEANED', 'PENDING', 'TODAY']);
  const files = ['10/11', '10/12', '10/13', '20/11', '20/12', '20/14', '20/15', '30/11'].map(id);
  expect(await isSound(home, { files })).toBe(true);
}

// A later version may show more than an earlier one did, but never less.
describe.each(readdirSync(FIXTURES))('what %s wrote', (name) => {
  const written = JSON.parse(readFileSync(join(FIXTURES, name, 'contents.json'), 'utf8'));

  test('opens whole as a home, and work goes on in it', async () => {
    const { home } = copyHome(name);
    const found = await readHome(home);
    expect(found).toMatchObject(written);
    expect(Object.keys(found.files)).toEqual(Object.keys(written.files));
    await workIn(home);
  });

  test('is restored whole from its archive, and work goes on in that', async () => {
    const cli = openCli();
    await cli.succeed(['restore', join(FIXTURES, name, 'archive.etp')]);
    const { history, ...found } = await readHome(cli.home);
    const { admin, files, etData, logs, masters, replicates, systemProfile, userProfile } = written;
    expect(found).toMatchObject({ admin, etData, logs, masters, replicates, systemProfile, userProfile });
    // A restore sets the pins anew.
    const withoutPins = (file) => ({ ...file, ...(file.master && { master: { state: file.master.state } }) });
    expect(Object.entries(found.files)).toMatchObject(
      Object.entries(files).map(([name, file]) => [name, withoutPins(file)]),
    );
    expect(history.slice(0, -1)).toMatchObject(written.history);
    await workIn(cli.home);
  });
});

test('the stored home of this version has every kind of key', async () => {
  const { home } = copyHome(`format-${FORMAT_VERSION}`);
  const letters = new Set();
  for (const dbid of readdirSync(join(home, 'databases'))) {
    const level = await openLevelStore(join(home, 'databases', dbid), dbid);
    for await (const entries of pages(level, prefixRange(''))) for (const [key] of entries) letters.add(key[0]);
    await level.close();
  }
  expect([...letters].sort()).toEqual(Object.values(SPACE).sort());
});

test('a home of a newer version is refused untouched, also by a restore', async () => {
  const cli = copyHome('format-1');
  writeFileSync(join(cli.home, 'format-version'), `${FORMAT_VERSION + 1}\n`);
  const listing = () =>
    readdirSync(cli.home, { recursive: true }).map((name) => [name, statSync(join(cli.home, name)).mtimeMs]);
  const before = listing();
  for (const command of [['status'], ['restore', join(FIXTURES, 'format-1', 'archive.etp')]]) {
    expect(await cli.run(command)).toMatchObject({ status: 1, stderr: expect.stringContaining('ETP0061') });
  }
  expect(listing()).toEqual(before);
});
