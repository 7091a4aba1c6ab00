import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { sixBitCode } from '../../src/frontends/tn3270/orders.js';
import { eventually } from '../support/pty.js';
import { sampleFrame } from './frames.mjs';
import { listeningServer, sampleServer, showing } from './tn3270-server.js';
import {
  ASK_TYPE,
  bytes,
  deviceRequest,
  ENTER,
  hex,
  RECORD_OPTIONS,
  TN3270,
  TN3270E,
  terminalType,
  wire,
} from './wire.js';

const NOT_3270 = '"ETP0824 This is a TN3270 port. Connect with a 3270 emulator, such as x3270." 0d0a';
const ASK_RECORD_OPTIONS = 'fffd19 fffb19 fffd00 fffb00';
const ASK_DEVICE = 'fffa28 0802 fff0';
const UNLOCK = 'f1c2 ffef';
const FRAME = {
  fields: [{ row: 1, column: 2, text: 'A__', input: { name: 'a', filler: '_' } }],
  cursor: { row: 1, column: 2 },
};
const SCREEN = 'f5c3 114040 1d40 c16d6d 1df0 1140c1 13 ffef';
const HEADER = '0000000000';

async function open(options = {}, opening = '') {
  const answers = [];
  const sample = sampleServer({ dialog: showing(FRAME, answers), ...options });
  const client = wire(sample.server);
  expect(await client.talk()).toBe('fffd28');
  await client.talk(opening);
  return { ...sample, ...client, answers };
}

/** Each pair is what the client says, and all that the server replies. */
async function converse(client, ...pairs) {
  for (const [said, reply] of pairs) expect(await client.talk(said), said).toBe(hex(reply));
}

describe('negotiation', () => {
  test('it asks for the next terminal type until one is a 3270', async () => {
    const client = await open();
    await converse(
      client,
      ['fffc28', 'fffd18'],
      ['fffb18', ASK_TYPE],
      [terminalType('XTERM'), ASK_TYPE],
      [terminalType('IBM-3287-1'), ASK_TYPE],
      [terminalType('ibm-3278-4@DESK7'), ASK_RECORD_OPTIONS],
      [RECORD_OPTIONS, SCREEN],
    );
    expect(client.devices).toEqual(['IBM-3278-4']);
  });

  test('options that a client offers unasked are not asked for again', async () => {
    await converse(
      await open(),
      [`fffb18 ${RECORD_OPTIONS}`, `fffd18 ${ASK_RECORD_OPTIONS}`],
      ['fffc28', ASK_TYPE],
      [terminalType('IBM-3278-2'), SCREEN],
    );
  });

  test('TN3270E rejects what is no display, takes the next request, and settles on the common functions', async () => {
    await converse(
      await open(),
      ['fffb28', ASK_DEVICE],
      [deviceRequest('IBM-3287-1'), 'fffa28 0206 0504 fff0'],
      ['fffa28 0207 "IBM-3278-2" 00 "LU1" fff0', 'fffa28 0206 0502 fff0'],
      ['fffa28 0207 "IBM-3278-2" 01 1b ffff fff0', 'fffa28 0206 0503 fff0'],
      [deviceRequest('IBM-3278-2'), 'fffa28 0204 "IBM-3278-2" 01 "ETP00001" fff0'],
      ['fffa28 0307 0204 fff0', 'fffa28 0307 fff0'],
      ['fffa28 0304 fff0', `${HEADER} ${SCREEN}`],
      ['0200000001 00 ffef', ''],
      [`${HEADER} ${ENTER}`, `${HEADER} ${SCREEN}`],
    );
  });

  test('a client that backs out of TN3270E gets TN3270', async () => {
    await converse(
      await open({}, `fffb28 ${deviceRequest('IBM-3278-2')}`),
      ['fffc28', 'fffe28 fffd18'],
      [`fffb18 ${terminalType('IBM-3278-2')} ${RECORD_OPTIONS}`, `${ASK_TYPE} ${ASK_RECORD_OPTIONS} ${SCREEN}`],
    );
  });

  test.each([
    ['TN3270', TN3270, ''],
    ['TN3270E', TN3270E, HEADER],
  ])('repeating the negotiation of %s gets no reply, and the dialog goes on', async (_, opening, header) => {
    const client = await open({}, opening);
    await converse(
      client,
      [opening, ''],
      ['fffb1f fffd01 fffe03 fffc05', 'fffe1f fffc01'],
      ['fffb1f fffd01 fffe03 fffc05 fff1', ''],
      ['fffd06 fffd06', 'fffb06 fffb06'],
      [`${header} ${ENTER}`, `${header} ${SCREEN}`],
    );
    expect(client.devices).toHaveLength(1);
  });

  const many = (spell) => Array.from({ length: 40 }, (_, index) => spell(index)).join(' ');
  test.each([
    ['refuses to name its type', 'fffc28 fffc18'],
    ['has come to the end of its types', `fffc28 fffb18 ${terminalType('VT100')} ${terminalType('VT100')}`],
    ['names new types for ever', `fffc28 fffb18 ${many((index) => terminalType(`T${index}`))}`],
    ['insists on a function', `fffb28 ${deviceRequest('IBM-3278-2')} ${many(() => 'fffa28 0307 02 fff0')}`],
    ['refuses binary records', `fffc28 fffb18 ${terminalType('IBM-3278-2')} fffc00`],
    ['gives up binary records later', `${TN3270} fffe00`],
    ['sends a record first', ENTER],
  ])('a client that %s gets one plain line', async (_, said) => {
    const { talk, socket } = await open();
    const reply = await talk(said);
    expect(reply.split(hex(NOT_3270)).slice(1)).toEqual(['']);
    expect(socket.destroyed).toBe(true);
  });

  test.each([
    ['a web browser', 'GET / HTTP/1.1\r\n\r\n'],
    ['a port check', ''],
  ])('%s gets one plain line over TCP', async (_, request) => {
    const { port, devices } = await listeningServer();
    const reply = await text(connect(port, '127.0.0.1').end(request).setEncoding('hex'));
    expect(reply).toBe(hex(`fffd28 ${NOT_3270}`));
    expect(devices).toEqual([]);
  });

  test('a TLS server can supply the connections', async () => {
    const [psk, ciphers] = [Buffer.alloc(32, 1), 'PSK-AES128-GCM-SHA256'];
    const { port, devices } = await listeningServer({}, tls.createServer({ ciphers, pskCallback: () => psk }));
    const pskCallback = () => ({ psk, identity: 'test' });
    const socket = tls.connect({ host: '127.0.0.1', port, ciphers, pskCallback, checkServerIdentity: () => undefined });
    socket.resume().write(bytes(TN3270));
    await eventually(() => expect(devices).toEqual(['IBM-3278-2']));
  });
});

describe('records', () => {
  test("the six-bit codes are those of the 3270's table", () => {
    expect(Buffer.from(Array.from({ length: 64 }, (_, bits) => sixBitCode(bits)))).toEqual(
      bytes(`40c1c2c3c4c5c6c7c8c94a4b4c4d4e4f 50d1d2d3d4d5d6d7d8d95a5b5c5d5e5f
             6061e2e3e4e5e6e7e8e96a6b6c6d6e6f f0f1f2f3f4f5f6f7f8f97a7b7c7d7e7f`),
    );
  });

  test.each([
    ["14-bit addresses, one with X'FF' in it", '7d 00ffff 110001 c2', { row: 4, column: 16 }, { a: 'B__' }],
    ['text beyond the field, and for protected places', '7d 4040 1140c1 c1c2c3c4 1140c5 c5', undefined, { a: 'ABC' }],
    ['controls, nulls and APL', '7d 4040 1140c1 27 00 08ad ffff', undefined, { a: '???' }],
    ['an emptied field', '7d 4040 1140c1', undefined, { a: '___' }],
    ['a telnet command within', '7d 4040 1140c1 c2 fff1 fffb00 c3', undefined, { a: 'BC_' }],
  ])('an answer with %s is read', async (_, record, cursor, changes) => {
    const { talk, answers } = await open({}, TN3270);
    await talk(`${record} ffef`);
    expect(answers).toEqual([{ key: 'ENTER', cursor: cursor ?? { row: 1, column: 1 }, changes }]);
  });

  test.each(['', '60', '7d 40', '7d 7f7f', '7d 4040 1140', '7d 4040 117f7f c1'])(
    'the faulty record "%s" only frees the keyboard',
    async (record) => {
      const client = await open({}, TN3270);
      await converse(client, [`${record} ffef`, UNLOCK]);
      expect(client.answers).toEqual([]);
    },
  );

  test('the alarm sounds, and a frame without fields takes no input', async () => {
    const dialog = showing({ fields: [], cursor: { row: 1, column: 1 }, alarm: true });
    await converse(await open({ dialog }, TN3270), [ENTER, 'f5c7 114040 1df0 114040 13 ffef']);
  });

  test('during work Clear repaints, PA1 stops it, and neither answers the next screen', async () => {
    const answers = [];
    async function dialog(display) {
      await once(display.busy(FRAME), 'abort');
      await showing(FRAME, answers)(display);
    }
    await converse(await open({ dialog }, TN3270), ['6d ffef', SCREEN.replace('f5c3', 'f5c1')], ['6c ffef', SCREEN]);
    expect(answers).toEqual([]);
  });
});

describe('limits', () => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
  afterEach(() => void vi.useRealTimers());
  const codes = (notices) => notices.map(({ code }) => code);

  test.each([
    ['says nothing', '', 5_000],
    ['stops halfway', 'fffc28', 30_000],
  ])('a client that %s gets its line in the end', async (_, opening, waitMs) => {
    const client = await open({ limits: { silenceMs: 5_000 } }, opening);
    vi.advanceTimersByTime(waitMs - 1);
    expect(await client.talk()).toBe('');
    vi.advanceTimersByTime(1);
    expect(await client.talk()).toBe(hex(NOT_3270));
  });

  test('a terminal that does not answer the query still gets its screen, and a late reply does no harm', async () => {
    const client = await open({ limits: { queryMs: 2_000 } }, `fffc28 fffb18 ${terminalType('IBM-3279-2-E')}`);
    await converse(client, [RECORD_OPTIONS, 'f3 0005 01 ffff 02 ffef']);
    vi.advanceTimersByTime(2_000);
    expect(await client.talk()).toMatch(/^f5c3/);
    await converse(client, ['88 0004 8180 ffef', '']);
  });

  test('an idle user is sent away; a key starts the time anew, and keep-alives do not', async () => {
    const { talk, socket, notices, outcomes } = await open({}, TN3270);
    for (const said of [ENTER, 'fff1']) {
      vi.advanceTimersByTime(59 * 60_000);
      await talk(said);
    }
    expect(socket.destroyed).toBe(false);
    vi.advanceTimersByTime(60_000);
    await talk();
    expect([socket.destroyed, codes(notices), outcomes.length]).toEqual([true, ['ETP0829'], 1]);
  });

  test('long work is not idle time', async () => {
    async function dialog(display) {
      await display.exchange(FRAME);
      await once(display.busy(FRAME), 'abort');
    }
    const { talk, socket } = await open({ dialog }, TN3270);
    await talk(ENTER);
    vi.advanceTimersByTime(24 * 60 * 60_000);
    await talk();
    expect(socket.writable).toBe(true);
  });

  test.each(['7d', 'fffa18'])('endless input after %s ends the connection', async (start) => {
    const { talk, socket, notices } = await open({}, `${TN3270} ${start}`);
    await talk('c1'.repeat(16_383));
    expect(socket.destroyed).toBe(false);
    await talk('c1');
    expect([socket.destroyed, codes(notices)]).toEqual([true, ['ETP0827']]);
  });

  test('a client that never reads is dropped', async () => {
    const { talk, socket, stopReading, notices } = await open({ limits: { unreadBytes: 100 } }, TN3270);
    stopReading();
    for (let count = 0; count < 10; count++) await talk(ENTER);
    vi.advanceTimersByTime(1_000);
    expect([socket.destroyed, codes(notices)]).toEqual([true, ['ETP0828']]);
  });

  test('a slow line gets the newest frame of long work, and is not dropped', async () => {
    let display: unknown;
    const dialog = (given, signal) => {
      display = given;
      return once(signal, 'abort');
    };
    const { talk, stopReading, readAgain, notices } = await open({ dialog }, TN3270);
    stopReading();
    for (let count = 0; count < 10_000; count++) display.busy(sampleFrame('1'));
    display.busy(FRAME);
    readAgain();
    const received = await talk();
    expect(received.endsWith(hex(SCREEN.replace('f5c3', 'f5c1')))).toBe(true);
    expect(received.split('ffef').length).toBeLessThan(500);
    expect(notices).toEqual([]);
  });

  test('a connection over the limit gets one line, and a place that is freed is taken again', async () => {
    const { server, socket, talk, notices } = await open({ limits: { connections: 1 } }, TN3270);
    const refusal = '"ETP0825 The server has its limit of 1 connections. Try again later." 0d0a';
    expect(await wire(server).talk()).toBe(hex(refusal));
    expect(codes(notices)).toEqual(['ETP0825']);
    socket.destroy(new Error('reset'));
    await talk();
    expect(await wire(server).talk()).toBe('fffd28');
  });
});
