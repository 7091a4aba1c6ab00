import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readUserProfile, writeUserProfile } from '../../src/etp/profiles.js';
import { recordsOf } from '../support/core.js';
import { batch, openBusySite, openDialog, openPlainSite } from '../support/dialog.js';

const MYPROG = `export default async function (words, { call }) {
  for (let isn = 1; isn <= Number(words[0] ?? 3); isn++) await call(10, { command: 'L1', fnr: 11, isn, buffers: [{ format: 'AE.' }] });
  await call(10, { command: 'N1', fnr: 12, buffers: [{ format: 'AA,4.', record: '\\x1b[2J' }] });
  await call(10, { command: 'L2', fnr: 316, commandId: 'READ', buffers: [{ format: 'AA.' }] });
  await call(10, { command: 'ET' });
}`;

async function withProgram(source = MYPROG) {
  const site = await openPlainSite();
  writeFileSync(join(site.programsPath, 'MYPROG.js'), source);
  return site;
}

const traced = (text) =>
  [...text.matchAll(/^[ _]{2,} +(\d+) +([A-Z]\w+) +\d+ /gm)].map(([, number, code]) => `${number} ${code}`);

test.each(['S,,,,,,,17,9999', 'S,,,,,,,,,17,9999'])(
  "the manual's deck with %s finds the response 17",
  async (input) => {
    const site = await withProgram();
    const { code, output } = await batch(site, `LOGON MYLIB\nTEST DBLOG ?\n${input}\nMYPROG\n`);
    expect(code).toBe(0);
    expect(output).toMatch(
      /snapshot facility started now[\s\S]*Command Code : L2 .*READ 52454144 File Number {2}: 013C\nResponse Code: +17 /,
    );
    expect(output).toMatch(/Program +: MYPROG +Line +: 4 [\s\S]*\*AA\.\*/);
    // The program was stopped before its ET.
    expect(await recordsOf(site, '10/12')).toHaveLength(3);
  },
);

test('TEST DBLOG toggles, and a deck gets the trace with its buffers as text', async () => {
  const site = await withProgram();
  const { output } = await batch(
    site,
    'TEST DBLOG\nMYPROG 1\nTEST DBLOG\nMYPROG 0\nTEST DBLOG CONT\nMYPROG 0\nTEST DBLOG OFF\nMYPROG 0\ntest dblog show',
  );
  expect(output).toContain('\n           3  L2    10   316   17                    52454144     MYPROG   0004\n');
  expect(output).toMatch(/1B5B324A +\*\.\[2J\*/);
  const first = ['1 L1', '2 N1', '3 L2', '4 ET'];
  expect(
    traced(output)
      .filter((one) => !one.endsWith('BT'))
      .slice(0, 8),
  ).toEqual([...first, ...first]);
  expect(traced(output).filter((one) => one.endsWith('L2'))).toHaveLength(3);
  expect(await recordsOf(site, '10/12')).toHaveLength(4);
});

test.each([
  ['B,L*,2', ['3 L1', '4 L2']],
  ['B,N1', ['1 N1']],
  ['B,,,OTHER', []],
  ['B,,,MYPROG,10,12', ['1 N1']],
  ['B,,,,20', []],
  ['B,,,,,,4', ['1 L2']],
  ['B,,,,,,,1,16,18,9999', []],
  ['B,,,,,,,17', ['1 L2']],
])('the criteria %s select their calls', async (input, expected) => {
  const { code, output } = await batch(await withProgram(), `TEST DBLOG MENU\n${input}\nMYPROG\nTEST DBLOG *\nE`);
  expect([code, traced(output)]).toEqual([0, expected]);
  expect(output).not.toContain('FB, ');
});

test("the utility's bulk operations are traced too", async () => {
  const deck =
    'TEST DBLOG ?\nB,APPLY\nMENU\nREPLICATE TRANSACTIONS\n1,1,65535,65535,1,65535,,200,1000,N,EXIT\nEXIT\nTEST DBLOG';
  expect((await batch(await openBusySite(), deck)).output).toMatch(/\d APPLY +20 +11 +2 0{8} +SYSETP\n/);
});

test('the trace pages, positions and prints, and refuses a wrong mark', async () => {
  const site = await withProgram();
  const dialog = await (await openDialog(site)).type('N TEST DBLOG ON{ENTER}MYPROG 40{ENTER}TEST DBLOG{ENTER}');
  const tops = [];
  for (const keys of ['{PF8}', '{PF6}', '{TAB*3}{PF5}', '{ENTER}', '{PF7}', '{PF9}']) {
    tops.push(Number.parseInt(traced((await dialog.type(keys)).text())[0], 10));
  }
  expect(tops.slice(0, 5)).toEqual([17, 1, 4, 20, 4]);
  expect(dialog.text()).toContain(' ET ');
  await dialog.type('{TAB}X{ENTER}');
  expect([dialog.cursorField(), dialog.text()]).toEqual(['mark1', expect.stringContaining('C, F, R, S, V, I or M')]);
  await dialog.type('S{ENTER}');
  expect(dialog.codes()).toEqual(['ETP1259']);
  await dialog.type('{PF2}');
  expect(readFileSync(join(site.printPath, readdirSync(site.printPath)[0]), 'utf8').match(/ L1 /g)).toHaveLength(40);
  expect((await dialog.type('{PF1}')).text()).toContain('Mark a line');
  expect((await dialog.type('{ENTER}{PF3}')).title()).toBe('Execute a NATURAL command');
});

test('a user who may not run NATURAL may not run DBLOG', async () => {
  const site = await withProgram();
  await writeUserProfile(site, site.user, { ...(await readUserProfile(site)), allowedCommands: ['XREF TRANSACTIONS'] });
  expect(await batch(site, 'TEST DBLOG')).toMatchObject({ code: 8, output: expect.stringMatching(/HAL.*NATURAL/) });
});

test.each([
  ['TEST DEBUG', 'ETP1256'],
  ['TEST DBLOG ?\nS,,,,,,,17,3', 'ETP1257'],
  ['MYPROG', 'ETP1260 deck, line 1: Program MYPROG, line 1'],
])('%j is refused', async (deck, expected) => {
  const site = await withProgram("export default (_, { call }) => call(10, { command: 'L1', isn: '1' });");
  expect(await batch(site, deck)).toMatchObject({ code: 8, output: expect.stringContaining(expected) });
});

test("a program's calls take turns, and what it leaves open is backed out", async () => {
  const site = await withProgram(`export default (_, { call }) => {
    const store = (record) => call(10, { command: 'N1', fnr: 12, buffers: [{ format: 'AA,1.', record }] });
    store('8'); call(10, { command: 'ET' }); store('9');
  }`);
  expect((await batch(site, 'MYPROG')).code).toBe(0);
  expect((await recordsOf(site, '10/12')).map(({ AA }) => AA)).toEqual(['1', '2', '3', '8']);
});
