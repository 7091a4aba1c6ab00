import { isUtf8 } from 'node:buffer';
import type { Message } from '../messages/message.js';
import { textMessages } from '../messages/sources.js';

export type Unicode = 'UTF-8' | 'UTF-16LE' | 'UTF-16BE' | 'UTF-32LE' | 'UTF-32BE';

const HEAD_BYTES = 1024;
/** The longest byte-order mark. */
const LEAST_BYTES = 4;

const MARKS: [string, Unicode][] = [
  ['\xef\xbb\xbf', 'UTF-8'],
  ['\xff\xfe\0\0', 'UTF-32LE'],
  ['\0\0\xfe\xff', 'UTF-32BE'],
  ['\xff\xfe', 'UTF-16LE'],
  ['\xfe\xff', 'UTF-16BE'],
];

const ARCHIVES: [string, string][] = [
  ['PK\x03\x04', 'a zip archive'],
  ['PK\x05\x06', 'a zip archive'],
  ['\x1f\x8b', 'a gzip file'],
  ['\xfd7zXZ', 'an xz file'],
  ['\x28\xb5\x2f\xfd', 'a Zstandard file'],
  ['7z\xbc\xaf', 'a 7z archive'],
  ['BZh91AY', 'a bzip2 file'],
];

/** One line is enough, so that a program that feeds us through a pipe and waits for the answer is not kept waiting. */
export function isEnoughToSniff(head: Buffer): boolean {
  return head.length >= HEAD_BYTES || (head.length >= LEAST_BYTES && (head.includes('\n') || head.includes('\r')));
}

export function markedEncoding(head: Buffer): Unicode | undefined {
  const start = head.toString('latin1', 0, LEAST_BYTES);
  return MARKS.find(([mark]) => start.startsWith(mark))?.[1];
}

/** Finds UTF-16 and UTF-32 without a mark by where the zero bytes of their ASCII characters stand. */
export function wideEncoding(head: Buffer): Unicode | undefined {
  const line = firstLine(head);
  if (/^(?:[^\0].\0\0)+.{0,3}$/s.test(line)) return 'UTF-32LE';
  if (/^(?:\0\0.[^\0])+.{0,3}$/s.test(line)) return 'UTF-32BE';
  const zerosAt = (parity: number): number => [...line].filter((byte, at) => byte === '\0' && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) * 5 <= line.length || Math.min(even, odd) * 8 > Math.max(even, odd)) return undefined;
  return odd > even ? 'UTF-16LE' : 'UTF-16BE';
}

/** Refuses archives and office documents, which no choice of encoding makes readable. */
export function containerFault(head: Buffer, name: string): Message | undefined {
  const start = head.toString('latin1', 0, HEAD_BYTES);
  const office = /\[Content_Types\]|_rels\/|docProps\/|xl\/|opendocument/.test(start) || /\.(xls.|ods)$/i.test(name);
  if (start.startsWith('\xd0\xcf\x11\xe0') || (start.startsWith('PK\x03\x04') && office)) {
    return textMessages.workbook({ name });
  }
  const kind = ARCHIVES.find(([magic]) => start.startsWith(magic))?.[1];
  return kind === undefined ? undefined : textMessages.archive({ name, kind });
}

/** Only the first line must be free of control bytes: further down, a record's value may hold any. */
export function contentFault(head: Buffer, name: string): Message | undefined {
  const sample = head.subarray(0, HEAD_BYTES);
  const start = sample.toString('latin1');
  const foreign = !isUtf8(sample);
  // X'40' is the EBCDIC blank.
  if (foreign && start.includes('\x40') && /[\xc1-\xf9]{2}/.test(start) && !/[ ,;a-jp-y0-9]/.test(start)) {
    return textMessages.ebcdic({ name });
  }
  const controls = (bytes: string): Set<string> => new Set(bytes.match(/[^\P{Cc}\t-\r\cZ\x7f-\x9f]/gu));
  const binary =
    controls(/^[^\r\n]*/.exec(start)?.[0] ?? '').size > 0 ||
    (foreign && controls(start).size >= 8) ||
    /^(?:%PDF-|\x89PNG)/.test(start);
  return binary ? textMessages.binary({ name }) : undefined;
}

function firstLine(head: Buffer): string {
  const start = head.toString('latin1', 0, HEAD_BYTES);
  const end = start.search(/[\r\n]/);
  return end < 0 ? start : start.slice(0, Math.max(end + 1, LEAST_BYTES));
}
