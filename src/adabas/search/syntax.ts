import { type Comparator, comparatorOf } from '../buffers/format-syntax.js';
import { type Override, Scanner, SYNTAX } from '../buffers/scanner.js';
import type { Bytes } from '../bytes.js';
import type { Architecture } from '../call.js';
import { MAX_FNR } from '../file-id.js';
import { MAX_OCCURRENCES } from '../image.js';

export type Connector = 'D' | 'O' | 'R' | 'S' | 'N' | 'Y';

export interface FieldTerm {
  kind: 'field';
  offset: number;
  name: string;
  occurrence: number | undefined;
  nullIndicator: boolean;
  /** A daylight saving indicator comes before the value. */
  daylight: boolean;
  override: Override;
  comparator: Comparator | undefined;
}

/** `connector` joins a search expression to the one before it. */
export type Term = (FieldTerm | { kind: 'list'; offset: number; commandId: Bytes }) & { connector?: Connector };

export interface Link {
  offset: number;
  mainFnr: number;
  mainName: string;
  searchFnr: number;
  searchName: string;
}

interface SearchSyntax {
  links: Link[];
  /** `fnr` is left out where the buffer names no file. */
  sections: { offset: number; fnr: number | undefined; terms: Term[] }[];
}

/** Reads a search buffer without looking at any file. */
export function parseSearchSyntax(text: Bytes, architecture: Architecture): SearchSyntax {
  const scanner = new Scanner(text, architecture, 'S');
  const syntax: SearchSyntax = { links: [], sections: [] };
  if (scanner.take(/\((?!.{4}\))(?= *\d+ *,)/sy)) {
    do syntax.links.push(parseLink(scanner));
    while (scanner.accept(';'));
    scanner.expect(')', SYNTAX.unclosed);
  }
  let connector: Connector | undefined;
  for (;;) {
    const offset = scanner.next();
    const fnr = scanner.accept('/') ? scanner.number(1, MAX_FNR) : undefined;
    if (fnr !== undefined) {
      scanner.expect('/');
      if (connector !== undefined && connector !== 'D') scanner.fail(SYNTAX.badName, 'only D joins files', offset);
    }
    if (fnr !== undefined || connector === undefined)
      syntax.sections.push({ offset, fnr, terms: [parseTerm(scanner)] });
    else syntax.sections.at(-1)?.terms.push({ ...parseTerm(scanner), connector });
    if (scanner.accept('.')) return syntax;
    if (!scanner.accept(',')) scanner.fail(SYNTAX.noSeparator, 'a comma or the period is missing');
    connector = scanner.take(/[DORSNY](?![A-Za-z0-9])/y)?.[0] as Connector | undefined;
    if (connector === undefined) scanner.fail(SYNTAX.badName, 'one of D, O, R, S, N and Y is needed');
    scanner.expect(',');
  }
}

function parseLink(scanner: Scanner): Link {
  const offset = scanner.next();
  const side = (): [number, string] => {
    const fnr = scanner.number(1, MAX_FNR);
    scanner.expect(',');
    return [fnr, scanner.name()];
  };
  const [mainFnr, mainName] = side();
  scanner.expect(',');
  const [searchFnr, searchName] = side();
  return { offset, mainFnr, mainName, searchFnr, searchName };
}

function parseTerm(scanner: Scanner): Term {
  const offset = scanner.next();
  scanner.field = undefined;
  if (scanner.accept('(')) {
    // A command ID is any four bytes, so a parenthesis may be one of them.
    const id = scanner.adjoining(/.{4}(?=\))|[^)]{1,3}(?=\))/sy)?.[0];
    if (id === undefined) scanner.fail(SYNTAX.unclosed, 'a command ID of up to 4 bytes and ")" are needed');
    scanner.expect(')');
    return { kind: 'list', offset, commandId: scanner.bytes.slice(offset + 1, offset + 1 + id.length) };
  }
  const name = scanner.name();
  const daylight = scanner.adjoining(/D\d*/y) !== undefined;
  if (daylight) {
    scanner.take(/, *2(?!\d)/y);
    scanner.take(/, *F(?![A-Za-z0-9])/y);
    scanner.expect(',');
    const start = scanner.next();
    if (scanner.name() !== name) scanner.fail(SYNTAX.badName, `${name} must follow its D indicator`, start);
  }
  const nullIndicator = !daylight && scanner.adjoining(/S/y) !== undefined;
  const occurrence = scanner.adjoining(/(?=\d)/y) && scanner.number(1, MAX_OCCURRENCES);
  if (scanner.adjoining(/(?=[^ ,.])/y)) scanner.fail(SYNTAX.strayCharacter, 'a stray character follows the name');
  const override = scanner.override();
  const token = scanner.take(/, *(EQ|NE|LT|LE|GT|GE|[=<>])(?![A-Za-z0-9])/y)?.[1];
  const comparator = token === undefined ? undefined : comparatorOf(token);
  return { kind: 'field', offset, name, occurrence, nullIndicator, daylight, override, comparator };
}
