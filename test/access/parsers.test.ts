import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileFormat } from '../../src/adabas/buffers/format.js';
import { NATIVE, ResponseError } from '../../src/adabas/call.js';
import { decodeAcbxCall, encodeAcbxCall, unpackAcbx } from '../../src/adabas/control/acbx.js';
import { parseOpenBuffer } from '../../src/adabas/control/open.js';
import { layoutOf } from '../../src/adabas/layout.js';
import { parseSearch } from '../../src/adabas/search/parse.js';
import { readDefinition } from '../../src/adabas/source/read.js';
import { readCards } from '../../src/frontends/batch/deck.js';
import { DEFAULT_CODE_PAGE } from '../../src/frontends/tn3270/code-page.js';
import { readAnswer } from '../../src/frontends/tn3270/inbound.js';
import { TelnetReader } from '../../src/frontends/tn3270/telnet.js';
import { readUrl } from '../../src/home/schemes.js';
import { EtpError } from '../../src/messages/message.js';
import { decodeData, encodeData } from '../../src/net/adatcp/payloads.js';
import { MalformedFrame } from '../../src/net/frame.js';
import { decodeValue, encodeValue } from '../../src/net/rpc/codec.js';
import { ACCOUNTS, add } from '../net/calls.js';

// Each parser has a fuzz test of its own for what it makes of an input. This one is for how long it takes.

/** Thousands of times what an input needs, and far less than a quadratic pass over the longest. */
const LIMIT_MS = 10_000;
const REPEATS = [0, 0, 2, 1000, 200_000];

const layout = layoutOf(ACCOUNTS);
const file = (path) => readFileSync(new URL(path, import.meta.url), 'latin1');
const fixture = (name) => file(`../adabas/source/fixtures/${name}`);
const bytes = (text) => Buffer.from(text, 'latin1');
const definition = (text) => readDefinition({ source: { name: 'x', text }, ddmName: undefined });
const field = { row: 4, column: 9, text: '________', input: { name: 'name', filler: '_' } };

function readCall(text) {
  const { body, abdCount } = decodeData(bytes(text), 'call', NATIVE);
  return decodeAcbxCall(unpackAcbx(body, abdCount, 'call', NATIVE), NATIVE);
}

test.each([
  ['an FDT', fixture('orders.fdt'), definition],
  ['a DDM', fixture('ORDERS.NSD'), definition],
  ['SYSTRANS', fixture('shop.systrans'), (text) => readDefinition({ source: { name: 'x', text }, ddmName: 'PRICES' })],
  ['a format buffer', "(AL='D'), AA,8,A, 2X,'x',AL-AM, AM.", (text) => compileFormat(layout, text, NATIVE)],
  [
    'a search buffer',
    'AA,2,S, AA,2,D, AL,NE,R, AM,1,U.',
    (search) => parseSearch(11, () => layout, { search, value: 'AZAZD  1', caller: NATIVE }),
  ],
  ["OP's record buffer", "ACC=1,2, UPD=11,TZ='UTC'.", (text) => parseOpenBuffer(text, NATIVE)],
  ['a deck', '* note\nADD MASTER /* x\n%*\n10, 11,%\nY,EXIT\n', (text) => readCards({ name: 'x', text })],
  ['an ADATCP call', encodeData(encodeAcbxCall(add('A'), 1), 'call', { architecture: NATIVE }), readCall],
  ['a sign-on', encodeValue({ user: 'OPER1', password: 'secret' }), decodeValue],
  [
    'telnet',
    '\xff\xfb\x18\xff\xfa\x18\0IBM\xff\xf0}\xff\xff\xff\xef',
    (text) => [...new TelnetReader().read(bytes(text))],
  ],
  [
    'a 3270 record',
    '\x7d\x40\x40\x11\xc3\xf8\xc1\x08\xc2',
    (text) => readAnswer(bytes(text), { fields: [field], cursor: field }, DEFAULT_CODE_PAGE),
  ],
  ['a URL', 'adatcps://HEAD:secret@localhost:1/?ca=a&cert=b&key=c', readUrl],
])('%s with long runs in it gives a result or one of our errors in time', (_, sample, parse) => {
  parse(sample);
  const edit = fc.record({
    at: fc.nat(sample.length - 1),
    length: fc.integer({ min: 1, max: 3 }),
    other: fc.constantFrom(undefined, undefined, undefined, ...' (0,\n\xff'),
    repeats: fc.constantFrom(...REPEATS),
  });
  for (const edits of fc.sample(fc.array(edit, { minLength: 1, maxLength: 2 }), { seed: 1992, numRuns: 40 })) {
    const input = edits.reduce(
      (text, { at, length, other = text.slice(at, at + length), repeats }) =>
        text.slice(0, at) + other.repeat(repeats) + text.slice(at + length),
      sample,
    );
    try {
      // Unlike a test's own time limit, this one also stops code that never yields.
      runInNewContext('run()', { run: () => parse(input) }, { timeout: LIMIT_MS });
    } catch (error) {
      const isOurs = [EtpError, ResponseError, MalformedFrame].some((kind) => error instanceof kind);
      expect(isOurs, `${JSON.stringify(edits)}: ${error}`).toBe(true);
    }
  }
});
