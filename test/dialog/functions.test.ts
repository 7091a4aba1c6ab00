import { afterAll, describe, expect, test } from 'vitest';
import { readMaster, readReplicate } from '../../src/etp/administration.js';
import { readUserProfile, writeUserProfile } from '../../src/etp/profiles.js';
import { id, states } from '../support/core.js';
import { batch, openBusySite, openDialog, openPlainSite } from '../support/dialog.js';

const shared = await openBusySite({ keep: true });
afterAll(shared.remove);

const ADD_MASTER = 'Add master file definition';
const MASTER_MENU = 'Master File Definition Maintenance';
const NO_WINDOWS = { confirmExit: false, confirmDelete: false, confirmSave: false };

describe('a menu', () => {
  test.each([
    ['a code', 'x{ENTER}', 'X-Ref transaction state'],
    ['a mark', '{HOME}{TAB}?{HOME}{ENTER}', 'Replicate File Definition Maintenance'],
    ['the cursor anywhere on the line', '{HOME}{DOWN*2}{RIGHT*30}{ENTER}', 'Replicate transactions'],
    ['the command line before a mark', 's{HOME}x{ENTER}', 'Special Functions'],
    ['no mark where a code is erased', '{HOME}{ERASE}{DOWN*3}{ENTER}', 'Control execution of asynchronous tasks'],
  ])('takes %s', async (_, keys, title) => {
    expect((await (await openDialog(shared)).type(keys)).title()).toBe(title);
  });

  test.each([
    ['two marks', '{HOME}x{TAB}x{ENTER}', 'ETP0606'],
    ['a command with a PF key', 'MM{PF3}', 'ETP0627'],
    ["another menu's code", 'AD{ENTER}', 'ETP0621'],
    ['a key without a function', '{PF10}', 'ETP0628'],
    ['SAVE', 'SAVE{ENTER}', 'ETP0628'],
    ['Enter alone', '{ENTER}', 'ETP0612'],
  ])('answers %s', async (_, keys, code) => {
    const dialog = await (await openDialog(shared)).type(keys);
    expect([dialog.title(), dialog.codes(), dialog.cursorField()]).toEqual(['Menu', [code], 'command']);
  });

  test('is where a direct command returns to', async () => {
    const dialog = await (await openDialog(shared)).command('MM', 'X TR', 'DI R', '.');
    expect(dialog.title()).toBe(MASTER_MENU);
    expect((await dialog.command('CAN')).title()).toBe('Menu');
    expect((await dialog.command('MM', 'AD', 'MENU', 'X TR', 'EXIT')).title()).toBe('Menu');
  });

  test.each(['{PF3}', '{PF12}', '.{ENTER}', '%k3{ENTER}', 'MM{ENTER}FIN{ENTER}'])(
    '%s ends the utility',
    async (keys) => {
      expect((await (await openDialog(shared)).type(keys)).ended).toBe(true);
    },
  );
});

describe('leaving a screen with input', () => {
  async function typed(profile = undefined) {
    const site = await openPlainSite();
    if (profile) await writeUserProfile(site, site.user, profile);
    const dialog = await (await openDialog(site)).command('MM', 'AD');
    await dialog.fill({ dbid: 10, fnr: 11, logFnr: 152 });
    return { dialog, isSaved: async () => (await readMaster(site, id('10/11'))) !== undefined };
  }

  test.each([
    ['{ENTER}', ADD_MASTER, false],
    ['{PF3}{ENTER}', MASTER_MENU, true],
    ['{PF3}{DOWN}{ENTER}', MASTER_MENU, false],
    ['{PF3}{TAB}x{HOME}{ENTER}', MASTER_MENU, false],
    ['{PF3}{DOWN*2}{ENTER}', ADD_MASTER, false],
    ['{PF3}{PF12}', ADD_MASTER, false],
    ['{PF12}{ENTER}', MASTER_MENU, true],
    ['{PF2}{ENTER}', 'Menu', true],
    ['{BACKTAB}SP{ENTER}{ENTER}', 'Special Functions', true],
    ['{PF5}{ENTER}', ADD_MASTER, true],
    ['{PF5}N{ENTER}', ADD_MASTER, false],
    ['{PF5}{ENTER}{PF3}', MASTER_MENU, true],
    ['{BACKTAB}EXEC{ENTER}{ENTER}', MASTER_MENU, true],
    ['{BACKTAB}EXEC{ENTER}{PF3}', ADD_MASTER, false],
  ])('with windows, %s leads to "%s", saved: %s', async (keys, title, saved) => {
    const { dialog, isSaved } = await typed();
    await dialog.type(keys);
    expect([dialog.title(), dialog.window(), await isSaved()]).toEqual([title, undefined, saved]);
  });

  test.each([
    ['{PF3}', MASTER_MENU, true],
    ['{PF2}', 'Menu', true],
    ['{PF12}', MASTER_MENU, false],
    ['{PF5}', ADD_MASTER, true],
    ['{BACKTAB}SP{ENTER}', 'Special Functions', true],
    ['{TAB}99{PF3}', ADD_MASTER, false],
  ])('without windows, %s leads to "%s", saved: %s', async (keys, title, saved) => {
    const { dialog, isSaved } = await typed(NO_WINDOWS);
    await dialog.type(keys);
    expect([dialog.title(), dialog.window(), await isSaved()]).toEqual([title, undefined, saved]);
  });

  test('a user who goes away saves nothing', async () => {
    const { dialog, isSaved } = await typed(NO_WINDOWS);
    await dialog.leave();
    expect([dialog.ended, await isSaved()]).toEqual([true, false]);
  });

  test('an untouched task screen starts nothing', async () => {
    const site = await openBusySite();
    await writeUserProfile(site, site.user, NO_WINDOWS);
    expect((await (await openDialog(site)).type('R{ENTER}{PF3}')).title()).toBe('Menu');
    expect(await states(site)).toEqual({ '20/11': 'ok 2', '30/11': 'ok 2' });
  });
});

test('what is typed survives FLIP, HELP, TECH, LAST and *', async () => {
  const dialog = await (await openDialog(shared)).command('A MA');
  await dialog.type('10{PF6}{TAB}12{PF1}{ENTER}{PF9}{PF3}{HOME}{BACKTAB}*{ENTER}{PF3}{PF4}');
  expect(['dbid', 'fnr', 'command'].map((name) => dialog.field(name).text.trim())).toEqual([
    '____10',
    '____12',
    'A MA',
  ]);
});

test('Clear and the PA keys paint the same frame again', async () => {
  const dialog = await (await openDialog(shared)).command('FROB');
  const { frame } = dialog;
  expect((await dialog.type('MM{CLEAR}{PA1}{PA2}')).frame).toEqual(frame);
});

test('%Knn presses a key from any field, and other terminal commands are ignored', async () => {
  const dialog = await (await openDialog(shared)).command('MO MA 10 11');
  await dialog.fill({ logFnr: '%K1152' });
  expect(dialog.window()).toBeUndefined();
  await dialog.fill({ logFnr: '152' });
  await dialog.fill({ logFnr: '%k9___' });
  expect(dialog.window()).toBe('TECH');
  await dialog.command('%K0', '%MT');
  expect([dialog.window(), dialog.codes(), dialog.field('logFnr').text]).toEqual([undefined, [], '___152']);
});

test('LAST recalls a command that Enter runs again, and LAST * offers the last ten', async () => {
  const dialog = await (await openDialog(shared)).type('{PF4}');
  expect(dialog.codes()).toEqual(['ETP0629']);
  await dialog.command('DI R 20 11', 'CANCEL');
  expect((await dialog.type('{PF4}{ENTER}')).field('dbid').text).toBe('____20');
  for (let fnr = 1; fnr <= 12; fnr++) await dialog.command(`DI MA 10 ${fnr}`);
  await dialog.command('last *');
  expect(
    dialog
      .text()
      .match(/(?<=DI MA 10 )\d+/g)
      .map(Number),
  ).toEqual([12, 11, 10, 9, 8, 7, 6, 5, 4, 3]);
  expect((await dialog.type('{DOWN*2}{ENTER}')).field('command').text.trim()).toBe('DI MA 10 10');
});

test('a window takes no direct command', async () => {
  const dialog = await (await openDialog(shared)).command('DI MA * *', 'SP');
  expect([dialog.window(), dialog.codes()]).toEqual(['Master file definitions', ['ETP0626']]);
  expect((await dialog.type('{PF2}')).title()).toBe('Menu');
});

test('a message that is longer than its line is whole in the help window', async () => {
  const dialog = await (await openDialog(shared)).command('CL', 'D');
  expect(dialog.lines()[20]).toContain('(PF1: more)');
  expect((await dialog.type('{PF1}')).text()).toContain('TRansactions.');
});

describe('a severe error', () => {
  function failing(times) {
    const calls = { count: 0 };
    const list = async () => {
      if (calls.count++ < times) throw new TypeError('broken');
      return ['PROG'];
    };
    return { site: { ...shared, programs: { ...shared.programs, list } }, calls };
  }

  test('shows its cause and location, and the function starts again', async () => {
    const dialog = await (await openDialog(failing(1).site)).command('N LIST');
    expect(dialog.text()).toMatch(/NATURAL failed: broken[\s\S]*functions\.test\.ts:\d+/);
    expect((await dialog.type('{ENTER}')).text()).toContain('PROG');
  });

  test('stops the utility the third time within a minute', async () => {
    const { site, calls } = failing(9);
    const dialog = await (await openDialog(site)).command('N LIST');
    shared.time.advance(61_000);
    await dialog.type('{ENTER}{ENTER}');
    await expect(dialog.type('{ENTER}')).rejects.toMatchObject({ code: 'ETP0631' });
    expect(calls.count).toBe(4);
  });

  test('ends a deck at once', async () => {
    const { site, calls } = failing(9);
    const { code, output } = await batch(site, 'MENU\nNATURAL LIST\nEXIT\n');
    expect([code, calls.count]).toEqual([8, 1]);
    expect(output).toContain('ETP0630 deck, line 2: NATURAL failed: broken');
  });
});

describe('functional security', () => {
  async function restricted(...allowedCommands) {
    const site = await openBusySite();
    await writeUserProfile(site, 'DAVE', { ...NO_WINDOWS, allowedCommands });
    return { ...site, user: 'DAVE' };
  }

  test('menus, the * window and the candidates leave out what is not allowed', async () => {
    const dialog = await openDialog(await restricted('MAINTAIN REPLICATE', 'DISPLAY REPLICATE', 'XREF TRANSACTIONS'));
    expect(dialog.inputs()).toEqual(['MR', 'X', 'command']);
    expect((await dialog.command('MR')).inputs()).toEqual(['DI', 'command']);
    expect((await dialog.command('D')).text()).toContain('capitals of: DIsplay Replicate.');
    expect((await dialog.command('*')).text().match(/(?<=! _ {2})\w+ \w+/g)).toEqual([
      'DIsplay Replicate',
      'MAintain Replicate',
      'Xref TRansactions',
    ]);
  });

  test('a command is refused by name, by code and in a deck', async () => {
    const site = await restricted('MAINTAIN REPLICATE');
    const dialog = await openDialog(site);
    for (const line of ['DE R 20 11', 'MR', 'DE']) await dialog.command(line);
    expect(dialog.text()).toContain('ETP0625 User DAVE is not allowed to run DELETE REPLICATE.');
    for (const deck of ['DELETE REPLICATE 20 11\nEXIT', 'MENU\nDE R 20 11\nEXIT', 'SOMEPROG', 'SYSSEC HAL']) {
      expect((await batch(site, deck)).codes[0], deck).toMatch(/ETP06(25|34)/);
    }
    expect(await readReplicate(site, id('20/11'))).toBeDefined();
  });

  test("neither the user's profile nor another administration file lifts it", async () => {
    const site = await restricted('MODIFY USERPROF', 'CHANGE ADMINISTRATION');
    const dialog = await (await openDialog(site)).command('MO U');
    await dialog.fill({ confirmDelete: 'Y' }, 'PF3');
    expect(await readUserProfile(site)).toMatchObject({ confirmDelete: true, allowedCommands: expect.any(Array) });
    await dialog.command('CHA A 7 200', 'EXIT');
    expect(dialog.codes()).toContain('ETP0669');
    expect((await dialog.command('A MA')).codes()).toEqual(['ETP0625']);
  });

  test("SYSSEC sets another user's commands, which hold from that user's next one", async () => {
    const site = await openBusySite();
    const dave = await openDialog({ ...site, user: 'DAVE' });
    const dialog = await (await openDialog(site)).command('N SYSSEC dave');
    await (await dialog.fill({ 'DELETE MASTER': 'N' }, 'PF5')).type('{ENTER}');
    expect((await readUserProfile(site, 'DAVE')).allowedCommands).toHaveLength(25);
    expect((await dave.command('DE MA')).codes()).toEqual(['ETP0625']);
    await (await dialog.fill({ 'DELETE MASTER': 'Y' }, 'PF3')).type('{ENTER}');
    expect((await readUserProfile(site, 'DAVE')).allowedCommands).toBeUndefined();
    expect((await dialog.command('N SYSSEC HAL')).codes()).toEqual(['ETP0634']);
  });
});
