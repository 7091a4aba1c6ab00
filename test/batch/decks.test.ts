import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { listMasters, listReplicates } from '../../src/etp/administration.js';
import { changeStates } from '../../src/etp/replicate-state.js';
import { readStopFlag, setStopFlag } from '../../src/etp/tasks/control.js';
import { id, loggedIn, recordsOf, replicate, states, transact, update } from '../support/core.js';
import { batch, openBusySite, openPlainSite } from '../support/dialog.js';

const FOLDER = new URL('../../batch/', import.meta.url);
const ERROR = { timeMs: 0, transient: false, message: { code: 'ETP0001', severity: 'error', text: 'Broken.' } };
const IN_USE = { id: 'x', user: 'EVE', host: 'elsewhere', pid: 1, sinceMs: 0 };
const CAUGHT_UP = { '20/11': 'ok 0', '30/11': 'ok 0' };
const WAITING = { '20/11': 'ok 2', '30/11': 'ok 2' };

const names = async (site, file) => (await recordsOf(site, file)).map(({ AE }) => AE);
const mark = (site, state) => changeStates(site, [id('20/11'), id('30/11')], () => state);

async function run(site, text, options = {}) {
  const { code, output } = await batch(site, text, options);
  expect(code, output).toBe(0);
  return output;
}

const DECKS = {
  async 'define.txt'(deck) {
    const site = await openPlainSite();
    await run(site, deck);
    expect([await names(site, '20/11'), await names(site, '30/11')]).toEqual([
      ['ADLER', 'BLANC', 'CLARK'],
      ['ADLER', 'BLANC'],
    ]);
  },
  async 'change-ranges.txt'(deck) {
    const site = await openBusySite();
    await run(site, deck);
    expect(await names(site, '30/11')).toEqual(['ALBERS', 'BLANC', 'CLARK', 'DAVIS']);
  },
  async 'replicate.txt'(deck) {
    const site = await openBusySite();
    expect(await run(site, deck)).toMatch(/summary.*\n.*\n +20 +1 +2 +1 +1 +0 +1 +0 +0\n/);
    expect(await states(site)).toEqual(CAUGHT_UP);
  },
  async 'replicate-continuously.txt'(deck) {
    const site = await openBusySite();
    let passes = 0;
    const onWrite = (text) => text.includes('summary') && ++passes === 3 && setStopFlag(site, true);
    expect(await run(site, deck, { onWrite })).toMatch(/00:00:12[\s\S]*The task was stopped[\s\S]*FIN/);
    expect(await states(site)).toEqual(CAUGHT_UP);
  },
  async 'clean-up.txt'(deck) {
    const site = await openBusySite();
    await run(site, deck);
    expect(await loggedIn(site)).toBe(2);
  },
  async 'stop-tasks.txt'(deck) {
    const site = await openBusySite();
    await run(site, deck);
    expect(await readStopFlag(site)).toBe(true);
  },
  async 'enable-tasks.txt'(deck) {
    const site = await openBusySite();
    await setStopFlag(site, true);
    await run(site, deck);
    expect(await readStopFlag(site)).toBe(false);
  },
  async 'find-response.txt'(deck) {
    const site = await openPlainSite();
    copyFileSync(new URL('../data/programs/READISN.js', FOLDER), join(site.programsPath, 'READISN.js'));
    expect(await run(site, deck)).toMatch(/Command Code : L1 .* 0063\nResponse Code: +17 /);
  },
  async 'xref.txt'(deck) {
    expect(await run(await openBusySite(), deck)).toMatch(/20\/11 +behind .* 2\n.*30\/11 +behind .* 2\n/);
  },
  async 'definitions.txt'(deck) {
    expect((await run(await openBusySite(), deck)).match(/^\w+ file \S+/gm)).toEqual([
      'Master file 10/11',
      'Replicate file 20/11',
      'Replicate file 30/11',
      'Log file 10/152',
    ]);
  },
  async 'errors.txt'(deck) {
    const site = await openBusySite();
    await changeStates(site, [id('30/11')], () => ({ error: ERROR }));
    expect(await run(site, deck)).toMatch(/20\/11: no error is recorded.\n\nReplicate file 30\/11\n +ETP0001 Broken/);
  },
  async 'transactions.txt'(deck) {
    const site = await openBusySite();
    await run(site, deck);
    const printed = readFileSync(join(site.printPath, 'LOG152.0001.txt'), 'utf8');
    expect(printed.match(/(?<=Command code \.+ )\w+/g)).toEqual(['N1', 'N1', 'N1', 'ET', 'A1', 'ET', 'N1', 'ET']);
  },
  async 'reset-errors.txt'(deck) {
    const site = await openBusySite();
    await mark(site, { error: ERROR });
    await run(site, deck);
    expect(await states(site)).toEqual(WAITING);
  },
  async 'reset-in-use.txt'(deck) {
    const site = await openBusySite();
    await mark(site, { inUse: IN_USE });
    await run(site, deck);
    expect(await states(site)).toEqual(WAITING);
  },
  async 'undefine.txt'(deck) {
    const site = await openBusySite();
    await run(site, deck);
    expect([await listMasters(site), await listReplicates(site)]).toEqual([[], []]);
    expect(await names(site, '30/11')).toEqual(['ADLER', 'BLANC']);
  },
};

test.each(readdirSync(FOLDER))('%s does its job, and the page on batch lists it', async (name) => {
  await DECKS[name](readFileSync(new URL(name, FOLDER), 'utf8'));
  expect(readFileSync(new URL('../../docs/batch.md', import.meta.url), 'utf8')).toContain(`\`${name}\``);
});

test("the manual's deck resets every replicate that is in use, and does no harm without any", async () => {
  const deck = 'MENU\nRESET IN-USE * *\nPROCESS\nEXIT\nEXIT\nFIN\n';
  await run(await openPlainSite(), deck);
  const site = await openBusySite();
  await mark(site, { inUse: IN_USE });
  await run(site, deck);
  expect(await states(site)).toEqual(WAITING);
});

test("the manual's replication deck restarts every half hour until its signal stops it", async () => {
  const deck =
    'LOGON SYSETP\nMENU\nREPLICATE TRANSACTIONS\n1,1,65535,65535,1,65535,00:30:00,200,1000,N,EXIT\nEXIT\nFIN\n';
  const site = await openBusySite();
  const stop = new AbortController();
  const onWrite = (text) => text.includes('00:30:02') && stop.abort();
  expect((await run(site, deck, { onWrite, signal: stop.signal })).match(/summary/g)).toHaveLength(2);
  expect(await states(site)).toEqual(CAUGHT_UP);
});

test("the manual's clean-up deck also removes what is logged after its start", async () => {
  const deck = 'LOGON SYSETP\nMENU\nCLEANUP LOGFILE\n1,1,65535,65535,,,N,00:30:00,200,1000,EXIT\nEXIT\nFIN\n';
  const site = await openBusySite();
  const stop = new AbortController();
  let rests = 0;
  async function sleep(durationMs) {
    await site.sleep(durationMs);
    if (rests++ > 0) return;
    await transact(site, [update(1, { AE: 'LATER' })]);
    await replicate(site);
  }
  const onWrite = (text) => text.includes('deleted') && rests > 0 && stop.abort();
  await run({ ...site, sleep }, deck, { onWrite, signal: stop.signal });
  expect(await loggedIn(site)).toBe(0);
});
