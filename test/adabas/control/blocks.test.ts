import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromBuffer, fromHex, toBuffer, toHex } from '../../../src/adabas/bytes.js';
import { NATIVE, ResponseError } from '../../../src/adabas/call.js';
import { decodeAcbCall, decodeAcbReply, encodeAcbCall, encodeAcbReply } from '../../../src/adabas/control/acb.js';
import {
  decodeAcbxCall,
  decodeAcbxReply,
  encodeAcbxCall,
  encodeAcbxReply,
  packAcbx,
  unpackAcbx,
} from '../../../src/adabas/control/acbx.js';
import { ARCHITECTURES, codeOf, MAINFRAME } from '../buffers/fixture.js';

const call = {
  command: 'S9',
  commandId: '\x01\0\0\xff',
  fnr: 300,
  isn: 0xffff_fffe,
  isnLowerLimit: 2,
  isnQuantity: 3,
  additions1: 'AEAJ    ',
  additions3: 'PASSWORD',
  additions4: 'LIST\0\0\0\0',
  additions5: 'GLOBALID',
  search: 'AA.',
  value: '\0\xff',
  isns: [7, 0x0102_0304],
  isnRoom: 2,
};
const pair = { format: 'AA.', record: 'in', recordSize: 10 };
const success = {
  response: 0,
  commandId: '\x02\0\0\0',
  isn: 9,
  isnLowerLimit: 8,
  isnQuantity: 7,
  additions1: 'AE\x01\x02\x03\x04\x05\x06',
  records: ['out'],
  isns: [5],
  compressedLength: 40,
  decompressedLength: 3,
};
const failure = { response: 41, subcode: 4, field: 'ZZ', offset: 3, buffer: 'F', bufferNumber: 1 };

function carry(message, direction, architecture) {
  return unpackAcbx(packAcbx(message, direction, architecture), message.abds.length, direction, architecture);
}

describe.each(ARCHITECTURES)('%j', (architecture) => {
  test('an ACB carries a call and its reply', () => {
    const sent = { ...call, options: 'HD', buffers: [pair], architecture };
    const request = encodeAcbCall(sent, 1000);
    expect(decodeAcbCall(request, architecture)).toEqual({ dbid: 1000, call: sent });
    const answer = (reply) => decodeAcbReply(encodeAcbReply(request, reply, architecture), sent);
    expect(answer(success)).toEqual(success);
    expect(answer(failure)).toMatchObject({ response: 41, subcode: 4, field: 'ZZ', isn: call.isn });
  });

  test('an ACBX carries a call with several buffer pairs, and its reply', () => {
    const buffers = [pair, { format: 'AB.', record: '', recordSize: 0 }].map((one) => ({ ...one, multifetchSize: 0 }));
    const sent = { ...call, options: 'HDS     ', buffers, architecture };
    const request = carry(encodeAcbxCall(sent, 1000), 'call', architecture);
    expect(decodeAcbxCall(request, architecture)).toEqual({ dbid: 1000, call: sent });
    const answer = (reply) =>
      decodeAcbxReply(carry(encodeAcbxReply(request, reply, architecture), 'reply', architecture), architecture);
    expect(answer(success)).toEqual({ ...success, records: ['out', ''] });
    expect(answer(failure)).toMatchObject({ ...failure, isn: call.isn });
  });

  test('a hold list travels in the ISN buffer of either block', () => {
    const sent = { command: 'ET', options: 'M', isns: [1, 11, 7], architecture };
    expect(decodeAcbCall(encodeAcbCall(sent, 1), architecture).call.isns).toEqual([1, 11, 7]);
    expect(decodeAcbxCall(encodeAcbxCall(sent, 1), architecture).call.isns).toEqual([1, 11, 7]);
  });
});

test("a mainframe's ACB has each field at its offset", () => {
  const numbers = '0000' + 'D3F2' + 'C1C2C3C4' + '0A0B' + '0000' + '00000007' + '00000002' + '00000003';
  const block = fromHex(
    `${numbers}00030010000000000024D440C1C5404040404040${'00'.repeat(4)}${'D7'.repeat(24)}00000000E4E2C5D9`,
  );
  const request = { block, format: 'AA.and more' };
  expect(decodeAcbCall(request, MAINFRAME)).toMatchObject({
    dbid: 10,
    call: {
      command: 'L2',
      fnr: 11,
      isn: 7,
      isnLowerLimit: 2,
      isnQuantity: 3,
      options: 'M ',
      additions1: 'AE      ',
      buffers: [{ format: 'AA.', recordSize: 16, multifetchSize: 36 }],
    },
  });
  const reply = encodeAcbReply(request, { response: 17, subcode: 5, multifetch: ['elements'] }, MAINFRAME, 160);
  expect(toHex(reply.block.slice(10, 12) + reply.block.slice(44))).toBe(
    `001100000005${'40'.repeat(16)}${'D7'.repeat(8)}0000000AE4E2C5D9`,
  );
  expect(reply.isn).toBe('elements');
});

/** As the Node client builds it: every buffer is sent whole, and claims to be received whole. */
function clientMessage(command, options, buffers) {
  const block = Buffer.alloc(192);
  block.write('F2', 2);
  block.writeUInt16LE(192, 4);
  block.write(command, 6);
  block.writeUInt32LE(11, 0x14);
  block.writeBigUInt64LE(5n, 0x18);
  block.write(options, 0x30);
  const abds = buffers.map(([kind, data]) => {
    const abd = Buffer.alloc(48);
    abd.write(`\x30\0G2${kind}\0I`);
    for (const offset of [16, 24, 32]) abd.writeBigUInt64LE(BigInt(data.length), offset);
    return abd;
  });
  return fromBuffer(Buffer.concat([block, ...abds])) + buffers.map(([, data]) => data).join('');
}

const multifetch = clientMessage('L1', 'MI', [
  ['F', 'AA.'],
  ['R', '\0'.repeat(16)],
  ['M', '\0'.repeat(36)],
]);

test("the Node client's multifetch is answered with only the bytes received", () => {
  const request = unpackAcbx(multifetch, 3, 'call', NATIVE);
  expect(decodeAcbxCall(request, NATIVE).call).toMatchObject({
    command: 'L1',
    fnr: 11,
    isn: 5,
    buffers: [{ format: 'AA.', recordSize: 16, multifetchSize: 36 }],
  });
  const reply = encodeAcbxReply(request, { response: 2, subcode: 4, records: ['record'], multifetch: ['rde'] }, NATIVE);
  const bytes = toBuffer(packAcbx(reply, 'reply', NATIVE));
  expect([0x0a, 0x42, 0x72].map((offset) => bytes.readUInt16LE(offset))).toEqual([2, 4, 4]);
  expect([0, 1, 2].map((at) => bytes.readUInt32LE(192 + at * 48 + 32))).toEqual([0, 6, 3]);
  expect(bytes.toString('latin1', 192 + 3 * 48)).toBe('recordrde');
});

test('a hold list may come in the multifetch buffer', () => {
  const message = clientMessage('BT', 'M', [['M', fromHex('010000000B00000007000000')]]);
  expect(decodeAcbxCall(unpackAcbx(message, 1, 'call', NATIVE), NATIVE).call.isns).toEqual([1, 11, 7]);
});

const damaged = (at, byte) => multifetch.slice(0, at) + byte + multifetch.slice(at + 1);

test.each([
  [2, 'X', '22/0'],
  [0x30, 'P', '34/1'],
  [192, '\x2f', '253/20'],
  [194, 'X', '253/11'],
  [196, 'X', '253/9'],
  [192 + 24, '\x04', '146/1'],
  [192 + 48 + 31, '\x7f', '146/2'],
])('a wrong byte at %i is refused', (at, byte, code) => {
  expect(codeOf(() => decodeAcbxCall(unpackAcbx(damaged(at, byte), 3, 'call', NATIVE), NATIVE))).toBe(code);
});

test('what a block cannot hold is refused, not wrapped', () => {
  expect(codeOf(() => encodeAcbCall({ command: 'E1', isn: 2 ** 32 + 1 }, 1))).toBe('113/0');
  expect(codeOf(() => encodeAcbCall({ command: 'E1', fnr: 65_547 }, 1))).toBe('17/0');
  expect(codeOf(() => encodeAcbCall({ command: 'N1', buffers: [{ record: 'x'.repeat(65_536) }] }, 1))).toBe('146/2');
});

test('any damaged message gives a call or a response', () => {
  const outcomes = new Set();
  fc.assert(
    fc.property(
      fc.nat(340),
      fc.nat(255),
      fc.constantFrom(3, 3, 3, 0, 4, 2 ** 32 - 1),
      fc.nat(2000),
      (at, byte, count, end) => {
        const bytes = damaged(at, String.fromCharCode(byte)).slice(0, end);
        try {
          const request = unpackAcbx(bytes, count, 'call', NATIVE);
          decodeAcbxCall(request, NATIVE);
          decodeAcbCall({ block: bytes.slice(at, at + 80), isn: bytes }, NATIVE);
          expect(encodeAcbxReply(request, success, NATIVE).block).toHaveLength(192);
          outcomes.add(0);
        } catch (error) {
          if (!(error instanceof ResponseError)) throw error;
          outcomes.add(error.reply.response);
        }
      },
    ),
    { seed: 4, numRuns: 3000 },
  );
  expect([...outcomes]).toEqual(expect.arrayContaining([0, 22, 146, 253]));
});
