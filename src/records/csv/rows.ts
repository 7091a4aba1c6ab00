import { type CsvError, parse } from 'csv-parse';
import { csvMessages } from '../../messages/records.js';
import { countLineEnds, faultAt, lineTooLong, MAX_LINE_CHARACTERS } from '../source.js';

/** More than a spreadsheet has. The rest of a wider row lands in its last cell, and is refused there. */
const MAX_COLUMNS = 20_000;

export interface Row {
  line: number;
  cells: string[];
  /** It has its line end. */
  ended: boolean;
}

export interface Dialect {
  separator: string;
  /** Blanks after a separator are layout, not data. */
  padded: boolean;
  /** Where the header is. The lines above need not be CSV. */
  firstLine: number;
}

export async function* readRows(pieces: AsyncIterable<string>, name: string, dialect: Dialect): AsyncIterable<Row[]> {
  let parsed: { record: string[]; raw: string }[] = [];
  const parser = parse({
    delimiter: dialect.separator,
    record_delimiter: ['\r\n', '\n', '\r'],
    ltrim: dialect.padded,
    ignore_last_delimiters: MAX_COLUMNS,
    relax_column_count: true,
    relax_quotes: true,
    raw: true,
    on_record: (row: unknown) => void parsed.push(row as (typeof parsed)[number]),
  });
  // Each fault also reaches the callback of the write that caused it.
  parser.on('error', () => {});
  let line = dialect.firstLine;
  let openCharacters = 0;

  function* takeRows(error: unknown): Iterable<Row[]> {
    const rows: Row[] = [];
    let broken = Boolean(error);
    for (const { record, raw } of parsed) {
      const lineEnds = /[\r\n]./s.test(raw) ? countLineEnds(record.join(',')) : 0;
      if (lineEnds > 0 && record.some((cell) => isRunaway(cell, raw))) {
        broken = true;
        break;
      }
      rows.push({ line, cells: record, ended: /[\r\n]$/.test(raw) });
      line += 1 + lineEnds;
    }
    if (parsed.length > 0) openCharacters = 0;
    parsed = [];
    yield rows;
    if (broken) throw faultAt(name, line, csvMessages.openQuote());
    if (openCharacters > MAX_LINE_CHARACTERS) throw lineTooLong(name, line);
  }

  for await (const piece of pieces) {
    openCharacters += piece.length;
    yield* takeRows(await new Promise((resolve) => parser.write(piece, resolve)));
  }
  yield* takeRows(await new Promise<CsvError | undefined>((resolve) => parser.end(resolve)));
}

/** A stray quote is forgiven as in `5" disk`, but not where it has swallowed the rows below it. */
function isRunaway(cell: string, raw: string): boolean {
  return /[\r\n]/.test(cell) && !raw.includes(`"${cell.replaceAll('"', '""')}"`);
}
