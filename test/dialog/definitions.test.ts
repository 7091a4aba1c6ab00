import { describe, expect, test } from 'vitest';
import { listMasters, listReplicates, readMaster, readReplicate } from '../../src/etp/administration.js';
import { readSystemProfile, readUserProfile } from '../../src/etp/profiles.js';
import { changeStates, readState } from '../../src/etp/replicate-state.js';
import { field, id, load, makeMaster, recordsOf, STAFF } from '../support/core.js';
import { batch, openBusySite, openDialog, openPlainSite } from '../support/dialog.js';

const names = async (site, file) => (await recordsOf(site, file)).map(({ AE }) => AE);

describe('masters', () => {
  test('bad input puts the cursor on its field, and saves nothing', async () => {
    const site = await openBusySite();
    const dialog = await (await openDialog(site)).command('A MA');
    const good = { dbid: 10, fnr: 12, verifyMaster: 'Y', logFnr: 154, keyField: 'AL', keyFormat: 'A3', userExit: 'N' };
    for (const [changes, cursor] of [
      [{ dbid: 255 }, 'dbid'],
      [{ fnr: 'x' }, 'fnr'],
      [{ fnr: 11 }, 'dbid'],
      [{ fnr: 99 }, 'dbid'],
      [{ verifyMaster: 'J' }, 'verifyMaster'],
      [{ logFnr: '' }, 'logFnr'],
      [{ logFnr: 11 }, 'logFnr'],
      [{ keyField: 'AS' }, 'keyField'],
      [{ keyFormat: '' }, 'keyFormat'],
      [{ keyFormat: 'N3' }, 'keyFormat'],
      [{ userExit: '_' }, 'userExit'],
    ]) {
      await dialog.fill({ ...good, ...changes }, 'PF5');
      expect([dialog.cursorField(), dialog.window(), dialog.frame.alarm], dialog.text()).toEqual([
        cursor,
        undefined,
        true,
      ]);
    }
    expect(await listMasters(site)).toHaveLength(1);
  });

  test('Modify takes its file first, and another one after SAVE', async () => {
    const site = await openPlainSite();
    await batch(site, 'ADD MASTER\n10,11,Y,152,Y,,,N,N,SAVE\n,12,,,,,,,,EXIT');
    const dialog = await (await openDialog(site)).command('MO MA');
    expect(dialog.inputs()).toEqual(['dbid', 'fnr', 'command']);
    expect((await dialog.fill({ dbid: 10, fnr: 13 })).cursorField()).toBe('dbid');
    await (await dialog.fill({ fnr: '*' })).type('{DOWN}{ENTER}');
    expect(dialog.inputs()).not.toContain('fnr');
    await (await dialog.fill({ logFnr: 160, keyField: 'al', keyFormat: 'a3', startProgram: 'y' }, 'PF5')).type(
      '{ENTER}',
    );
    expect([dialog.window(), dialog.text()]).toEqual(['Warning', expect.stringContaining('profile names none')]);
    expect((await dialog.type('{ENTER}')).inputs()).toEqual(['dbid', 'fnr', 'command']);
    const key = { field: 'AL', format: 'A3' };
    expect(await readMaster(site, id('10/12'))).toMatchObject({ logFnr: 160, key, startProgram: true });
    expect(await readMaster(site, id('10/11'))).toMatchObject({ logFnr: 152 });
  });

  test('Delete takes several marks, and asks once', async () => {
    const site = await openPlainSite();
    await batch(site, 'ADD MASTER\n10,11,Y,152,Y,,,N,N,SAVE\n,12,,,,,,,,EXIT');
    const dialog = await (await openDialog(site)).type('DE MA 10 *{ENTER}xx{ENTER}');
    expect(dialog.text()).toContain('Delete 2 master file definitions');
    await dialog.type('{ENTER}');
    expect(await listMasters(site)).toHaveLength(2);
    await dialog.type('{ENTER}xx{ENTER}y{ENTER}');
    expect([await listMasters(site), await names(site, '10/11')]).toEqual([[], ['ADLER', 'BLANC', 'CLARK']]);
  });

  test('PROCESS on an empty Delete screen deletes nothing', async () => {
    const site = await openBusySite();
    expect((await batch(site, 'DELETE REPLICATE\nPROCESS\nEXIT')).code).toBe(8);
    expect(await listReplicates(site)).toHaveLength(2);
  });
});

describe('replicates', () => {
  const FIRST_PAGE = { dbid: 40, fnr: 11, masterDbid: 10, masterFnr: 11, confirmationFnr: 153 };

  test('a lone key value is copied to the other column, and keeps its case', async () => {
    const site = await openBusySite();
    const dialog = await (await openDialog(site)).command('A R');
    expect((await dialog.fill(FIRST_PAGE)).lines()[1]).toContain('More: +');
    await (await dialog.command('+')).fill({ start0: 'UK_', end2: 'd__' });
    expect(['end0', 'start2'].map((name) => dialog.field(name).text)).toEqual(['UK_', 'd__']);
    await dialog.type('{PF7}{PF3}{ENTER}');
    expect((await readReplicate(site, id('40/11'))).ranges).toEqual([
      { start: 'UK', end: 'UK' },
      { start: 'd', end: 'd' },
    ]);
    expect(await names(site, '40/11')).toEqual(['CLARK', 'DAVIS']);
  });

  test('a refusal turns to the page of its field', async () => {
    const dialog = await (await openDialog(await openBusySite())).command('A R');
    await (await dialog.fill(FIRST_PAGE, 'PF8')).fill({ start3: 'F', end3: 'D' }, 'PF7');
    expect((await dialog.type('{PF5}')).cursorField()).toBe('start3');
    await (await dialog.fill({ end3: 'G' }, 'PF7')).fill({ criterion: 'K' }, 'PF8');
    expect((await dialog.type('{PF5}')).cursorField()).toBe('criterion');
    expect((await dialog.fill({ criterion: 'I', masterFnr: 12 })).cursorField()).toBe('masterDbid');
    expect((await dialog.fill({ masterFnr: 11, dbid: 20 })).cursorField()).toBe('dbid');
  });

  test('neither ranges nor a password slip into the next definition', async () => {
    const site = await openBusySite();
    await batch(site, 'ADD REPLICATE\n40,11,Y,SECRET,10,11,153,Y,I,+\nD,D\nSAVE\n41,,,,,,,,,EXIT');
    expect(await readReplicate(site, id('40/11'))).toMatchObject({
      passwordHash: expect.any(String),
      ranges: [{ end: 'D' }],
    });
    expect(await readReplicate(site, id('41/11'))).toEqual(expect.objectContaining({ ranges: [] }));
    expect((await readReplicate(site, id('41/11'))).passwordHash).toBeUndefined();
  });

  test('a password is in no frame, stays when its field is left empty, and goes with -', async () => {
    const site = await openBusySite();
    const hash = async () => (await readReplicate(site, id('20/11'))).passwordHash;
    const dialog = await (await openDialog(site)).command('MO R 20 11');
    await dialog.fill({ password: 'SESAME' });
    expect(JSON.stringify(dialog.frame)).not.toContain('SESAME');
    await dialog.type('{PF5}{ENTER}');
    const first = await hash();
    await (await (await dialog.type('{ENTER}')).fill({ confirmationFnr: 154 }, 'PF5')).type('{ENTER}');
    expect(await readReplicate(site, id('20/11'))).toMatchObject({ confirmationFnr: 154, passwordHash: first });
    await (await (await dialog.type('{ENTER}')).fill({ password: '-' }, 'PF5')).type('{ENTER}');
    expect([typeof first, await hash()]).toEqual(['string', undefined]);
  });

  test('Modify with other ranges copies the records again', async () => {
    const site = await openBusySite();
    const dialog = await (await openDialog(site)).command('MO R 30 11', '+');
    await (await dialog.fill({ start0: '___', end0: '___', end1: 'UK_' }, 'PF3')).type('{ENTER}');
    expect(await names(site, '30/11')).toEqual(['BLANC', 'CLARK', 'DAVIS']);
  });

  test('a master without a key has no page of ranges', async () => {
    const site = await openBusySite();
    await makeMaster(site, '11/11');
    const dialog = await (await openDialog(site)).command('A R');
    expect((await dialog.fill({ ...FIRST_PAGE, masterDbid: 11 }, 'PF8')).codes()).toEqual(['ETP0657']);
  });

  test('a long key is edited in the extended window, and is protected afterwards', async () => {
    const site = await openBusySite();
    const long = `${'x'.repeat(63)} and more`;
    const fdt = { ...STAFF, fields: [...STAFF.fields, field('LK', 80, 'A')] };
    await site.database(11).defineFile(11, fdt);
    await load(site, '11/11', [
      { AE: 'IN', LK: long },
      { AE: 'OUT', LK: long.slice(0, 32) },
    ]);
    await batch(site, 'ADD MASTER\n11,11,Y,152,Y,LK,A80,N,N,EXIT');
    const dialog = await (await openDialog(site)).command('A R');
    await (await dialog.fill({ ...FIRST_PAGE, masterDbid: 11 }, 'PF8')).type('{TAB*2}x{ENTER}lost{PF12}');
    expect(dialog.text()).not.toContain('lost');
    await dialog.type(`{TAB*2}x{ENTER}${long}{ENTER}`);
    expect(dialog.inputs().slice(0, 2)).toEqual(['extend0', 'start1']);
    await dialog.type('{PF3}{ENTER}');
    expect((await readReplicate(site, id('40/11'))).ranges).toEqual([{ start: long, end: long }]);
    await batch(site, `ADD REPLICATE\n41,11,Y,,11,11,153,Y,I,+\n${long.slice(0, 40)}%\n${long.slice(40)},\nEXIT`);
    expect([await names(site, '40/11'), await names(site, '41/11')]).toEqual([['IN'], ['IN']]);
  });

  test('a copy that is stopped says so', async () => {
    const dialog = await (await openDialog(await openBusySite())).command('A R');
    dialog.onBusy = (_, stop) => stop();
    await (await dialog.fill(FIRST_PAGE, 'PF5')).type('{ENTER}');
    expect([dialog.window(), dialog.text()]).toEqual(['Warning', expect.stringContaining('has not ended')]);
  });

  test('the resets clear their own state of the chosen replicates', async () => {
    const site = await openBusySite();
    const error = { timeMs: 0, transient: false, message: { code: 'ETP0001', severity: 'error', text: 'Broken.' } };
    const inUse = { id: 'x', user: 'EVE', host: 'elsewhere', pid: 1, sinceMs: 0 };
    await changeStates(site, [id('20/11'), id('30/11')], () => ({ error, inUse }));
    const dialog = await (await openDialog(site)).type('DI E * *{ENTER}xx{ENTER}');
    expect(dialog.codes()).toEqual(['ETP0606']);
    await dialog.type('{PF12}{BACKTAB}RES E 20 11{ENTER}{ENTER}Y{ENTER}');
    await (await dialog.command('RES I 30> *', 'PROCESS')).type('Y{ENTER}');
    expect([await readState(site, id('20/11')), await readState(site, id('30/11'))]).toEqual([{ inUse }, { error }]);
  });
});

test('the profiles are stored, and a window that is turned off stays shut', async () => {
  const site = await openBusySite();
  const dialog = await (await openDialog(site)).command('MO S');
  await dialog.type('hugo{TAB}nowhere{TAB}y{ENTER}{ENTER}');
  expect(await readSystemProfile(site)).toEqual({ program: 'HUGO', terminalId: 'NOWHERE', verifyConsistency: true });
  await (await dialog.command('MO U')).type('{TAB}n{ENTER}{ENTER}');
  expect(await readUserProfile(site)).toEqual({ confirmExit: true, confirmDelete: false, confirmSave: true });
  await (await dialog.command('DE R 20 11')).type('{ENTER}');
  expect(await readReplicate(site, id('20/11'))).toBeUndefined();
});

test('another administration file has its own definitions, for this session alone', async () => {
  const site = await openBusySite();
  const dialog = await (await openDialog(site)).command('CHA A 10 12');
  expect((await dialog.type('{ENTER}')).cursorField()).toBe('dbid');
  await dialog.fill({ dbid: 2, fnr: 200 });
  expect(dialog.lines()[6]).toMatch(/Current administration file \.\. +2 +200/);
  expect((await dialog.command('DI MA * *')).codes()).toEqual(['ETP0608']);
  expect((await (await openDialog(site)).command('DI MA * *')).codes()).toEqual([]);
});
