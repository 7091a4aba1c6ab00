import { lineTooLong, MAX_LINE_CHARACTERS } from './source.js';

interface Line {
  line: number;
  text: string;
}

/** Gives the lines that are not blank, each as soon as its end has arrived. */
export async function* readLines(pieces: AsyncIterable<string>, name: string): AsyncIterable<Line[]> {
  let line = 1;
  let open = '';
  let afterReturn = false;
  for await (const piece of pieces) {
    if (piece === '') continue;
    const parts = (afterReturn && piece.startsWith('\n') ? piece.slice(1) : piece).split(/\r\n|[\r\n]/);
    afterReturn = piece.endsWith('\r');
    if (open.length + (parts[0] ?? '').length > MAX_LINE_CHARACTERS) throw lineTooLong(name, line);
    parts[0] = open + parts[0];
    open = parts.pop() ?? '';
    yield filled(parts, line);
    line += parts.length;
  }
  yield filled([open], line);
}

/** Trimming also drops the byte-order marks that joining files leaves inside. */
function filled(texts: string[], firstLine: number): Line[] {
  return texts.map((text, at) => ({ line: firstLine + at, text: text.trim() })).filter(({ text }) => text !== '');
}
