import { describe, expect, test } from 'vitest';
import { readArguments, readCards } from '../../src/clog/prilog/cards.js';
import { jsonReport } from '../../src/clog/prilog/json.js';
import { isSelected } from '../../src/clog/prilog/select.js';
import { Summary } from '../../src/clog/prilog/summary.js';
import { logOf, NOON_MS, print, read } from './logs.js';

const cards = (text, onWarning = expect.unreachable) => readCards({ name: 'cards', text }, onWarning);
const given = (text) => readArguments(text.split(' ').filter(Boolean));
const at = (time) => ({ timeMs: Date.parse(`2006-10-${time}Z`) });

/** How a log's calls differ, the values that it has, and those that the example selects. */
const command = [(code) => ({ call: { command: code } }), 'OP S1 S9 L1 LF E1 A1 N2 ET CL'.split(' ')];
const TIMES =
  '09T23:59:59.999 10T19:15:59.999 10T19:16:00.000 10T19:16:00.999 10T19:16:01.000 10T19:59:59.999 10T20:00:00.000 10T20:20:20.999 10T20:20:21.000'.split(
    ' ',
  );
const time = [at, TIMES];
const NAMES = ['XSCPCOC', 'XSCPCOCX', 'xscpcoc', ''];
const EXAMPLES = [
  ['CLASS=(FIND,UPDATE)', command, ['S1', 'S9', 'E1', 'A1', 'N2']],
  ['CLASS=(FIND, UPDATE)', command, ['S1', 'S9', 'E1', 'A1', 'N2']],
  ['COMMAND=(OP, S1, L1, E1, CL)', command, ['OP', 'S1', 'L1', 'E1', 'CL']],
  ['DATE=(10-OCT-2006:19:16:00,10-OCT-2006:20:20:20)', time, TIMES.slice(2, 8)],
  ['DATE=(,10-OCT-2006:20:20:20)', time, TIMES.slice(0, 8)],
  ['DATE=(10-OCT-2006:20:00,)', time, TIMES.slice(6)],
  ['DATE=(10-OCT-2006:20:00:00,)', time, TIMES.slice(6)],
  ['DATE=(10-OCT-2006:19:16)', time, TIMES.slice(2, 4)],
  ['DATE=(10-OCT-2006:19,10-OCT-2006:20)', time, TIMES.slice(1, 7)],
  ['FILE=(10,20,30-40)', [(fnr) => ({ call: { fnr } }), [0, 10, 11, 20, 29, 30, 40, 41]], [10, 20, 30, 40]],
  ['LOGIN_ID=XSCPCOC', [(login) => ({ identity: { login, userId: 'XSCPCOC' } }), NAMES], ['XSCPCOC', 'xscpcoc']],
  ['RECORDS=101-677', [(sequence) => ({ sequence }), [100, 101, 677, 678]], [101, 677]],
  ['RESPONSE=(0,17,15-61)', [(response) => ({ reply: { response } }), [0, 3, 14, 15, 17, 61, 62]], [0, 15, 17, 61]],
  ['USER_ID=XSCPCOC', [(userId) => ({ identity: { userId, login: 'XSCPCOC' } }), NAMES], ['XSCPCOC', 'xscpcoc']],
];

test.each(EXAMPLES)("the manual's %s selects what it says", async (text, [callOf, values], expected) => {
  const forms = [cards(`PRILOG ${text}`), cards(`PRILOGC ${text}`), cards(text), readArguments([text])];
  for (const layout of [5, 8]) {
    const { records } = await read(logOf(values.map(callOf), layout));
    for (const form of forms) expect(values.filter((_, index) => isSelected(records[index], form))).toEqual(expected);
  }
});

const CALLS = [
  { call: { command: 'OP', additions1: 'APP', buffers: [{ record: 'UPD=11.' }] }, identity: { userId: 'APP' } },
  {
    call: { command: 'S1', fnr: 11, commandId: 'LIST', search: 'AE,D,AL.', value: 'ADLER               D  ' },
    reply: { isn: 7, isnQuantity: 2, isns: [7, 12] },
    identity: { userId: 'APP' },
    durationMs: 1.6,
  },
  {
    call: { command: 'L3', fnr: 11, options: 'MA', additions1: 'AE', buffers: [{ format: 'AA,AE.' }] },
    reply: { isn: 4_294_967_295, records: ['50005800ADAM                '], multifetch: ['\x01\0\0\0'] },
  },
  { call: { fnr: 99, isn: 1 }, reply: { response: 17, subcode: 5, reason: { code: 'ETP0301' } }, durationMs: 200_000 },
  { operation: 'APPLY', call: { command: '', fnr: 11 }, reply: { isnQuantity: 200 }, timeMs: NOON_MS + 86_400_000 },
];
const withoutPid = (text) => text.replace(/(COMMID=\w{32})\w{8}/g, '$1########');

test.each([
  ['80', 80, 8],
  ['133', 133, 8],
  ['163', 163, 8],
  ['OLD', 118, 5],
])('the report with DIMENSIONS=%s looks as it should', async (dimensions, columns, layout) => {
  const parameters = cards(
    `PRILOG DIMENSIONS=(${dimensions})\nPRILOG FIELDS=(ACBX,FB,IB,IOL,LIST,MB,PB,RB,SB,UXB,VB,VERB)`,
  );
  const log = logOf(CALLS, layout);
  const text = (await print(log, given(`DIMENSIONS=${dimensions}`))) + (await print(log, parameters));
  expect(text.split('\n').filter((line) => line.length > columns)).toEqual([]);
  await expect(withoutPid(text)).toMatchFileSnapshot(`snapshots/report-${columns}.txt`);
});

test.each([
  [5, '', 117, 58],
  [8, '', 161, undefined],
  [8, 'DIMENSIONS=OLD', 117, 58],
  [5, 'DIMENSIONS=(80)', 79, undefined],
  [5, 'DIMENSIONS=(133,20)', 133, 20],
  [8, '-t', 117, 58],
  [5, '-8', 161, undefined],
])('layout %i with "%s" has its width and page breaks', async (layout, text, width, rows) => {
  const report = await print(logOf(Array(120).fill({}), layout), given(text));
  const pages = report.split('\f').map((page) => page.split('\n').slice(0, -1));
  expect(pages.map((page) => page[2].length)).toEqual(Array(rows ? Math.ceil(122 / (rows - 3)) : 1).fill(width));
  expect(pages.slice(0, -1).filter((page) => page.length !== rows)).toEqual([]);
  expect(report.match(/ L1 /g)).toHaveLength(120);
});

test("PRILOGC's example asks for what PRILOG's parameters do", async () => {
  const expected = await print(logOf(CALLS), given('FIELDS=ACBX,FB,RB,SB,VB,VERB,IB DIMENSIONS=133,200'));
  for (const read of [cards, given]) expect(await print(logOf(CALLS), read('-clfrsvbtnix -d=133,200'))).toBe(expected);
  expect(await print(logOf([{}]), given('-a'))).toMatch(/\n +ADD1=\w{16} {2}ADD2=\w{8} {2}ADD5=\w{16}\n\n/);
});

describe('cards', () => {
  test('take comments, sequence numbers, lower case, several parameters and lists that go on', () => {
    const lines = [
      '* Files',
      `${'PRILOG FILE=(1,2),response=17   only these, (I think'.padEnd(72)}00000010`,
      '',
      'prilog FILE=3-4',
      '/*',
    ];
    expect(cards(lines.join('\r\n'))).toEqual(given('FILE=1,2,3-4 RESPONSE=17'));
    expect(cards(lines[1]).files).toHaveLength(2);
  });

  test('warn of a parameter that a blank has made a comment', () => {
    const warnings = [];
    expect(cards('PRILOG FILE=1 RESPONSE=17', (one) => warnings.push(one))).toEqual(given('FILE=1'));
    expect(warnings).toMatchObject([{ code: 'ETP1228', text: expect.stringMatching(/^cards, line 1: 'RESPONSE=17'/) }]);
  });

  test.each([
    ['PRILOG FIELD=(FB)', 1220],
    ['PRILOG constructor=1', 1220],
    ['PRILOG FIELDS=(XB)', 1221],
    ['PRILOG CLOGLAYOUT=4', 1221],
    ['PRILOG DIMENSIONS=(132,60)', 1221],
    ['PRILOG DIMENSIONS=(80,0)', 1221],
    ['PRILOG COMMAND=(L7)', 1221],
    ['PRILOG DATE=(31-SEP-2006)', 1221],
    ['PRILOG DATE=(10-OCT-2006:24)', 1221],
    ['PRILOG DATE=(11-OCT-2006,10-OCT-2006)', 1221],
    ['PRILOG DATE=(,)', 1221],
    ['PRILOG FILE=(40-30)', 1221],
    ['PRILOG FILE=()', 1221],
    ['PRILOG USER_ID=(A,B)', 1221],
    ['PRILOG FILE=(1,2,3,4,5,6,7,8,9,10,11)', 1222],
    ['PRILOG RECORDS=1,RECORDS=2', 1223],
    [' PRILOG FILE=1', 1224],
    ['PRILOGFILE=1', 1224],
    ['PRILOG', 1225],
    [`${'PRILOG'.padEnd(65)}FILE=12`, 1226],
    ['PRILOG FILE=(1,', 1227],
    ['PRILOG FILE=1,', 1227],
    ['-cq', 1229],
    ['-6', 1230],
  ])('refuse %s, and name the line', (text, number) => {
    expect(() => cards(`* first\n${text}`)).toThrow(`ETP${number} cards, line 2: `);
  });

  test('may end in column 71', () => {
    expect(cards(`${'PRILOG'.padEnd(65)}FILE=1 00000010`).files).toEqual([[1, 1]]);
  });
});

test("users' text cannot act on a terminal in any report", async () => {
  const bad = '\x1b[2J\n\x9b';
  const identity = { job: bad, node: bad, login: '\u202eEVE', userId: bad };
  const call = {
    command: '\x1bc',
    options: bad,
    commandId: bad,
    additions1: bad,
    buffers: [{ format: bad, record: bad }],
  };
  const parameters = given('-bcfr');
  for (const report of [undefined, jsonReport(parameters), new Summary('text'), new Summary('json')]) {
    const text = await print(logOf([{ call, identity, reply: { reason: { code: bad } } }]), parameters, report);
    expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
  }
  expect(JSON.parse(await print(logOf([{ identity }]), parameters, jsonReport(parameters))).userId).toBe(bad);
});

test('JSON has one object a line', async () => {
  const parameters = given('COMMAND=S1 FIELDS=SB');
  expect(JSON.parse(await print(logOf(CALLS), parameters, jsonReport(parameters)))).toEqual({
    ...{ sequence: 2, time: '2006-10-10T12:00:00.000+00:00', durationUs: 1600, type: 'complex', command: 'S1' },
    ...{
      dbid: 10,
      fnr: 11,
      response: 0,
      subcode: 0,
      field: null,
      message: null,
      isn: 7,
      isnLowerLimit: 0,
      isnQuantity: 2,
    },
    ...{
      commandId: '4C495354',
      options: '',
      additions1: '20'.repeat(8),
      additions2: '00000000',
      additions5: '20'.repeat(8),
    },
    ...{ job: 'PAYROLL', node: 'here', login: 'HAL', userId: 'APP', pid: process.pid, connection: 1 },
    buffers: [{ name: 'SB', length: 8, hex: '41452C442C414C2E', text: 'AE,D,AL.' }],
  });
});

test('the summary counts exactly, has percentiles within 1%, and bounds its groups', async () => {
  const calls = Array.from({ length: 2000 }, (_, index) => ({
    call: { command: index % 4 ? 'L1' : 'A1', fnr: index },
    reply: { response: index % 100 ? 0 : 17 },
    durationMs: ((index * 7) % 2000) + 1,
  }));
  const summary = JSON.parse(await print(logOf(calls), given(''), new Summary('json')));
  expect(summary.commands).toMatchObject([
    { command: 'L1', count: 1500, responses: { 0: 1500 } },
    { command: 'A1', count: 500, responses: { 0: 480, 17: 20 } },
  ]);
  expect([summary.files.length, summary.files[0].file, summary.users[0].user]).toEqual([1001, '(others)', 'HAL']);
  const exact = { total: 2_001_000, p50: 1000, p90: 1800, p99: 1980, max: 2000 };
  for (const [name, ms] of Object.entries(exact))
    expect(Math.abs(summary.durationUs[name] / ms - 1000)).toBeLessThan(10.1);
  await expect(await print(logOf(CALLS), given(''), new Summary('text'))).toMatchFileSnapshot('snapshots/summary.txt');
});
