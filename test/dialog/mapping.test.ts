import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { attachedSchema } from '../../src/mapping/attach.js';
import { openCli } from '../support/cli.js';
import { id } from '../support/core.js';
import { batch, openDialog } from '../support/dialog.js';
import { mappingText, openMappingSite, PEOPLE_TABLES, STAFF_DECK, schemaIn, withStaff } from '../support/mapping.js';
import { programFor } from '../support/programs.js';
import { openS3270, serveTn3270 } from '../support/s3270.js';
import { openTestSite } from '../support/site.js';

const COMMAND = '{HOME}{BACKTAB}';

async function openTool(site, keys = '') {
  return (await openDialog(site)).type(`N SYSMAP{ENTER}${keys}`);
}

/** The name of the mark field on the line that shows this word. */
function markOf(dialog, word) {
  const row = dialog.lines().findIndex((line, at) => at > 6 && line.split(/ +/).includes(word));
  expect(row, dialog.text()).toBeGreaterThan(0);
  return `mark${row - 7}`;
}

const mark = (dialog, word, code) => dialog.fill({ [markOf(dialog, word)]: code });

test('a whole session on the screens leaves the file that the subcommands make', async (context) => {
  const site = await openMappingSite(context);
  const dialog = await openTool(site);
  await dialog.type('O{ENTER}');
  await dialog.fill({ extensions: 'nsd;*.TXT', occurrences: 3, logLevel: 'warn' });
  await dialog.type('D{ENTER}CEMPLOYEES{ENTER}crew{TAB}40{ENTER}CVEHICLES{ENTER}{ENTER}');
  await mark(dialog, 'EMPLOYEES', 'F');
  await dialog.fill({ [markOf(dialog, 'PERSONNEL-ID')]: 'm', [markOf(dialog, 'NAME')]: 'M' });
  await dialog.type('S40{ENTER}Speople{ENTER}');
  expect(dialog.text()).toContain('For PERSONNEL-ID (A8), and then 1 more, in table people');
  await dialog.fill({ [markOf(dialog, 'id')]: 'S', [markOf(dialog, 'surname')]: 'S' });
  expect(dialog.title()).toBe('Fields of a DDM');
  await dialog.type('MLANG{ENTER}S40{ENTER}Speople_lang{ENTER}');
  await dialog.fill({ code: 'S', name: 'code', index: 'place' });
  await dialog.type('{PF3}{PF3}S{ENTER}Rcrew{ENTER}staff{ENTER}DVEHICLES{ENTER}Y{ENTER}');
  await dialog.type('Tstaff{ENTER}Dstaff_leave_booked{ENTER}Y{ENTER}Rstaff_income{ENTER}pay{ENTER}{PF3}');
  await dialog.type('Fstaff{ENTER}RNAME{ENTER}Family Name{ENTER}Risn{ENTER}record{ENTER}DSEX{ENTER}Y{ENTER}');
  await dialog.type('FLANG{ENTER}');
  await dialog.fill({ count: 4, start: 2 });
  await dialog.type('FINCOME{ENTER}{ENTER}UINCOME{ENTER}OBONUS{ENTER}');
  await dialog.fill({ count: 7 });
  await dialog.type('EPOST-CODE{ENTER}');
  await dialog.fill({ column0: 'area', length0: 2, column1: 'filler', length1: 1 }, 'PF8');
  await dialog.fill({ column0: 'town', letter0: 'n', length0: 4, decimals0: 1, offset0: 5 });
  await dialog.type(
    'Rtown{ENTER}place{ENTER}KPERSONNEL-ID{ENTER}KDEPT{ENTER}KCITY{ENTER}XDEPT{ENTER}{PF3}Kstaff{ENTER}',
  );
  await dialog.fill({ order0: 9, order2: 5, field2: 'AE' });
  expect(dialog.codes()).toEqual(['ETP1023']);

  const cli = openCli();
  cli.write('EMPLOYEES.NSD', readFileSync('data/EMPLOYEES.NSD'));
  cli.write('VEHICLES.NSD', readFileSync('data/VEHICLES.NSD'));
  execFileSync('sqlite3', [join(cli.folder, 'shop.db'), PEOPLE_TABLES]);
  await cli.succeed(`db add 40 sqlite:${join(cli.folder, 'shop.db')}`);
  for (const words of [
    'options --extensions nsd;*.TXT --occurrences 3 --log-level warn',
    'create EMPLOYEES --name staff --target 40',
    'field EMPLOYEES PERSONNEL-ID 40 people id',
    'field EMPLOYEES NAME 40 people surname',
    'field EMPLOYEES LANG 40 people_lang code --index place',
    'delete staff --table staff_leave_booked',
    'rename staff --table staff_income pay',
    'rename staff --field NAME Family~Name',
    'rename staff --field isn record',
    'delete staff --field SEX',
    'flatten staff LANG --count 4 --start 2',
    'occurrences staff BONUS --count 7',
    'redefine staff POST-CODE area:2 FILLER:1 place:N4.1@5',
    'key staff CITY NAME PERSONNEL-ID',
  ]) {
    await cli.succeed(['map', ...words.split(' ').map((word) => word.replace('~', ' '))]);
  }
  expect(mappingText(site)).toBe(readFileSync(join(cli.folder, 'etp.map'), 'utf8'));

  const { output } = await batch(site, 'SYSMAP\nS\nG,staff\nY,N,Y\n');
  expect(output).toContain(await cli.succeed('map gfb staff'));
  expect(output.replaceAll('\n\n', '\n')).toContain(await cli.succeed('map ddl staff'));
}, 240_000);

test("the manual's deck maps a replicate, which a new schema replaces only when asked", async (context) => {
  const site = await openMappingSite(context);
  const [, deck] = /```\n(SYSMAP.*?)```/s.exec(readFileSync('docs/mapping.md', 'utf8'));
  const first = await batch(site, deck);
  expect(first.code, first.output).toBe(0);
  const master = 'ADD MASTER\n10,11,Y,152,Y,,,N,N,EXIT\nADD REPLICATE\n40,11,Y,,10,11,153,Y,,EXIT';
  const cli = openCli();
  await cli.succeed(['file', 'define', '10/11', resolve('data/EMPLOYEES.NSD'), '--home', site.path]);
  await cli.succeed(['file', 'load', '10/11', resolve('data/employees.jsonl'), '--home', site.path]);
  const second = await batch(site, master);
  expect(second.code, second.output).toBe(0);
  expect(site.select('SELECT surname, lang_1, area FROM staff WHERE isn = 2')).toBe('Wagner|GER|90');

  const dialog = await openTool(site, 'S{ENTER}Fstaff{ENTER}Rsurname{ENTER}family{ENTER}{PF3}{PF3}T{ENTER}R40{ENTER}');
  await expect(dialog.text()).toMatchFileSnapshot('snapshots/mapping/replicates.txt');
  await dialog.type('A40/11{ENTER}{ENTER}');
  expect([dialog.codes(), dialog.cursorField()]).toEqual([['ETP1506'], 'replace']);
  await dialog.type('Y{ENTER}');
  expect(site.select('SELECT family FROM staff WHERE isn = 2')).toBe('Wagner');
  await dialog.type('A40/11{ENTER}');
  await dialog.fill({ schema: '', replace: 'Y' });
  expect(await attachedSchema(site, id('40/11'))).toBeUndefined();
});

const FIELDS = 'S{ENTER}Fstaff{ENTER}';

test.for([
  ['', { mapping: '../../etp', code: 'S' }, 'ETP1500', 'mapping'],
  ['', { mapping: '/tmp/etp', code: 'S' }, 'ETP1500', 'mapping'],
  ['', { code: 'Q' }, 'ETP0601', 'code'],
  ['O{ENTER}', { ddmFolder: '..' }, 'ETP1501', 'ddmFolder'],
  ['O{ENTER}', { ddmFolder: 'a/../../programs' }, 'ETP1501', 'ddmFolder'],
  ['O{ENTER}', { ddmFolder: '/tmp' }, 'ETP1501', 'ddmFolder'],
  ['O{ENTER}', { ddmFolder: 'none' }, 'ETP1017', 'ddmFolder'],
  ['O{ENTER}', { occurrences: 0 }, 'ETP1001', 'occurrences'],
  ['O{ENTER}', { logLevel: 'LOUD' }, 'ETP1001', 'logLevel'],
  ['D{ENTER}CEMPLOYEES{ENTER}', { name: 'STAFF' }, 'ETP1005', 'name'],
  ['S{ENTER}', { code: 'R', name: 'nobody' }, 'ETP1502', 'name'],
  ['S{ENTER}', { name: 'staff', code: 'Z' }, 'ETP0601', 'code'],
  ['S{ENTER}Tstaff{ENTER}', { mark0: 'D' }, 'ETP1014', 'mark0'],
  [FIELDS, { mark1: 'K', mark3: '!' }, 'ETP0601', 'mark3'],
  [FIELDS, { mark1: 'F' }, 'ETP1013', 'mark1'],
  [`${FIELDS}RNAME{ENTER}`, { name: 'CITY' }, 'ETP1008', 'name'],
  [`${FIELDS}RNAME{ENTER}`, { name: 'a\x1b[2Jb' }, 'ETP1007', 'name'],
  [`${FIELDS}FLANG{ENTER}`, { count: 2000 }, 'ETP1009', 'count'],
  [`${FIELDS}FLANG{ENTER}`, { start: 0 }, 'ETP1010', 'start'],
  [`${FIELDS}EPOST-CODE{ENTER}`, { column0: 'a', length0: 6, column2: 'b', length2: 6 }, 'ETP1011', 'length2'],
  [`${FIELDS}EPOST-CODE{ENTER}a{PF8}`, { column0: 'b', length0: 1 }, 'ETP0600', 'length0'],
  [`${FIELDS}EPOST-CODE{ENTER}`, { column0: 'a', length0: 1, column1: 'city', length1: 1 }, 'ETP1008', 'column1'],
  ['S{ENTER}Kstaff{ENTER}', { field0: 'NAME', field3: 'LANG' }, 'ETP1012', 'field3'],
  ['A{ENTER}', { dbid: 41, fnr: 11, schema: 'staff' }, 'ETP1026', 'dbid'],
  ['A{ENTER}', { dbid: 40, fnr: 11, schema: 'none' }, 'ETP1002', 'schema'],
  ['D{ENTER}FEMPLOYEES{ENTER}MNAME{ENTER}S40{ENTER}Speople{ENTER}', { mark1: 'S' }, 'ETP1015', 'mark1'],
])('after %s, %j is refused with %s at its field', async ([keys, changes, code, field], context) => {
  const site = await withStaff(await openMappingSite(context));
  const before = mappingText(site);
  const dialog = await (await openTool(site, keys)).fill(changes);
  expect([dialog.codes(), dialog.cursorField()], dialog.text()).toEqual([[code], field]);
  expect(mappingText(site)).toBe(before);
  expect(readdirSync(site.mappingsPath).filter((name) => name.includes('.map'))).toEqual(['etp.map']);
});

test('marks stay when the page turns, and one that fails stays with those after it', async (context) => {
  const site = await withStaff(await openMappingSite(context));
  const dialog = await openTool(site, FIELDS);
  await dialog.fill({ [markOf(dialog, 'NAME')]: 'K' }, 'PF8');
  await dialog.fill({ [markOf(dialog, 'ADDRESS-LINE')]: 'K', [markOf(dialog, 'CITY')]: 'K' }, 'PF19');
  await dialog.type('{ENTER}');
  expect([schemaIn(site).key, dialog.cursorField()]).toEqual([['NAME'], markOf(dialog, 'ADDRESS-LINE')]);
  await dialog.type(' {ENTER}');
  expect(schemaIn(site).key).toEqual(['NAME', 'CITY']);
  await dialog.type('{TAB}lan{ENTER}');
  expect(dialog.cursorField()).toBe(markOf(dialog, 'LANG'));
  await dialog.type('{ENTER}');
  expect(dialog.text()).toMatch(/DDM field \.+ LANG/);
});

test('a redefinition comes back with its gaps, and is undone by erasing its names', async (context) => {
  const site = await withStaff(await openMappingSite(context));
  const dialog = await openTool(site, `${FIELDS}EPOST-CODE{ENTER}`);
  await dialog.fill({ column0: 'a', length0: 2, offset0: 3 });
  const before = mappingText(site);
  await dialog.type('Ea{ENTER}');
  expect(dialog.text()).toMatch(/FILLER_+ +_ +____3 .*\n a_+ +A +____2 /);
  await dialog.type('{ENTER}EPOST-CODE{ENTER}');
  expect(mappingText(site)).toBe(before);
  await dialog.fill({ column1: '' });
  expect(mappingText(site)).not.toContain('part ');
});

test('input is saved or dropped on leaving as the user says, and a direct command leaves the tool', async (context) => {
  const site = await withStaff(await openMappingSite(context));
  const dialog = await openTool(site, 'S{ENTER}Dstaff{ENTER}{ENTER}Rstaff{ENTER}crew{PF12}');
  await dialog.fill({ discard: 'x' });
  expect([dialog.title(), schemaIn(site).name]).toEqual(['Schemas', 'staff']);
  await dialog.type(`Rstaff{ENTER}crew${COMMAND}MM{ENTER}`);
  await dialog.fill({ perform: 'x' });
  expect([dialog.title(), schemaIn(site).name]).toEqual([expect.stringMatching(/master/i), 'crew']);
});

test("two users' changes at the same moment are both kept", async (context) => {
  const site = await withStaff(await openMappingSite(context));
  const one = await openTool(site, `${FIELDS}RNAME{ENTER}`);
  const other = await openTool(site, `${FIELDS}RCITY{ENTER}`);
  await Promise.all([one.type('surname{ENTER}'), other.type('town{ENTER}')]);
  expect(mappingText(site)).toMatch(/column=surname.*column=town/s);
});

test('no screen shows a password, and names from a database stay text', async (context) => {
  const site = await openMappingSite(context);
  await site.remotes.set(41, 'postgres://etp:hunter2@127.0.0.1:1/staff');
  site.select(`CREATE TABLE "a\x1b[2J${'b'.repeat(90)}" (x)`);
  const dialog = await openTool(site, 'T{ENTER}');
  expect(dialog.text()).toContain('postgres://etp:***@127.0.0.1:1/staff');
  await dialog.type('T40{ENTER}');
  expect(dialog.text()).toMatch(/ _ a\?\[2Jb{71}>\n/);
  expect((await batch(site, 'SYSMAP\nT')).output).not.toContain('hunter2');
});

test('a mapping that names a folder outside the workspace finds no DDMs there', async () => {
  const site = await openTestSite();
  mkdirSync(join(site.path, 'mappings'));
  writeFileSync(join(site.path, 'mappings', 'far.map'), 'mapping 1\nddm-folder ../programs\n');
  expect((await batch(site, 'SYSMAP FAR\nD')).codes).toContain('ETP1501');
});

test.each([
  ['a broken mapping', { 'etp.map': 'mapping 1\nnonsense\n' }, 'D', 'mappings/etp.map, line 2'],
  ['a mapping that is a folder', { 'etp.map/x': '' }, 'D', 'mappings/etp.map is a folder'],
  ['a missing DDM folder', { 'etp.map': 'mapping 1\nddm-folder gone\n' }, 'D', 'mappings/gone cannot be read'],
  [
    'a broken DDM',
    { 'BAD.NSD': readFileSync('data/VEHICLES.NSD', 'utf8').replace(/^ {2}1 AA.*$/m, '  1 AA') },
    'D\nF,VEHICLES',
    'mappings/BAD.NSD, line',
  ],
])("%s is named without the home's path", async (_, files, keys, wanted) => {
  const site = await openTestSite();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(join(site.path, 'mappings', name, '..'), { recursive: true });
    writeFileSync(join(site.path, 'mappings', name), text);
  }
  const { output } = await batch(site, `SYSMAP\n${keys}`);
  expect(output).toContain(wanted);
  expect(output).not.toContain(site.path);
});

test('the tool takes NATURAL, and attaching takes the command that defines the replicate', async (context) => {
  const site = await withStaff(await openMappingSite(context));
  const admin = await openDialog(site);
  await admin.command('N SYSSEC DAVE');
  await admin.fill({ 'ADD REPLICATE': 'N' }, 'PF3');
  await admin.fill({ perform: 'x' });
  const dave = { ...site, user: 'DAVE' };
  expect((await batch(dave, 'SYSMAP\nA\n40,11,staff')).output).toMatch(/line 3: .*DAVE.*ADD REPLICATE/);
  expect(await attachedSchema(site, id('40/11'))).toBeUndefined();
  await admin.command('N SYSSEC DAVE');
  await admin.fill({ NATURAL: 'N' }, 'PF3');
  await admin.fill({ perform: 'x' });
  expect((await batch(dave, STAFF_DECK.replace('SYSMAP', 'SYSMAP own'))).output).toMatch(/line 1: .*DAVE.*NATURAL/);
  expect(existsSync(join(site.mappingsPath, 'own.map'))).toBe(false);
});

test('a 3270 makes and changes a schema in the home', async (context) => {
  programFor(context, 's3270');
  const site = await openMappingSite(context);
  const { port } = await serveTn3270(openCli(), '--home', site.path);
  const terminal = await openS3270(port);
  await terminal.waitFor('Command ===>');
  for (const text of ['N SYSMAP', 'D', 'CEMPLOYEES', 'Staff', 'PF3', 'S', 'Fstaff', 'RNAME', 'Family']) {
    if (text !== 'PF3') await terminal.type(text);
    await terminal.press(text === 'PF3' ? text : 'ENTER');
  }
  await terminal.waitFor('ETP1023 Renamed name to Family in etp.map.');
  expect(mappingText(site)).toMatch(/schema Staff .*column=Family/s);
});
