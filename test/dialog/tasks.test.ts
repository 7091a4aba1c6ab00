import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formatStampTime } from '../../src/adabas/stamp.js';
import { readConfirmation } from '../../src/etp/confirmation.js';
import { readStopFlag } from '../../src/etp/tasks/control.js';
import { listTransactions } from '../../src/etp/transactions.js';
import { id, loggedIn, makeReplicate, recordsOf, replicate, states, transact, update } from '../support/core.js';
import { batch, openBusySite, openDialog } from '../support/dialog.js';

const stamps = async (site) => (await listTransactions(site, id('10/152'), { limit: 99 })).map(({ stamp }) => stamp);
const listed = (dialog) => dialog.text().match(/(?<=! _ {2})[0-9A-F]{16}/g) ?? [];

describe('Replicate Transactions', () => {
  test('serves the databases of its range, which a window can give', async () => {
    const site = await openBusySite();
    const dialog = await (await openDialog(site)).command('R');
    expect((await dialog.fill({ firstDatabase: 40, lastDatabase: 30 })).cursorField()).toBe('firstDatabase');
    await (await dialog.fill({ firstDbid: '*', firstFnr: '*', firstDatabase: '21>' })).type('{ENTER}{ENTER}');
    expect(await states(site)).toEqual({ '20/11': 'ok 2', '30/11': 'ok 0' });
    await dialog.type('{ENTER}');
    expect(['firstDbid', 'firstFnr', 'firstDatabase'].map((name) => dialog.field(name).text)).toEqual([
      '____10',
      '___152',
      '____30',
    ]);
  });

  test('with a restart interval shows its output, and runs until it is stopped', async () => {
    const site = await openBusySite();
    const dialog = await (await openDialog(site)).command('R');
    const passes = new Set();
    dialog.onBusy = (lines, stop) => {
      expect(lines[20]).toContain('Ctrl-C or Attention stops it.');
      for (const [time] of lines.join().matchAll(/(?<=summary, 2000-12-25 )\S+/g)) passes.add(time);
      if (passes.size === 3) stop();
    };
    await dialog.fill({ restart: '00:00:10' });
    expect([...passes]).toEqual(['00:00:02', '00:00:12', '00:00:22']);
    expect(dialog.text()).toMatch(/More: -\n[\s\S]*The task was stopped/);
    expect(await states(site)).toEqual({ '20/11': 'ok 0', '30/11': 'ok 0' });
  });

  test('does not start after Control Tasks', async () => {
    const site = await openBusySite();
    const dialog = await (await openDialog(site)).type('CO{ENTER}Y{ENTER}{ENTER}');
    expect(await readStopFlag(site)).toBe(true);
    expect((await (await dialog.command('REP TR')).type('{ENTER}')).codes()).toContain('ETP0661');
    expect(await states(site)).toEqual({ '20/11': 'ok 2', '30/11': 'ok 2' });
  });
});

test('Clean Up stops at a time or a stamp, but takes only one of them', async () => {
  const site = await openBusySite();
  await replicate(site);
  const all = await stamps(site);
  const dialog = await (await openDialog(site)).command('CL');
  expect((await dialog.fill({ stamp: all[0], time: formatStampTime(all[1]) })).codes()).toEqual(['ETP0603']);
  await (await dialog.fill({ time: '' })).type('{ENTER}');
  expect([await stamps(site), dialog.field('time').text]).toEqual([all.slice(1), formatStampTime(all[0])]);
  await dialog.fill({ time: formatStampTime(all[1]) });
  expect(await stamps(site)).toEqual(all.slice(2));
});

describe('transactions', () => {
  test('are selected by stamp or time, with and without wildcards', async () => {
    const site = await openBusySite();
    const all = await stamps(site);
    const dialog = await (await openDialog(site)).command('DI TR 10 152');
    expect(listed(await dialog.fill({ stamp: `${all[1]}>` }))).toEqual(all.slice(1));
    expect(listed(await dialog.fill({ time: `${formatStampTime(all[1])}<` }))).toEqual(all.slice(0, 2));
    await (await dialog.type('{PF12}')).fill({ stamp: all[2].toLowerCase() });
    expect(dialog.text()).toMatch(new RegExp(`${all[2]}.*not replicated\n +N1 +file 10/11 +ISN 4\n +ET\n`));
    await (await dialog.type('{PF3}')).fill({ time: formatStampTime(all[1]) });
    expect(dialog.text()).toContain(`${all[1]}  2000-12-25 00:00:00.0  user APP`);
    await (await dialog.type('{PF3}')).fill({ time: '2001-01-01' });
    expect([dialog.codes(), dialog.cursorField()]).toEqual([['ETP0667'], 'time']);
  });

  test('are deleted after a warning where a replicate lacks them', async () => {
    const site = await openBusySite();
    const all = await stamps(site);
    const dialog = await (await openDialog(site)).type('DE TR 10 152{ENTER}{ENTER}{ENTER}');
    expect(dialog.window()).toBe('Confirm');
    await dialog.type('Y{ENTER}{ENTER}{DOWN}{ENTER}');
    expect(dialog.window()).toBe('Warning');
    await dialog.type('{ENTER}');
    expect(await stamps(site)).toEqual(all.slice(1));
    await (await dialog.type('{ENTER}')).command('PROCESS');
    const late = await transact(site, [update(1, { AE: 'LATE' })]);
    await dialog.type('Y{ENTER}');
    expect(await stamps(site)).toEqual([late.stamp]);
  });

  test('cannot act on a screen, a printer or the output of a deck', async () => {
    const site = await openBusySite();
    const hostile = '\x1b[2J\x1d{red-fg}\u202e漢';
    await transact(site, [update(1, { AE: hostile })], { user: '\x1b[5m\x11' });
    await makeReplicate(site, '40/11', '10/11', { ranges: [{ start: '\x1bc', end: '漢' }] });
    const dialog = await (await openDialog(site)).type('DI TR 10 152{ENTER}{TAB*6}xx{ENTER}{DOWN*3}{ENTER}');
    expect(dialog.text()).toMatch(/user \?\[5m\?[\s\S]*1B5B324A .*\*\.\[2J\.\{red-fg\}\.\.\.\*/);
    expect((await (await dialog.command('DI R 40 11')).type('{ENTER}')).text()).toMatch(/\?c +\?\n/);
    const { output } = await batch(site, 'DI R 40 11\n,,\n,,PRT,EXIT');
    for (const text of [output, readFileSync(join(site.printPath, 'PRT.0001.txt'), 'utf8')]) {
      expect(text).toMatch(/\?c +漢\n/);
    }
  });
});

test('Modify Confirmation moves the stamp only after its warning', async () => {
  const site = await openBusySite();
  const all = await stamps(site);
  const dialog = await (await openDialog(site)).command('MO C 20 11');
  expect(dialog.inputs()).toEqual(['stamp', 'time', 'command']);
  await (await dialog.fill({ time: formatStampTime(all[1]) })).type('{ENTER}{ENTER}');
  expect((await readConfirmation(site, id('20/11'))).stamp).toBe(all[0]);
  await dialog.type('{PF3}{ENTER}Y{ENTER}');
  expect(dialog.text()).toContain('passes over 1 transaction');
  await replicate(site);
  expect((await recordsOf(site, '20/11')).map(({ AE }) => AE)).toEqual(['ADLER', 'BLANC', 'CLARK', 'DAVIS']);
  expect(await loggedIn(site)).toBe(3);
});

describe('a printer', () => {
  test('gets each report in a new file, and the message says where', async () => {
    const site = await openBusySite();
    const dialog = await (await openDialog(site)).command('X');
    await (await dialog.fill({ level: 3, printer: 'prt1' })).type('{ENTER}');
    expect(readdirSync(site.printPath)).toEqual(['PRT1.0001.txt', 'PRT1.0002.txt']);
    const path = join(site.printPath, 'PRT1.0002.txt');
    expect(dialog.text().replace(/\s/g, '')).toContain(path);
    expect(readFileSync(path, 'utf8')).toMatch(/^2000-12-25 00:00:02 {2}X-Ref[\s\S]*20\/11 +behind .* 2\n/);
  });

  test('has no path for a name, and one that fails gives a message', async () => {
    const site = await openBusySite();
    const dialog = await (await openDialog(site)).command('X');
    expect((await dialog.fill({ printer: '../X' })).cursorField()).toBe('printer');
    rmSync(site.printPath, { recursive: true, force: true });
    writeFileSync(site.printPath, '');
    expect((await dialog.fill({ printer: 'X' })).codes()).toEqual(['ETP0671']);
  });
});

test('NATURAL runs a program once, with its parameters, and no path or shell command', async () => {
  const site = await openBusySite();
  mkdirSync(site.programsPath, { recursive: true });
  writeFileSync(join(site.programsPath, 'ECHO.mjs'), 'export default (words) => console.log(words.join("+"));');
  const dialog = await (await openDialog(site)).command('N echo One two');
  expect([dialog.title(), dialog.lines()[3].trim()]).toEqual(['Program ECHO', 'One+two']);
  expect((await dialog.type('{ENTER}')).title()).toBe('Execute a NATURAL command');
  expect((await dialog.fill({ line: '../ECHO' })).codes()).toEqual(['ETP0850']);
  expect((await dialog.fill({ line: 'ls' })).codes()).toEqual(['ETP0851']);
  expect((await dialog.fill({ line: 'sysprof' })).text()).toContain('1, 10, 20, 30');
  expect((await dialog.type('{PF3}{PF3}')).title()).toBe('Menu');
});
