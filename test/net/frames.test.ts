import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toBuffer } from '../../src/adabas/bytes.js';
import { NATIVE, ResponseError } from '../../src/adabas/call.js';
import { decodeAcbxCall, encodeAcbxCall, unpackAcbx } from '../../src/adabas/control/acbx.js';
import { decodeData, decodeGreeting, encodeData, encodeGreeting } from '../../src/net/adatcp/payloads.js';
import { encodeFrame, FrameReader, MalformedFrame } from '../../src/net/frame.js';
import { decodeValue, encodeValue } from '../../src/net/rpc/codec.js';
import { add } from './calls.js';

const SEEDED = { seed: 4, numRuns: 1000 };
const LIMITS = { 1: 72, 7: 300 };
const bytes = (maxLength) => fc.uint8Array({ maxLength }).map((array) => String.fromCharCode(...array));

/** The original with some bytes changed, and perhaps cut short. */
const damaged = (original) =>
  fc
    .tuple(fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { maxLength: 4 }), fc.nat(original.length * 4))
    .map(([changes, length]) => {
      const buffer = toBuffer(original);
      for (const [at, byte] of changes) buffer[at] = byte;
      return buffer.subarray(0, length);
    });

function framesOf(stream: Buffer, pieceLengths: number[]) {
  const reader = new FrameReader();
  const frames = [];
  for (let at = 0, turn = 0; at < stream.length; turn++) {
    const end = at + pieceLengths[turn % pieceLengths.length];
    reader.push(stream.subarray(at, end));
    at = end;
    for (let frame = reader.next(LIMITS); frame; frame = reader.next(LIMITS)) frames.push(frame);
  }
  return frames.map(({ type, payload }) => [type, payload.toString('latin1')]);
}

/** Runs the property, and checks that the inputs were neither all read nor all refused. */
function expectReadOrRefused(inputs, read) {
  const seen = new Set();
  fc.assert(
    fc.property(inputs, (input) => {
      try {
        read(input);
        seen.add('read');
      } catch (error) {
        if (!(error instanceof MalformedFrame || error instanceof ResponseError)) throw error;
        seen.add('refused');
      }
    }),
    SEEDED,
  );
  expect([...seen].sort()).toEqual(['read', 'refused']);
}

test('frames come out the same however the stream is cut', () => {
  const frames = fc.array(fc.oneof(fc.tuple(fc.constant(1), bytes(72)), fc.tuple(fc.constant(7), bytes(300))));
  fc.assert(
    fc.property(frames, fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 }), (sent, pieces) => {
      const stream = toBuffer(sent.map(([type, payload]) => encodeFrame(type, payload)).join(''));
      expect(framesOf(stream, pieces)).toEqual(sent);
    }),
    SEEDED,
  );
});

test('a frame past the limit is refused from its first 16 bytes, and one at the limit is read', () => {
  expect(framesOf(toBuffer(encodeFrame(7, 'x'.repeat(300))), [1])).toHaveLength(1);
  const header = toBuffer(encodeFrame(7, 'x'.repeat(301))).subarray(0, 16);
  expect(() => framesOf(header, [1])).toThrow('it has 341 bytes, and the limit is 340');
});

test('a damaged stream gives frames or is refused', () => {
  const stream = encodeFrame(1, 'a'.repeat(72)) + encodeFrame(7, '') + encodeFrame(7, 'b');
  expectReadOrRefused(damaged(stream), (input) => framesOf(input, [7]));
});

test('a damaged connect or data payload is read or refused', () => {
  const greeting = encodeGreeting({ version: '', user: 'HAL', node: '', dbid: 0, architecture: NATIVE });
  expectReadOrRefused(damaged(greeting), decodeGreeting);
  expectReadOrRefused(damaged(encodeData(encodeAcbxCall(add('A'), 1), 'call', { architecture: NATIVE })), (input) => {
    const { body, abdCount } = decodeData(input, 'call', NATIVE);
    decodeAcbxCall(unpackAcbx(body, abdCount, 'call', NATIVE), NATIVE);
  });
});

test('plain data comes back as it was sent', () => {
  const leaves = [fc.double().filter((one) => !Object.is(one, -0)), fc.maxSafeInteger(), fc.boolean(), bytes(200)];
  const values = [...leaves, fc.string({ unit: 'binary' }), fc.constantFrom(undefined, null, '\ud800')];
  const key = fc.constantFrom('isn', 'image', '', 'größe€');
  fc.assert(
    fc.property(fc.anything({ key, values, maxDepth: 4 }), (value) => {
      expect(decodeValue(toBuffer(encodeValue(value)).toString('latin1'))).toEqual(value);
    }),
    SEEDED,
  );
});

test('a page of records costs a few bytes for each beside its image', () => {
  const page = Array.from({ length: 1000 }, (_, at) => ({ isn: 100_000 + at, image: '\x01\xff'.repeat(100) }));
  expect(encodeValue(page).length).toBeLessThan(1000 * 210);
});

test('a damaged value is read or refused', () => {
  const value = encodeValue([1, 'load.add', 2, [[{ isn: 1, image: 'abc' }, { isn: -1.5, image: '€' }, null]]]);
  expectReadOrRefused(damaged(value), (input) => decodeValue(input.toString('latin1')));
});

test.each([
  ['a list that claims billions of items', '\x08\xff\xff\xff\xff\x0f', 'runs past the end'],
  ['endless nesting', '\x08\x01'.repeat(100_000), 'nested too deeply'],
  ['a prototype', encodeValue(JSON.parse('{"__proto__":{"admin":true}}')), 'not allowed'],
])('%s is refused', (_, packed, reason) => {
  expect(() => decodeValue(packed)).toThrow(reason);
});
