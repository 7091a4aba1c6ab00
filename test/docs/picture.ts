const [CELL_WIDTH, CELL_HEIGHT, MARGIN] = [9, 19, 12];
const [ROWS, COLUMNS] = [24, 80];

/** A terminal's first eight colours, in the shades of a 3279. */
const PALETTE = ['#000', '#ff5a52', '#3fe05a', '#f5e663', '#7aa2ff', '#f58cf0', '#5ee6e6', '#fff'];

const escaped = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
const left = (column: number) => MARGIN + (column - 1) * CELL_WIDTH;
const top = (row: number) => MARGIN + (row - 1) * CELL_HEIGHT;

/** The runs of cells in one colour. A blank ends a run, as viewers disagree on what to do with blanks. */
function wordsOf(pty, row: number) {
  const words = [];
  for (let column = 1; column <= COLUMNS; column++) {
    const cell = pty.cell(row, column);
    const character = cell.getChars().trim();
    if (character === '') continue;
    if (!cell.isFgPalette() || cell.getFgColor() > 15) throw new Error(`No base colour at ${row}/${column}`);
    const colour = PALETTE[cell.getFgColor() % 8];
    const last = words.at(-1);
    if (last?.colour === colour && last.column + last.text.length === column) last.text += character;
    else words.push({ column, colour, text: character });
  }
  return words;
}

/** Draws what a pseudo-terminal shows. Each word is fitted to its cells, whatever font the viewer has. */
export function drawScreen(pty, title: string): string {
  const [width, height] = [left(COLUMNS + 1) + MARGIN, top(ROWS + 1) + MARGIN];
  const cursor = pty.cursor();
  const words = Array.from({ length: ROWS }, (_, index) => index + 1).flatMap((row) =>
    wordsOf(pty, row).map(
      ({ column, colour, text }) =>
        `<text x="${left(column)}" y="${top(row) + 14}" textLength="${text.length * CELL_WIDTH}" fill="${colour}">${escaped(text)}</text>`,
    ),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<title>${escaped(title)}</title>`,
    `<rect width="${width}" height="${height}" rx="6" fill="#0b0e14"/>`,
    `<rect x="${left(cursor.column)}" y="${top(cursor.row)}" width="${CELL_WIDTH}" height="${CELL_HEIGHT}" fill="#fff" opacity="0.5"/>`,
    `<g font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="15">`,
    ...words,
    '</g>',
    '</svg>\n',
  ].join('\n');
}
