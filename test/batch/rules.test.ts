import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { listMasters, readReplicate } from '../../src/etp/administration.js';
import { readConfirmation } from '../../src/etp/confirmation.js';
import { readStopFlag, setStopFlag } from '../../src/etp/tasks/control.js';
import { deleteTransactions, listTransactions } from '../../src/etp/transactions.js';
import { readCards } from '../../src/frontends/batch/deck.js';
import { id, loggedIn, states } from '../support/core.js';
import { batch, openBusySite, openPlainSite } from '../support/dialog.js';

const shared = await openBusySite({ keep: true });
afterAll(shared.remove);

const numbered = (text, tag) => text.padEnd(72) + tag;

describe('reading a deck', () => {
  const LONG = `${'A'.repeat(71)},12345678`;
  test.each([
    ['continuation', '10,1%\n1,Y, %  \n\n152\nFIN', ['10,11,Y, 152', 'FIN']],
    ['comments', '* one\n/* two\n**\n*three\nMENU  /* four\n*,*,3\n*', ['MENU', '*,*,3', '*']],
    ['any line end', 'A\r\nB\rC\n\n \t\nD', ['A', 'B', 'C', 'D']],
    [
      'sequence numbers',
      [numbered('A,%', '00000010'), numbered('', '00000020'), numbered('B', 'ETP00030')].join('\n'),
      ['A,B'],
    ],
    ['a name in columns 73-80', numbered('MENU', 'NIGHTLY'), ['MENU']],
    ['a full card among numbered ones', `${numbered('A', '00000010')}\n${LONG}`, ['A', LONG.slice(0, 72)]],
    ['a long line in a deck without numbers', `A\n${LONG}\n${LONG}9`, ['A', LONG, `${LONG}9`]],
  ])('takes %s', (_, text, expected) => {
    const cards = readCards({ name: 'deck', text }).filter(({ comment }) => !comment);
    expect(cards.map((card) => card.text)).toEqual(expected);
  });
});

test('each line is printed with its number, and each message under it', async () => {
  const { output } = await batch(await openPlainSite(), '* Masters\nsysetp\n\na ma\n10, 11,,152,,,,,,exit\nfin\n//\n');
  expect(output.replace(/(ETP\d{4}) .*/g, '$1').split('\n')).toEqual([
    '    1  * Masters',
    '    2  sysetp',
    '    4  a ma',
    '    5  10, 11,,152,,,,,,exit',
    'ETP0400',
    'ETP0651',
    '    6  fin',
    'ETP0765',
    '',
  ]);
});

test.each([
  ['an unknown command', 'MENU\nFROB', 2, 'ETP0620'],
  ['an abbreviation that is too short', 'MENU\n\nDI M', 3, 'ETP0621'],
  ['an abbreviation that is too short, before MENU', 'D MA 10 11', 1, 'ETP0621'],
  ['another file on a Modify screen', 'MO MA 10 11\n10,12,Y,152,Y,AL,A3,N,N,EXIT', 2, 'ETP0760'],
  ['a bad value', 'ADD MASTER\n10,12,Y,x,Y,,,N,N,EXIT', 2, 'ETP0601'],
  ['a value that is too long', 'ADD MASTER\n10,12,Y,154,Y,ALL,A3,N,N,EXIT', 2, 'ETP0602'],
  ['a value too many', 'ADD MASTER\n10,12,Y,154,Y,,,N,N,N,EXIT', 2, 'ETP0760'],
  ['a value too few', 'XREF TRANSACTIONS\n10,152,3,EXIT', 2, 'ETP0601'],
  ['a refusal', 'DELETE MASTER\n10,11,EXIT', 2, 'ETP0411'],
  ['a refusal that EXIT brings on', 'DELETE MASTER 10 11\n* why\nEXIT', '1, performed at line 3', 'ETP0411'],
  ['a refusal that the next command brings on', 'DI MA 10 99\nSPECIAL', '1, performed at line 2', 'ETP0402'],
  ['a bad command after a good one', 'DI MA 10 11\nMO MA 10 99', 2, 'ETP0402'],
  ['a key that is too long', 'ADD REPLICATE\n40,11,Y,,10,11,153,Y,I,+\nFOUR,\nEXIT', 3, 'ETP04'],
  ['a direct command in a window', 'RESET ERROR * *\nADD MASTER', 2, 'ETP0626'],
  ['PROCESS where one item is needed', 'MODIFY REPLICATE * *\nPROCESS', 2, 'ETP0606'],
  ['MENU in another library', 'LOGON OTHER\nMENU', 2, 'ETP0632'],
  ['a program that does not exist', 'NOSUCH', 1, 'ETP0851'],
])('%s ends the deck with 8, and names its line', async (_, text, line, number) => {
  const { code, output } = await batch(shared, `${text}\nCONTROL TASKS\nY,EXIT\nFIN`);
  expect(code).toBe(8);
  expect(output).toMatch(new RegExp(`^${number}\\d* deck, line ${line}: `, 'm'));
  expect(output).not.toContain('CONTROL TASKS');
  expect([await readStopFlag(shared), (await listMasters(shared)).length]).toEqual([false, 1]);
});

test.each([
  ['on a screen with input', 'ADD REPLICATE\n40,11,Y,,10,11,153,Y,I,+', 'ETP0761 deck, line 2'],
  ['in a window', 'DELETE REPLICATE * *', 'ETP0761 deck, line 1'],
  ['in a continuation', 'ADD REPLICATE\n40,11,Y,,10,11,153,Y,I,%', 'ETP0762 deck, line 2'],
  ['before its first command', '* nothing', 'ETP0766'],
])('a deck that is cut short %s ends with 8, and does nothing', async (_, text, message) => {
  const { code, output } = await batch(shared, text);
  expect([code, output]).toEqual([8, expect.stringContaining(message)]);
  expect(await states(shared)).toEqual({ '20/11': 'ok 2', '30/11': 'ok 2' });
});

test.each([
  ['without FIN', 'MENU\nDISPLAY MASTER 10 11\nEXIT'],
  ['with an EXIT too many', 'DISPLAY MASTER 10 11\nEXIT\nEXIT\nEXIT\nEXIT\nFIN'],
  ['where a direct command implies EXIT', 'DISPLAY MASTER 10 11\nSPECIAL\nFIN'],
  ['where FIN implies EXIT', 'DISPLAY MASTER 10 11\nFIN'],
  ['with %K', 'DISPLAY MASTER 10 11\n%K0\n%K3\n%%\nFIN'],
  ['with PROCESS on the line of its wildcards', 'DISPLAY MASTER\n*,*,,PROCESS\nEXIT'],
  ["with a spreadsheet's commas", 'DISPLAY MASTER\n10,11,,EXIT,,,,'],
  ['with help, TECH and LAST', 'MENU\nHELP\nTECH\n*\nDISPLAY MASTER 10 11\nCANCEL\nLAST *\nLAST\n%K0\nEXECUTE'],
])('a deck %s shows its report once', async (_, text) => {
  const { code, output } = await batch(shared, text);
  expect([code, output.match(/^Master file 10\/11/gm)?.length], output).toEqual([0, 1]);
});

test('a window that is left without PROCESS is a warning', async () => {
  const { code, output } = await batch(shared, 'DELETE REPLICATE * *\nEXIT\nEXIT\nFIN');
  expect([code, output]).toEqual([4, expect.stringContaining('ETP0763 deck, line 2')]);
});

test('a lone N answers a (Y/N) field, and is NATURAL elsewhere', async () => {
  const site = await openPlainSite();
  await setStopFlag(site, true);
  const { code, output } = await batch(site, 'CONTROL TASKS\nN\nEXIT\nN\nSYSPROF\nEXIT');
  expect([code, await readStopFlag(site), output]).toEqual([0, false, expect.stringContaining('LFILE 200')]);
});

test('a password is never printed', async () => {
  const site = await openBusySite();
  const { output } = await batch(
    site,
    'A R\n40,11,Y,SESAME1,10,11,153,Y,I,SAVE\n41,11,Y,%\n%*\nSESAME2,%\n10,11,153,Y,I,SAVE\n%*\n42,11,SESAME3,,,,,,,EXIT',
  );
  expect(output).toMatch(/40,11,Y,\*{8},10[\s\S]*line 8: Verify FDT/);
  expect(output).not.toContain('SESAME');
  expect((await readReplicate(site, id('41/11'))).passwordHash).toBeDefined();
});

describe('a Modify screen takes its file and its other fields', () => {
  test.each([
    ['on one line', 'MODIFY REPLICATE\n20,11,Y,SESAME,10,11,154,Y,I,EXIT'],
    ['on one line that ends early', 'MODIFY REPLICATE\n20,11,,SESAME,,,154\nEXIT'],
    ['on two lines', 'MODIFY REPLICATE\n20,11\nY,SESAME,10,11,154,Y,I,EXIT'],
    ['after the command', 'MODIFY REPLICATE 20 11\nY,SESAME,10,11,154,Y,I,EXIT'],
    ['with the file repeated', 'MODIFY REPLICATE 20 11\n020,11,Y,SESAME,10,11,154,Y,I,EXIT'],
    ['with empty values for the file', 'MODIFY REPLICATE 20 11\n,,Y,SESAME,10,11,154,Y,I,EXIT'],
    ['for one file after another', 'MO R\n30,11,,,,,155,,,SAVE\n20,11,,SESAME,,,154,,,SAVE\nEXIT'],
  ])('%s', async (_, text) => {
    const site = await openBusySite();
    const { code, output } = await batch(site, text);
    expect([code, output.match(/\*{8}/g)?.length, output.includes('SESAME')], output).toEqual([0, 1, false]);
    const changed = { confirmationFnr: 154, passwordHash: expect.any(String) };
    expect(await readReplicate(site, id('20/11'))).toMatchObject(changed);
  });

  test('on one line, for masters and confirmations too', async () => {
    const site = await openBusySite();
    const stamp = 'A6A6BDBD561F6000';
    const deck = `MO S\nHUGO,,,EXIT\nMO MA\n10,11,Y,152,Y,AL,A3,N,Y,EXIT\nMO C\n20,11,${stamp}\nEXIT`;
    const { code, output } = await batch(site, deck);
    expect(code, output).toBe(0);
    expect((await listMasters(site))[0].startProgram).toBe(true);
    expect((await readConfirmation(site, id('20/11'))).stamp).toBe(stamp);
  });
});

describe('the condition code of a task', () => {
  const DECK = 'REPLICATE TRANSACTIONS\nEXIT\nXREF TRANSACTIONS\nEXIT';

  async function withGap() {
    const site = await openBusySite();
    const [, needed] = await listTransactions(site, id('10/152'), { limit: 2 });
    await deleteTransactions(site, id('10/152'), [needed.stamp]);
    return site;
  }

  test('is 8 when a replicate fails, without a summary, and 4 while it is skipped', async () => {
    const site = await withGap();
    const first = await batch(site, DECK);
    expect([first.code, first.output]).toEqual([8, expect.not.stringMatching(/summary|XREF/)]);
    const second = await batch(site, DECK);
    expect([second.code, second.output]).toEqual([4, expect.stringMatching(/20\/11 +error/)]);
  });

  test('does not depend on what WADUSER3 hides', async () => {
    const site = await withGap();
    mkdirSync(site.programsPath, { recursive: true });
    writeFileSync(join(site.programsPath, 'WADUSER3.mjs'), 'export default () => false;');
    const { code, codes } = await batch(site, DECK);
    expect([code, codes]).toEqual([8, ['ETP0662', 'ETP0765']]);
  });

  test('is 4 when a stop leaves later work undone', async () => {
    const stop = new AbortController();
    const onWrite = (text) => text.includes('summary') && stop.abort();
    const deck = 'REP TR\n,,,,,,00:00:01,,,,EXIT\nCLEANUP LOGFILE\nEXIT';
    const { code, output } = await batch(await openBusySite(), deck, { signal: stop.signal, onWrite });
    expect([code, output]).toEqual([4, expect.stringContaining('ETP0764 deck, line 3')]);
  });
});

test('the special functions work from a deck', async () => {
  const site = await openBusySite();
  const [first, second] = (await listTransactions(site, id('10/152'), { limit: 2 })).map(({ stamp }) => stamp);
  const deck = [
    `DELETE TRANSACTIONS\n10,152,${first},,EXIT`,
    'MODIFY SYSPROF\n,T1,Y,EXIT',
    'MODIFY USERPROF\nN,N,N,EXIT',
    'MODIFY MASTER\n10,11\n,,,,,,N,EXIT',
    'CHANGE ADMINISTRATION\n1,201,EXIT\nCHANGE ADMINISTRATION 1 200',
  ];
  const { code, codes } = await batch(site, `${deck.join('\n')}\nFIN`);
  expect([code, codes.filter((one) => one > 'ETP06'), await loggedIn(site)]).toEqual([
    0,
    ['ETP0665', 'ETP0652', 'ETP0652', 'ETP0652', 'ETP0669', 'ETP0669', 'ETP0765'],
    2,
  ]);
  expect((await batch(site, `MODIFY CONFIRMATION 20 11\n${second},,EXIT`)).code).toBe(4);
  expect((await readConfirmation(site, id('20/11'))).stamp).toBe(second);
  expect([(await batch(site, 'DE TR 10 152\n,,,,PROCESS')).code, await loggedIn(site)]).toEqual([4, 0]);
});
