import type { Bytes } from '../bytes.js';
import type { Architecture } from '../call.js';
import type { DateTimeMask, Format } from '../fdt.js';
import { toAscii } from './caller.js';
import { isDateTimeMask } from './date-time.js';
import { fault } from './fault.js';

const SYNTAX_RESPONSES = { F: 40, S: 60, R: 50 } as const;

/** The subcodes of responses 40 and 60. */
export const SYNTAX = {
  endsEarly: 1,
  badToken: 2,
  badLiteral: 3,
  emptyLiteral: 4,
  noSeparator: 5,
  unclosed: 6,
  badName: 8,
  badEditMask: 9,
  strayCharacter: 10,
  badIndex: 11,
  badNumber: 12,
} as const;

/** What may follow a field in a format or search buffer. */
export interface Override {
  length?: number | '*';
  format?: Format;
  editMask?: number;
  dateTime?: DateTimeMask;
}

/** Walks the text of a format, search or OP record buffer. */
export class Scanner {
  at = 0;
  /** The field that a fault names. */
  field: string | undefined;
  private readonly text: string;

  constructor(
    readonly bytes: Bytes,
    architecture: Architecture,
    private readonly buffer: keyof typeof SYNTAX_RESPONSES,
  ) {
    this.text = toAscii(bytes, architecture);
  }

  /** Skips blanks, and gives the offset of what follows. */
  next(): number {
    while (this.text.charAt(this.at) === ' ') this.at++;
    return this.at;
  }

  /** The pattern must be sticky. No blanks are skipped. */
  adjoining(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match !== null) this.at = pattern.lastIndex;
    return match ?? undefined;
  }

  take(pattern: RegExp): RegExpExecArray | undefined {
    this.next();
    return this.adjoining(pattern);
  }

  accept(character: string): boolean {
    if (this.text.charAt(this.next()) !== character) return false;
    this.at++;
    return true;
  }

  expect(character: string, subcode: number = SYNTAX.noSeparator): void {
    if (!this.accept(character)) this.fail(subcode, `"${character}" is missing`);
  }

  name(): string {
    this.field = undefined;
    this.field = this.take(/[A-Za-z][A-Za-z0-9]/y)?.[0] ?? this.fail(SYNTAX.badName, 'a field name is missing');
    return this.field;
  }

  number(least: number, most: number): number {
    const start = this.next();
    const number = Number(this.adjoining(/\d+/y)?.[0]);
    if (number >= least && number <= most) return number;
    return this.fail(SYNTAX.badNumber, `a number from ${least} to ${most} is needed`, start);
  }

  /** The bytes between apostrophes, as the caller sent them. */
  literal(): Bytes | undefined {
    if (!this.accept("'")) return undefined;
    const start = this.at;
    const end = this.text.indexOf("'", start);
    if (end < 0 || end - start > 255)
      this.fail(SYNTAX.badLiteral, 'the text is not closed within 255 bytes', start - 1);
    if (end === start) this.fail(SYNTAX.emptyLiteral, 'the text is empty', start - 1);
    this.at = end + 1;
    return this.bytes.slice(start, end);
  }

  override(): Override {
    const override: Override = {};
    if (this.take(/, *\*/y)) override.length = '*';
    else if (this.take(/, *(?=\d+(?![\dX]))/y)) override.length = this.number(0, 0x7fff_ffff);
    const format = this.take(/, *([ABFGPUW])(?![A-Za-z0-9])/y)?.[1];
    if (format !== undefined) override.format = format as Format;
    if (this.take(/, *E\(/y)) {
      const start = this.next();
      const mask = this.take(/[A-Z]*/y)?.[0] ?? '';
      override.dateTime = isDateTimeMask(mask) ? mask : this.fail(SYNTAX.badName, 'no such date-time mask', start);
      this.expect(')', SYNTAX.unclosed);
    } else if (format === undefined && this.take(/, *E(?=\d)/y)) {
      const start = this.at - 1;
      override.editMask = Number(this.adjoining(/\d+/y)?.[0]);
      if (override.editMask < 1 || override.editMask > 15) this.fail(SYNTAX.badEditMask, 'no such edit mask', start);
    }
    return override;
  }

  fail(subcode: number, cause: string, offset = this.at): never {
    const place = { buffer: this.buffer, offset, ...(this.field === undefined ? {} : { field: this.field }) };
    const response = SYNTAX_RESPONSES[this.buffer];
    const known = this.buffer !== 'R';
    if (offset < this.text.length) throw fault(response, known ? subcode : 0, cause, place);
    throw fault(response, known ? SYNTAX.endsEarly : 0, 'the buffer ends before its period', place);
  }
}
