import { parseJson } from '../adabas/json/parse.js';
import type { Layout } from '../adabas/layout.js';
import { type CsvOptions, readCsv } from './csv/read.js';
import { readJsonValues } from './json-values.js';
import { readLines } from './lines.js';
import { peek, type SourceRecord } from './source.js';

const HEAD_CHARACTERS = 256 * 1024;

/** Tells JSON Lines, other JSON and CSV apart by how they begin. */
export async function* readRecords(
  layout: Layout,
  pieces: AsyncIterable<string>,
  options: CsvOptions,
): AsyncIterable<SourceRecord[]> {
  const { head, all } = await peek(pieces, HEAD_CHARACTERS);
  const start = head.trimStart();
  const firstLine = (start.split(/[\r\n]/, 1)[0] ?? '').trimEnd();
  if (start === '' || (firstLine.startsWith('{') && firstLine.endsWith('}'))) {
    for await (const lines of readLines(all, options.name)) {
      yield lines.map(({ line, text }) => ({ line, json: () => parseJson(text) }));
    }
  } else if (/^(?:\{|\[(?!\p{L}))/u.test(start)) yield* readJsonValues(all, options.name);
  else yield* readCsv(layout, { head, all }, options);
}
