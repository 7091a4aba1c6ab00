import { afterEach, describe, expect, test, vi } from 'vitest';
import { fromAscii } from '../../src/adabas/buffers/caller.js';
import { encodeAcbCall, encodeAcbReply } from '../../src/adabas/control/acb.js';
import { encodeAcbxCall, encodeAcbxReply } from '../../src/adabas/control/acbx.js';
import { stampAt } from '../../src/adabas/stamp.js';
import { logOf, NOON_MS, read } from './logs.js';

const BIG = { byteOrder: 'big', charset: 'ascii' };
const MAINFRAME = { byteOrder: 'big', charset: 'ebcdic' };
const recordOf = (call, layout) => logOf([call], layout).subarray(16);
const only = async (call, layout) => (await read(logOf([call], layout))).records[0];

afterEach(() => vi.unstubAllEnvs());

describe.each([
  { layout: 5, type: 0x12, nuclei: [0x4d, 0x58] },
  { layout: 8, type: 0x23, nuclei: [0x1c, 0x1a] },
])('layout $layout', ({ layout, type, nuclei }) => {
  test.each([
    ['A4', undefined, 4],
    ['N2', undefined, 4],
    ['E1', undefined, 4],
    ['L3', 'AE.', 2],
    ['S1', 'AE,S,AE.', 2],
    ['S1', 'AE,D,AL.', 1],
    ['S2', 'AE , O , AE.', 1],
    ['ET', undefined, 0],
  ])("has the command type of %s %s at the manual's offset", (command, search, flags) => {
    const record = recordOf({ call: { command, search } }, layout);
    expect([record.readUInt16BE(4), record[type], ...nuclei.map((at) => record.readUInt16BE(at))]).toEqual([
      1,
      flags,
      0,
      0,
    ]);
  });

  test.each([
    { response: 0, isn: 70_000, isnQuantity: 3, commandId: 'ABCD', compressedLength: 21, decompressedLength: 28 },
    { response: 41, subcode: 2, field: 'ZZ', offset: 3, buffer: 'F', bufferNumber: 1 },
  ])('has the control block that the codecs give after response $response', async (reply) => {
    const call = { command: 'L3', fnr: 316, isnLowerLimit: 9, options: ' A', additions1: 'AE', architecture: BIG };
    const sent = {
      ...call,
      additions3: 'SECRET',
      additions4: '12345678',
      additions5: 'GLOBAL',
      buffers: [{ recordSize: 0 }],
    };
    const { block } =
      layout === 5
        ? encodeAcbReply(encodeAcbCall(sent, 10), reply, BIG, 48)
        : encodeAcbxReply(encodeAcbxCall(sent, 10), reply, BIG, 48);
    expect(await only({ call: sent, reply }, layout)).toMatchObject({
      block,
      subcode: reply.subcode ?? 0,
      durationUs: 48,
    });
    expect(logOf([{ call: sent, reply }], layout).toString('latin1')).not.toMatch(/SECRET|12345678/);
  });

  test("keeps the caller's buffers as they were, and says how to read them", async () => {
    const [search, value] = ['AE,D,AL.', 'ADLER'].map((text) => fromAscii(text, MAINFRAME));
    const record = await only(
      { call: { command: 'S1', search, value, architecture: MAINFRAME }, reply: { isns: [258] } },
      layout,
    );
    expect(record).toMatchObject({ type: 'complex', architecture: MAINFRAME });
    expect(record.buffers.map(({ name, data }) => [name, data])).toEqual([
      ['SB', search],
      ['VB', value],
      ['IB', '\0\0\x01\x02'],
    ]);
  });

  test('cuts buffers that a record has no room for, and goes on with the next call', async () => {
    const buffers = Array(6).fill({ format: 'AA.', record: 'x'.repeat(2_000_000) });
    const { records, error } = await read(logOf([{ call: { buffers } }, {}], layout));
    const first = records[0].buffers.find(({ name }) => name === 'RB');
    expect([error, records.length]).toEqual([undefined, 2]);
    expect([first.length, first.data.length]).toEqual(layout === 5 ? [65_535, 12_000] : [2_000_000, 2 ** 20]);
  });

  test('reads the time after the clock has wrapped in 2042', async () => {
    const timeMs = Date.UTC(2050, 0, 1, 0, 0, 0, 7);
    expect((await only({ timeMs }, layout)).localMs).toBe(timeMs);
  });
});

test('layout 5 has local time, and layout 8 GMT with the differential', async () => {
  vi.stubEnv('TZ', 'America/St_Johns');
  const localMs = NOON_MS - 150 * 60_000;
  const stamp = (layout) => recordOf({}, layout).toString('hex', 8, 16).toUpperCase();
  expect([stamp(5), stamp(8)]).toEqual([stampAt(localMs), stampAt(NOON_MS)]);
  expect(await only({}, 5)).toMatchObject({ localMs, differential: undefined });
  expect(await only({}, 8)).toMatchObject({ localMs, differential: -150 });
});

test('layout 8 has each segment after its ABD, and layout 5 joins them', async () => {
  const call = {
    call: { buffers: [{ format: 'AA.', recordSize: 99 }, { format: 'AE.' }] },
    reply: { records: ['1', 'EVE'] },
  };
  const data = async (layout) => (await only(call, layout)).buffers.map(({ name, data }) => `${name} ${data}`);
  expect(await data(8)).toEqual(['FB AA.', 'RB 1', 'FB AE.', 'RB EVE']);
  expect(await data(5)).toEqual(['FB AA.AE.', 'RB 1EVE']);
  const abd = recordOf(call, 8).subarray(0x128 + 48 + 3);
  expect(abd.toString('latin1', 0, 7)).toBe('\x000G2R\0 ');
  expect([16, 24, 32, 40].map((at) => Number(abd.readBigUInt64BE(at)))).toEqual([99, 0, 1, 1]);
});

test('a log that is cut anywhere gives its whole records, and says where it ends', async () => {
  const log = logOf([{}, {}, {}]);
  for (let length = 16; length <= log.length; length += 7) {
    const { records, warning, error } = await read(log.subarray(0, length), { chunkBytes: 100 });
    const whole = Math.floor((length - 16) / 300);
    expect([records.length, error]).toEqual([whole, undefined]);
    if ((length - 16) % 300 === 0) expect(warning).toBeUndefined();
    else expect(warning.text).toContain(`last ${(length - 16) % 300} bytes, from offset ${16 + 300 * whole}`);
  }
});

test('logs that are joined read as one, and what is not ours is refused', async () => {
  const joined = Buffer.concat([logOf([{}], 5), logOf([{}], 8)]);
  expect((await read(joined)).records.map(({ layout }) => layout)).toEqual([5, 8]);
  const codeOf = async (bytes, layout) => (await read(Buffer.from(bytes), { layout })).error.code;
  expect(await codeOf(joined.subarray(16))).toBe('ETP1203');
  expect(await codeOf('')).toBe('ETP1203');
  expect(await codeOf(`ETP CLOG\x02\x08${'\0'.repeat(6)}`)).toBe('ETP1204');
  expect(await codeOf(joined, 8)).toBe('ETP1205');
  expect(await codeOf(Buffer.concat([joined, Buffer.alloc(400)]))).toBe('ETP1207');
});
