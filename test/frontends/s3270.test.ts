import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { frameText } from '../../src/dialog/model/display.js';
import { CODE_PAGE_NAMES, findCodePage } from '../../src/frontends/tn3270/code-page.js';
import { needsProgram } from '../support/programs.js';
import { eventually } from '../support/pty.js';
import { openS3270 } from '../support/s3270.js';
import { sampleFrame } from './frames.mjs';
import { listeningServer, showing } from './tn3270-server.js';

needsProgram('s3270');

const PROTOCOLS = [
  ['TN3270E', true],
  ['TN3270', false],
];
const input = (name, row, column, text, filler = '_') => ({ row, column, text, input: { name, filler } });
const frameOf = (...fields) => ({ fields, cursor: { row: fields[0].row, column: fields[0].column } });

async function connect(serverOptions = {}, clientOptions = {}) {
  const server = await listeningServer(serverOptions);
  return { ...server, terminal: await openS3270(server.port, clientOptions) };
}

async function connectTo(frame, clientOptions = {}, serverOptions = {}) {
  const answers = [];
  const { terminal } = await connect({ dialog: showing(frame, answers), ...serverOptions }, clientOptions);
  return { terminal, answers };
}

/** One row of the emulator's buffer, with its orders. */
const bufferRow = async (terminal, row) => (await terminal.run('ReadBuffer(Ascii)'))[row - 1];

describe.each(PROTOCOLS)('over %s', (protocol, enhanced) => {
  test.each(['3278-2', '3279-2', '3279-3', '3278-4', '3279-5'])('a %s shows 24x80 and answers', async (model) => {
    const { terminal, devices } = await connect({}, { model, enhanced });
    expect(await terminal.run('Query(ConnectionState)')).toEqual([enhanced ? 'connected-tn3270e' : 'connected-3270']);
    expect(devices, protocol).toEqual([expect.stringMatching(`^IBM-327[89]-${model.at(-1)}-E$`)]);
    expect(await terminal.screen()).toEqual(frameText(sampleFrame()));
    await terminal.press('CLEAR');
    await terminal.type('Zoë');
    await terminal.press('ENTER');
    expect((await terminal.screen())[20]).toBe(' Got ENTER name=Zoë_____.'.padEnd(80));
  });

  test('every attention key arrives, and the screen is whole after each', async () => {
    const { terminal, answers } = await connectTo(sampleFrame(), { enhanced });
    const keys = ['ENTER', ...Array.from({ length: 24 }, (_, index) => `PF${index + 1}`)];
    const shortKeys = ['CLEAR', 'PA1', 'PA2', 'PA3'];
    for (const key of [...keys, ...shortKeys]) {
      await terminal.type('x');
      await terminal.press(key);
      expect(await terminal.screen()).toEqual(frameText(sampleFrame()));
    }
    expect(answers).toEqual([
      ...keys.map((key) => ({ key, cursor: { row: 3, column: 9 }, changes: { name: 'x_______' } })),
      ...shortKeys.map((key) => ({ key, cursor: { row: 3, column: 8 }, changes: {} })),
    ]);
  });

  test('the keyboard is locked during work, and Attention stops it', async () => {
    const { terminal } = await connect({}, { enhanced });
    await terminal.run('PF(5)');
    await terminal.waitFor('Working');
    expect((await terminal.state()).locked).toBe(true);
    await terminal.run('Attn()');
    await terminal.waitFor('Stopped');
    expect((await terminal.state()).locked).toBe(false);
  });

  test('Attention and SysReq leave a waiting screen usable, with what was typed', async () => {
    const { terminal, answers } = await connectTo(sampleFrame(), { enhanced });
    await terminal.type('ab');
    await terminal.run('SysReq() Wait(30,Unlock) Interrupt() Enter()');
    await eventually(() => expect(answers.map(({ changes }) => changes)).toEqual([{ name: 'ab______' }]));
  });
});

describe('fields', () => {
  test('other dialects: no extended data stream, and IBM-DYNAMIC', async () => {
    const { port, devices } = await listeningServer();
    const plain = await openS3270(port, { enhanced: false, extended: false });
    const large = await openS3270(port, { args: ['-oversize', '160x62'] });
    expect(devices).toEqual(['IBM-3279-2', 'IBM-DYNAMIC']);
    for (const terminal of [plain, large]) expect(await terminal.screen()).toEqual(frameText(sampleFrame()));
    expect((await plain.run('ReadBuffer(Ascii)')).join(' ')).not.toContain('42=');
  });

  test('each has its protection, intensity and colour', async () => {
    const { terminal } = await connect();
    const attributes = async (row) => (await bufferRow(terminal, row)).match(/(?<=SF\()[^)]+/g);
    const [skip, green, brightRed, hidden] = ['c0=f0,42=f1', 'c0=c0,42=f4', 'c0=c8,42=f2', 'c0=cc,42=f4'];
    expect(await attributes(3)).toEqual([skip, green, brightRed, skip]);
    expect(await attributes(4)).toEqual([hidden, skip]);
    expect(await attributes(6)).toEqual([1, 2, 3, 4, 5, 6, 7].map((code) => `c0=f0,42=f${code}`));
  });

  test('text that touches other text keeps its place and its colour', async () => {
    const frame = frameOf({ row: 2, column: 2, text: 'a' }, { row: 2, column: 3, text: '!', colour: 'yellow' });
    const { terminal } = await connectTo(frame);
    expect(await bufferRow(terminal, 2)).toMatch(/^SF\(c0=f0,42=f1\) 61 SA\(42=f6\) 21 /);
  });

  test('typing skips from field to field, around the ends of the screen, and nowhere else', async () => {
    const frame = frameOf(input('first', 1, 1, '__'), input('next', 1, 4, '_'), input('last', 24, 78, '__'));
    const { terminal, answers } = await connectTo(frame);
    await terminal.type('abcde');
    await terminal.press('ENTER');
    expect(answers).toEqual([
      { key: 'ENTER', cursor: { row: 1, column: 1 }, changes: { first: 'ab', next: 'c', last: 'de' } },
    ]);
    await terminal.run('MoveCursor1(1,6)');
    await expect(terminal.run('String(x)')).rejects.toThrow('Keyboard locked');
  });

  test('Insert has room in a blank field, and erased positions come back as fillers', async () => {
    const frame = frameOf(input('command', 2, 2, 'b d   ', ' '), input('name', 3, 2, 'ABC__'));
    const { terminal, answers } = await connectTo(frame);
    await terminal.run('Insert() String(a) Tab() Right() EraseEOF()');
    await terminal.press('ENTER');
    expect(answers[0].changes).toEqual({ command: 'ab d  ', name: 'A____' });
  });

  test('no control character in a record becomes an order or a telnet command', async () => {
    const controls = String.fromCharCode(
      ...Array.from({ length: 65 }, (_, index) => (index < 32 ? index : index + 95)),
    );
    const { terminal } = await connectTo(frameOf({ row: 1, column: 2, text: `a${controls}漢😀ÿz` }));
    expect(await terminal.screen()).toEqual(frameText(frameOf({ row: 1, column: 2, text: `a${'?'.repeat(68)}ÿz` })));
  });

  test('a character that the code page lacks survives the editing of its field', async () => {
    const { terminal, answers } = await connectTo(frameOf(input('city', 1, 2, 'xŁódź__')));
    expect((await terminal.screen())[0].trim()).toBe('x?ód?__');
    await terminal.type('?');
    await terminal.press('ENTER');
    expect(answers[0].changes).toEqual({ city: '?Łódź__' });
  });
});

describe('code pages', () => {
  test.each(CODE_PAGE_NAMES)('every character of %s shows and is typed as s3270 has it', async (name) => {
    const codePage = findCodePage(name);
    const all = Array.from({ length: 190 }, (_, index) => codePage.decode(0x41 + index)).join('');
    expect(new Set(all).size).toBe(190);
    const parts = all.match(/.{1,70}/g);
    const frame = frameOf(
      ...parts.map((text, index) => input(`part${index}`, index + 1, 2, ' '.repeat(text.length), ' ')),
      ...parts.map((text, index) => ({ row: index + 5, column: 2, text })),
    );
    // The server is not told the code page, so this also shows that it asks.
    const { terminal, answers } = await connectTo(frame, { codePage: `cp${name}` });
    expect(await terminal.screen()).toEqual(frameText(frame));
    await terminal.type(all);
    await terminal.press('ENTER');
    expect(Object.values(answers[0].changes)).toEqual(parts);
  });

  test.each([
    ['the chosen one overrules the terminal', { codePage: 'cp037' }, { codePage: findCodePage('IBM-273') }, '{|'],
    ['a terminal with one that we lack gets 037', { codePage: 'cp875' }, {}, 'Γ]'],
  ])('%s', async (_, clientOptions, serverOptions, shown) => {
    const { terminal } = await connectTo(frameOf({ row: 1, column: 2, text: 'ä!' }), clientOptions, serverOptions);
    expect((await terminal.screen())[0].trim()).toBe(shown);
  });
});

describe('sessions', () => {
  const disconnected = (terminal) => eventually(async () => expect((await terminal.state()).connected).toBe(false));

  test('many users work at once, each in a dialog of their own', async () => {
    const { port } = await listeningServer();
    const terminals = await Promise.all(Array.from({ length: 12 }, (_, n) => openS3270(port, { enhanced: n % 2 > 0 })));
    await Promise.all(terminals.map((terminal, n) => terminal.type(`user${n + 1000}`)));
    await Promise.all(terminals.map((terminal) => terminal.press('ENTER')));
    for (const [n, terminal] of terminals.entries()) {
      expect((await terminal.screen())[20].trim()).toBe(`Got ENTER name=user${n + 1000}.`);
    }
  });

  test('a device name is given, or taken as asked for', async () => {
    const { terminal, port } = await connect();
    expect(await terminal.run('Query(LuName)')).toEqual(['ETP00001']);
    await terminal.run(`Disconnect() Connect(DESK7@127.0.0.1:${port})`);
    expect(await terminal.run('Query(LuName)')).toEqual(['DESK7']);
  });

  test('when the dialog ends, the server hangs up', async () => {
    const { terminal, outcomes } = await connect();
    await terminal.press('PF3');
    await disconnected(terminal);
    expect(outcomes).toEqual(['left']);
  });

  test.each([
    ['a screen waits', 'Enter()', 'Got ENTER'],
    ['work runs', 'PF(5)', 'Working'],
  ])('a connection that drops while %s ends its dialog', async (_, action, text) => {
    const { terminal, outcomes, notices } = await connect();
    await terminal.run(action);
    await terminal.waitFor(text);
    await terminal.kill();
    await eventually(() => expect(outcomes).toEqual(['gone']));
    expect(notices).toEqual([]);
  });

  test('a dialog that fails says so, and leaves the others alone', async () => {
    const { terminal, port, notices } = await connect();
    const other = await openS3270(port);
    await terminal.press('PF6');
    await terminal.waitFor('ETP0826 The session has failed: thrown by the dialog');
    await disconnected(terminal);
    expect(notices.map(({ text }) => text)).toEqual([expect.stringMatching(/^Terminal 127.0.0.1:\d+: The session/)]);
    await other.press('ENTER');
    await other.waitFor('Got ENTER.');
  });

  test('closing the server tells the users, and waits for their work to stop', async () => {
    const { terminal, server, outcomes } = await connect({
      async dialog(display, signal) {
        await display.exchange(sampleFrame());
        await once(display.busy(sampleFrame('Working')), 'abort');
        await new Promise((resolve) => setTimeout(resolve, 50));
        return signal.aborted;
      },
    });
    await terminal.run('Enter()');
    await terminal.waitFor('Working');
    await server.close();
    expect(outcomes).toEqual([true]);
    await terminal.waitFor('ETP0830 The server has been stopped.');
  });
});
