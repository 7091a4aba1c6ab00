import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { timeOfStamp } from '../../src/adabas/stamp.js';
import { changeStates } from '../../src/etp/replicate-state.js';
import { field, id, makeMaster, makeReplicate, STAFF } from '../support/core.js';
import { openBusySite, openDialog } from '../support/dialog.js';

const REFERENCE = new URL('../../../shared/reference/screens.md', import.meta.url);
const SNAPSHOTS = new URL('snapshots/', import.meta.url);
const COMMAND = '{HOME}{BACKTAB}';

/** For the screens that change nothing. */
const shared = await openBusySite({ keep: true });
afterAll(shared.remove);
const onOwnSite = () => {};

async function withLongKey(site) {
  const fdt = { ...STAFF, fields: [...STAFF.fields, field('LK', 80, 'A')] };
  await makeMaster(site, '11/11', { key: { field: 'LK', format: 'A80' } }, fdt);
  const start = 'A value that is longer than its field';
  await makeReplicate(site, '40/11', '11/11', { ranges: [{ start, end: 'B' }] });
}

function withError(site) {
  const call = { command: 'N2', commandId: 'ETP1', options: '', file: id('20/11'), isn: 4, response: 98 };
  const error = {
    timeMs: site.clock(),
    message: { code: 'ETP0001', severity: 'error', text: 'The value exists already.', response: 98 },
    transient: false,
    call: { ...call, format: 'AA,AE.', record: '4       DAVIS' },
  };
  return changeStates(site, [id('20/11')], () => ({ error }));
}

function withFault(site) {
  const error = Object.assign(new Error('The disk is on fire'), { stack: 'Error\n  at list (/etp/programs.js:12:7)' });
  site.programs = { ...site.programs, list: () => Promise.reject(error) };
}

function withProgram(site) {
  copyFileSync(new URL('../../data/programs/READISN.js', import.meta.url), `${site.programsPath}/READISN.js`);
}

const TRACE = 'N TEST DBLOG{ENTER}READISN 10/11 1 AA,AE.{ENTER}{ENTER}READISN 10/99{ENTER}{ERASE}TEST DBLOG{ENTER}';

/** Each screen and window, and the keys that reach it from the main menu. */
const SCREENS: [name: string, keys: string, prepare?: (site) => unknown][] = [
  ['main-menu', ''],
  ['main-menu-flipped', '{PF6}'],
  ['dblog-menu', 'N TEST DBLOG ?{ENTER}'],
  ['dblog-trace', TRACE, withProgram],
  ['dblog-control-block', `${TRACE}{TAB}C{ENTER}`, withProgram],
  ['dblog-buffer', `${TRACE}R{ENTER}`, withProgram],
  ['dblog-snapshot', 'N TEST DBLOG ?{ENTER}{TAB*7}17{PF6}READISN 10/99{ENTER}', withProgram],
  ['master-menu', 'MM{ENTER}'],
  ['replicate-menu', 'MR{ENTER}'],
  ['special-menu', 'S{ENTER}'],
  ['add-master', 'A MA{ENTER}'],
  ['add-master-refused', 'A MA 10 12{ENTER}{TAB*3}154{TAB*2}AZA3{ENTER}'],
  ['modify-master-choosing', 'MO MA{ENTER}'],
  ['modify-master', 'MO MA 10 11{ENTER}'],
  ['display-master', 'DI MA{ENTER}'],
  ['display-master-report', 'DI MA 10 11{ENTER}{ENTER}'],
  ['delete-master', 'DE MA{ENTER}'],
  ['add-replicate', 'A R{ENTER}'],
  ['add-replicate-ranges', 'A R 40 11{ENTER}{TAB*4}10{TAB}11{TAB}153{PF8}'],
  ['modify-replicate', 'MO R 30 11{ENTER}'],
  ['modify-replicate-ranges', 'MO R 30 11{ENTER}{PF8}'],
  ['long-key-ranges', 'MO R 40 11{ENTER}{PF8}', withLongKey],
  ['extended-editing', 'MO R 40 11{ENTER}{PF8}{TAB}x{ENTER}', withLongKey],
  ['display-replicate', 'DI R{ENTER}'],
  ['display-replicate-report', 'DI R 30 11{ENTER}{ENTER}'],
  ['delete-replicate', 'DE R{ENTER}'],
  ['display-error', 'DI E{ENTER}'],
  ['display-error-report', 'DI E 20 11{ENTER}{TAB*2} xx{ENTER}', withError],
  ['reset-error', 'RES E{ENTER}'],
  ['reset-in-use', 'RES I{ENTER}'],
  ['replicate-transactions', 'R{ENTER}'],
  ['replicate-transactions-report', 'R{ENTER}{ENTER}', onOwnSite],
  ['control-tasks', 'CO{ENTER}'],
  ['clean-up', 'CL{ENTER}'],
  ['clean-up-report', 'CL{ENTER}{ENTER}', onOwnSite],
  ['xref', 'X{ENTER}'],
  ['xref-level-1', 'X{ENTER}{ENTER}'],
  ['xref-level-2', 'X{ENTER}{TAB*2}2{ENTER}'],
  ['xref-level-3', 'X{ENTER}{TAB*2}3{ENTER}', withError],
  ['display-transactions', 'DI TR{ENTER}'],
  ['display-transactions-report', 'DI TR 10 152{ENTER}{TAB*5}xxx{ENTER}{DOWN}{ENTER}'],
  ['delete-transactions', 'DE TR{ENTER}'],
  ['modify-confirmation', 'MO C 20 11{ENTER}'],
  ['system-profile', 'MO S{ENTER}'],
  ['user-profile', 'MO U{ENTER}'],
  ['check-definitions', 'CHE D{ENTER}'],
  ['check-definitions-report', 'CHE D{ENTER}Y{ENTER}'],
  ['change-administration', 'CHA A{ENTER}'],
  ['natural', 'N{ENTER}'],
  ['natural-list', 'N LIST{ENTER}'],
  ['functional-security', 'N SYSSEC DAVE{ENTER}'],
  ['master-list', 'DI MA * *{ENTER}'],
  ['replicate-list', 'DI R * *{ENTER}'],
  ['log-list', 'X TR * *{ENTER}'],
  ['database-list', 'R{ENTER}{TAB*4}*{ERASE}{ENTER}'],
  ['transaction-list', 'DE TR 10 152{ENTER}{ENTER}'],
  ['command-list', '*{ENTER}'],
  ['last-command-list', `SP{ENTER}DI MA 10 11{ENTER}${COMMAND}LAST *{ENTER}`],
  ['exit-editing', 'MO MA 10 11{ENTER}N{PF3}'],
  ['exit-running', 'DE R 20 11{ENTER}{PF3}'],
  ['confirm-save', 'MO MA 10 11{ENTER}N{PF5}'],
  ['confirm-delete', 'DE R 20 11{ENTER}{ENTER}'],
  ['confirm-reset', `RES I * *{ENTER}${COMMAND}PROCESS{ENTER}`],
  ['warning', 'DE MA 10 11{ENTER}{ENTER}Y{ENTER}'],
  ['warning-of-risk', 'DE TR 10 152{ENTER}{ENTER}{DOWN}{ENTER}'],
  ['severe-error', 'N LIST{ENTER}', withFault],
  ['help-on-menu', '{PF1}'],
  ['help-on-field', 'A MA{ENTER}{TAB*3}{PF1}'],
  ['tech', '{PF9}'],
];

test.each(SCREENS.map(([name, keys, prepare]) => ({ name, keys, prepare })))(
  '$name looks as it should',
  async ({ name, keys, prepare }) => {
    const site = prepare ? await openBusySite() : shared;
    await prepare?.(site);
    const dialog = await (await openDialog(site)).type(keys);
    expect(dialog.lines().map((line) => line.length)).toEqual(Array(24).fill(80));
    const ofThisMachine = /((?:Version|Operating system|Hardware|Runtime) \.+ ).*( !)/g;
    const text = dialog.text().replace(ofThisMachine, (line, label, edge) => label.padEnd(line.length - 2, '#') + edge);
    await expect(text).toMatchFileSnapshot(`snapshots/${name}.txt`);
  },
);

test('every map is in a snapshot', () => {
  const all = readdirSync(SNAPSHOTS, { recursive: true })
    .filter((name) => name.endsWith('.txt'))
    .map((name) => readFileSync(new URL(name, SNAPSHOTS), 'utf8'));
  const maps = Object.values(import.meta.glob('../../screens/**/*.ts', { eager: true })).flatMap(Object.values);
  const shown = maps.filter(({ title }) => title && !['NEXT', 'Report'].includes(title));
  expect(shown.length).toBeGreaterThan(35);
  const isIn = (text, { title, literals = [] }) =>
    text.includes(title) && literals.every((one) => text.includes(one.text));
  expect(shown.filter((map) => !all.some((text) => isIn(text, map))).map(({ title }) => title)).toEqual([]);
});

describe.skipIf(!existsSync(REFERENCE))("against the manual's figures", () => {
  function figure(section: string): string[] {
    const text = readFileSync(REFERENCE, 'utf8');
    return text
      .slice(text.indexOf(`### ${section} `))
      .split('```')[1]
      .split('\n')
      .slice(1, -1);
  }

  /** The title and body, without the empty lines above the command line. */
  function body(lines: string[]): string[] {
    const end = lines.findIndex((line) => line.includes('Command ===>'));
    const text = lines.slice(1, end < 0 ? undefined : end).map((line) => line.trimEnd());
    return text.join('\n').trimEnd().split('\n');
  }

  test.each([
    ['1.1', 'MM{ENTER}'],
    ['1.2', 'A MA{ENTER}'],
    ['1.3', 'MR{ENTER}'],
    ['1.5', 'CO{ENTER}'],
    ['1.7', 'X{ENTER}'],
    ['1.8', 'S{ENTER}'],
    ['1.10', 'N{ENTER}'],
  ])('figure %s agrees in every column', async (section, keys) => {
    const dialog = await (await openDialog(shared)).type(keys);
    expect(body(dialog.lines())).toEqual(body(figure(section)));
  });

  test('the common frame agrees in every column', async () => {
    const site = await openBusySite();
    site.time.advance(-3000);
    const dialog = await (await openDialog(site)).type('X{ENTER}');
    expect(dialog.lines().map((line) => line.trimEnd())).toEqual(figure('1.7'));
  });

  test('figure 1.4 agrees but for the password, which does not show', async () => {
    const dialog = await (await openDialog(shared)).type('A R{ENTER}');
    const lines = body(figure('1.4'));
    expect(body(dialog.lines())).toEqual(lines.map((line) => line.replace(/ +_{8}$/, '')));
    expect(dialog.field('password')).toMatchObject({ row: 7, column: lines[5].indexOf('________') + 1 });
  });

  test('figure 1.6 agrees, with room for the restart interval', async () => {
    const site = await openBusySite();
    site.time.advance(timeOfStamp('A6A6BDBD561F6000') - site.clock());
    const dialog = await (await openDialog(site)).command('CL');
    await dialog.fill({ lastDbid: 254, lastFnr: 255, stamp: 'A6A6BDBD561F6000' }, 'PF6');
    const expected = body(figure('1.6')).map((line) => line.replace('. (hh:mm:ss)', '. ________ (hh:mm:ss)'));
    expect(body(dialog.lines())).toEqual(expected);
  });

  test('figure 1.9 agrees as far as it goes', async () => {
    const dialog = await (await openDialog(shared)).type('DI TR{ENTER}');
    const expected = body(figure('1.9'));
    expect(body(dialog.lines()).slice(0, expected.length)).toEqual(expected);
  });
});
