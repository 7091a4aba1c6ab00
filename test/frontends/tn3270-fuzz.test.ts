import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_CODE_PAGE } from '../../src/frontends/tn3270/code-page.js';
import { readAnswer } from '../../src/frontends/tn3270/inbound.js';
import { reportedCodePage } from '../../src/frontends/tn3270/query.js';
import { recordBytes, TelnetReader } from '../../src/frontends/tn3270/telnet.js';
import { sampleFrame } from './frames.mjs';
import { sampleServer, showing } from './tn3270-server.js';
import { bytes, deviceRequest, ENTER, TN3270, TN3270E, terminalType, wire } from './wire.js';

const seed = 3270;
const frame = sampleFrame();
const widths = { name: 8, flag: 1, password: 8, command: 73 };

/** Random bytes among pieces that mean something, since random bytes alone seldom get far. */
const mixture = (...pieces: string[]) =>
  fc
    .array(fc.oneof({ weight: 4, arbitrary: fc.constantFrom(...pieces.map(bytes)) }, fc.uint8Array({ maxLength: 4 })), {
      maxLength: 30,
      size: 'max',
    })
    .map((parts) => Buffer.concat(parts));

const DATA = ['11c2e7', '1100a7', '11c2f0', '11c3f7', '115ad7', 'c1c2c3c4c5', '6f', '08', '00', '1d', '27', '11'];
const TELNET = [
  ...['ff', 'ffff', 'ffef', 'fffa', 'fff0', 'fff3', 'fff4', 'fffa28 0307 00 fff0', '0000000000', '88', '6d ffef'],
  ...['fffb', 'fffd', 'fffb28', 'fffc28', 'fffb18', 'fffb00', 'fffd19', 'fffe00', 'fffd06'],
  ...[terminalType('VT100'), terminalType('IBM-3279-2-E'), deviceRequest('IBM-DYNAMIC')],
  ...[ENTER, `0000000000 ${ENTER}`, 'ffef 7d 4040', 'ffef 0000000000 f3 4040'],
];

function expectSound({ key, cursor, changes }) {
  expect(key).toMatch(/^(ENTER|CLEAR|PA[1-3]|PF([1-9]|1\d|2[0-4]))$/);
  expect(cursor.row >= 1 && cursor.row <= 24 && cursor.column >= 1 && cursor.column <= 80).toBe(true);
  for (const [name, text] of Object.entries(changes)) {
    expect(text).toHaveLength(widths[name]);
    expect(text).not.toMatch(/\p{Cc}/u);
  }
}

test('telnet input gives the same events whole and byte by byte', () => {
  fc.assert(
    fc.property(mixture(...TELNET), (input) => {
      const reader = new TelnetReader();
      expect([...input].flatMap((byte) => [...reader.read(Buffer.of(byte))])).toEqual([
        ...new TelnetReader().read(input),
      ]);
    }),
    { seed, numRuns: 1000 },
  );
});

test('whatever a record holds, it is read back as that one record', () => {
  fc.assert(
    fc.property(mixture(...TELNET), (record) => {
      expect([...new TelnetReader().read(recordBytes([...record]))]).toEqual([{ kind: 'record', bytes: record }]);
    }),
    { seed, numRuns: 500 },
  );
});

test('a record gives no answer, or one that fits the frame', () => {
  let withChanges = 0;
  fc.assert(
    fc.property(fc.constantFrom('7d 4040', 'f3 5d7f', '6d', '7d', ''), mixture(...DATA), (start, rest) => {
      const answer = readAnswer(Buffer.concat([bytes(start), rest]), frame, DEFAULT_CODE_PAGE);
      if (answer) expectSound(answer);
      if (answer && Object.keys(answer.changes).length > 0) withChanges += 1;
    }),
    { seed, numRuns: 3000 },
  );
  expect(withChanges).toBeGreaterThan(300);
});

test('a query reply gives a code page or none', () => {
  const reply = '0014 8185 8200 090c 00000000 07 001000 02b9 0111';
  const found = new Set();
  fc.assert(
    fc.property(mixture(reply, '0004 8180', '0000', '0001', '8185', '0000 8185 8e', '0006 8185 8200'), (fields) => {
      found.add(reportedCodePage(Buffer.concat([bytes('88'), fields])));
    }),
    { seed, numRuns: 3000 },
  );
  expect([...found]).toEqual(expect.arrayContaining([273, undefined]));
});

test.each([
  ['TN3270', `${TN3270} 7d 00ffff 11c2e7 c1 ffef`],
  ['TN3270E', `${TN3270E} 000000ffff00 7d 00ffff 11c2e7 c1 ffef`],
])('a session of %s is the same wherever it is split', async (protocol, session) => {
  const whole = bytes(session);
  const replies = new Set();
  for (let cut = 1; cut < whole.length; cut++) {
    const answers = [];
    const { talk } = wire(sampleServer({ dialog: showing(frame, answers) }).server);
    // The key cannot be pressed before its screen has come.
    const key = whole.lastIndexOf(protocol === 'TN3270' ? 0x7d : bytes('000000ffff'));
    const edges = [...new Set([0, cut, key, whole.length])].sort((a, b) => a - b);
    let reply = '';
    for (const [index, edge] of edges.slice(1).entries()) reply += await talk(whole.subarray(edges[index], edge));
    replies.add(reply);
    expect(answers).toEqual([{ key: 'ENTER', cursor: { row: 4, column: 16 }, changes: { name: 'A_______' } }]);
  }
  expect(replies.size).toBe(1);
});

test('no input makes a connection fail, or leaves its dialog behind', async () => {
  const answers = [];
  const { server, notices, devices, outcomes } = sampleServer({ dialog: showing(frame, answers) });
  const opening = fc.constantFrom('', 'fffb28', 'fffc28 fffb18', TN3270, TN3270, TN3270E);
  await fc.assert(
    fc.asyncProperty(opening, fc.array(mixture(...TELNET, ...DATA), { maxLength: 4 }), async (start, chunks) => {
      const { talk, socket } = wire(server);
      for (const chunk of [start, ...chunks]) await talk(chunk);
      socket.destroy();
      await talk();
      expect(notices).toEqual([]);
      expect(outcomes).toHaveLength(devices.length);
    }),
    { seed, numRuns: 1000 },
  );
  expect(answers.length).toBeGreaterThan(100);
  for (const answer of answers) expectSound(answer);
});
