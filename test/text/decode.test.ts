import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, onTestFinished, test } from 'vitest';
import { decodeStream, decodeText } from '../../src/text/decode.js';
import { openInput, readText } from '../../src/text/input.js';
import { expandTabs, splitLines } from '../../src/text/lines.js';

const WESTERN = 'AA;AE\r\n1;Müller €\r\n';
const WIDE = `${WESTERN}2;Łódź 𝄞\n`;
const latin1 = (text) => Buffer.from(text, 'latin1');

async function decodeInPieces(bytes, size) {
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  let text = '';
  for await (const piece of decodeStream(chunks(), { name: 'f' })) text += piece;
  return text;
}

test.each([
  ...['utf8', 'utf16le', 'utf16be', 'utf32le', 'utf32be'].flatMap((encoding) => [
    [encoding, WIDE, iconv.encode(WIDE, encoding)],
    [`${encoding} with a mark`, WIDE, iconv.encode(`\ufeff${WIDE}`, encoding)],
  ]),
  ['Windows-1252', WESTERN, iconv.encode(WESTERN, 'cp1252')],
  ['a closing Ctrl-Z', WESTERN, Buffer.from(`${WESTERN}\x1a`)],
  ['a Ctrl-Z inside', 'a\n\x1a\nb', Buffer.from('a\n\x1a\nb')],
  ['nothing', '', Buffer.alloc(0)],
])('%s is read wherever the chunks are cut', async (_, text, bytes) => {
  for (const size of [1, 2, 3, 5, 7, 1000]) expect(await decodeInPieces(bytes, size)).toBe(text);
});

test('a named encoding is used, unless a mark says otherwise', async () => {
  expect(await decodeText(iconv.encode('Müller', 'cp850'), { name: 'f', encoding: 'cp850' })).toBe('Müller');
  expect(await decodeText(Buffer.from('\ufeffMüller'), { name: 'f', encoding: 'cp850' })).toBe('Müller');
});

test.each([
  ['f, line 3: The file mixes UTF-8', Buffer.concat([Buffer.from('a\nü\n'), latin1('ü\n')])],
  ['f, line 2: The file mixes UTF-8', Buffer.concat([latin1('ü\n'), Buffer.from('ü\n')])],
  ['f, line 2: The text is not valid UTF-8', latin1('a\nü\n'), 'utf-8'],
  ['f, line 2: The text is not valid UTF-16LE', iconv.encode('\ufeffa\nb', 'utf16le').subarray(0, -1)],
  ['f is a gzip file', gzipSync('text')],
  ['f is a spreadsheet', latin1('PK\x03\x04....[Content_Types].xml')],
  ['f holds binary data', latin1('\x7fELF\x02\x01\x01')],
  ['f seems to be in EBCDIC', Buffer.from('c1c4c1c3d4d740c6d5c4c5c67e7df0f16bc1c1', 'hex')],
  ["'klingon' is not a known encoding", latin1('a'), 'klingon'],
])('is refused: %s', async (expected, bytes, encoding) => {
  await expect(decodeText(bytes, { name: 'f', encoding })).rejects.toThrow(expected);
});

test('any bytes give whole characters or one of our errors', async () => {
  const bytes = fc.tuple(fc.constantFrom('', 'a\n', '\xff\xfe', '\xef\xbb\xbf', '\0\0\xfe\xff'), fc.uint8Array());
  const property = fc.asyncProperty(bytes, fc.integer({ min: 1, max: 9 }), async ([start, rest], size) => {
    const outcome = await decodeInPieces(Buffer.concat([latin1(start), rest]), size).catch((error) => error);
    expect(typeof outcome === 'string' ? outcome.isWellFormed() : outcome.name === 'EtpError').toBe(true);
  });
  await fc.assert(property, { seed: 1992, numRuns: 1000 });
});

test('a file is read by its path, and a missing one or a folder is named', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'etp-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'a.txt');
  writeFileSync(path, latin1('Müller'));
  expect(await readText(path)).toEqual({ name: path, text: 'Müller' });
  expect((await openInput(path)).sizeBytes).toBe(6);
  await expect(readText(`${path}x`)).rejects.toThrow(`${path}x does not exist`);
  await expect(readText(folder)).rejects.toThrow(`${folder} is a folder`);
});

test('lines end in any way, and tabs stop every eight columns', () => {
  expect(splitLines('a\r\nb\rc\n\nd\x85')).toEqual(['a', 'b', 'c', '', 'd']);
  expect(expandTabs('\ta\t12345678\tb')).toBe('        a       12345678        b');
});
