import { type CallerSettings, toAscii } from '../buffers/caller.js';
import { codePageOf } from '../buffers/code-pages.js';
import { fault } from '../buffers/fault.js';
import { Scanner } from '../buffers/scanner.js';
import { canonicalTimeZone } from '../buffers/time-zone.js';
import type { Bytes } from '../bytes.js';
import { type Architecture, NATIVE } from '../call.js';
import { isFnr } from '../file-id.js';

export type Usage = 'ACC' | 'UPD' | 'EXU' | 'EXF';

/** What the record buffer of OP asks for. */
export interface OpenRequest {
  /** Each keyword that was given, with its files. One without a list has an empty one. */
  files: Partial<Record<Usage, number[]>>;
  /** `ACC` stands alone: the user may not hold or change records. */
  accessOnly: boolean;
  /** To be spread over the architecture that formats and searches are compiled with. */
  settings: CallerSettings & Partial<Architecture>;
}

const UTF_8 = [1208, 4091];
const WIDE_CODES: Record<number, CallerSettings['wideCharset']> = {
  1200: 'UTF-16BE',
  1202: 'UTF-16LE',
  1208: 'UTF-8',
  4091: 'UTF-8',
  4095: 'UTF-16',
};
const WIDE_CHARSETS = ['UTF-8', 'UTF-16', 'UTF-16BE', 'UTF-16LE'] as const;

/** An empty or blank buffer, or a lone period, opens an ET-logic user with no file list. */
export function parseOpenBuffer(record: Bytes, architecture: Architecture = NATIVE): OpenRequest {
  const request: OpenRequest = { files: {}, accessOnly: false, settings: {} };
  const scanner = new Scanner(record, architecture, 'R');
  if (scanner.take(/\.|\0|$/y)) return request;
  const seen = new Set<string>();
  do {
    const offset = scanner.next();
    const refuse = (cause: string, response = 51, subcode = 0): never => {
      throw fault(response, subcode, cause, { buffer: 'R', offset });
    };
    const keyword =
      scanner.take(/(?:ACC(?:ESS)?|UPD(?:ATE)?|EXU|EXF|ACODE|WCODE|WCHARSET|TZ|ARC)\b/y)?.[0] ??
      scanner.fail(0, 'a keyword such as UPD or ACC is needed');
    const usage = /^(?:ACC|UPD|EXU|EXF)/.exec(keyword)?.[0] as Usage | undefined;
    if (seen.has(usage ?? keyword)) refuse(`${keyword} is given twice`, 50);
    seen.add(usage ?? keyword);
    if (usage !== undefined) request.files[usage] = parseFiles(scanner, usage);
    else {
      scanner.expect('=');
      const quoted = keyword === 'TZ' || keyword === 'WCHARSET';
      const value = quoted
        ? toAscii(scanner.literal() ?? scanner.fail(0, 'a name in apostrophes is needed'), architecture)
        : scanner.number(0, 65_535);
      Object.assign(request.settings, settingOf(keyword, value, refuse));
    }
  } while (scanner.accept(','));
  scanner.expect('.');
  request.accessOnly = Object.keys(request.files).join() === 'ACC';
  return request;
}

function parseFiles(scanner: Scanner, usage: Usage): number[] {
  if (!scanner.accept('='))
    return usage === 'ACC' || usage === 'UPD' ? [] : scanner.fail(0, `${usage} needs a file list`);
  const files = new Set<number>();
  do {
    const offset = scanner.next();
    const fnr = scanner.number(0, Number.MAX_SAFE_INTEGER);
    if (!isFnr(fnr)) throw fault(51, 0, `${fnr} is no file number`, { buffer: 'R', offset });
    files.add(fnr);
  } while (scanner.take(/,(?= *\d)/y));
  return [...files];
}

function settingOf(
  keyword: string,
  value: string | number,
  refuse: (cause: string, response?: number, subcode?: number) => never,
): OpenRequest['settings'] {
  if (typeof value === 'string') {
    if (keyword === 'TZ') return { timeZone: canonicalTimeZone(value) ?? refuse('no such time zone', 50, 31) };
    const wideCharset = WIDE_CHARSETS.find((name) => name === value.toUpperCase());
    return { wideCharset: wideCharset ?? refuse(`WCHARSET is one of ${WIDE_CHARSETS.join(', ')}`) };
  }
  if (keyword === 'ARC') {
    if (value > 15 || value & 4) refuse('ARC is a sum of 1, 2 and 8');
    return { byteOrder: value & 1 ? 'little' : 'big', charset: value & 2 ? 'ebcdic' : 'ascii' };
  }
  if (value === 0) return {};
  if (keyword === 'WCODE') return { wideCharset: WIDE_CODES[value] ?? refuse(`WCODE ${value} is not supported`) };
  if (UTF_8.includes(value)) return {};
  return codePageOf(value) === undefined ? refuse(`code page ${value} is not supported`) : { codePage: value };
}
