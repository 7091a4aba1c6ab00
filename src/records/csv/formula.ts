/** What a spreadsheet takes for a formula, behind any number of the apostrophes that defuse it. */
const FORMULA = /^'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])/;
const ONLY_APOSTROPHES = /^'*$/;

/** A field with NC writes its blank as a lone apostrophe, since an empty cell is its null. */
function needsGuard(text: string, nullable: boolean): boolean {
  return FORMULA.test(text) || (nullable && ONLY_APOSTROPHES.test(text));
}

export function guardText(text: string, nullable = false): string {
  return needsGuard(text, nullable) ? `'${text}` : text;
}

/** Undoes `guardText`. It also reads `="007"`, which is how exports keep leading zeros from a spreadsheet. */
export function unguardText(cell: string, nullable = false): string {
  if (cell.startsWith("'")) return needsGuard(cell, nullable) ? cell.slice(1) : cell;
  return cell.startsWith('="') ? (/^="([^"]*)"$/.exec(cell)?.[1] ?? cell) : cell;
}
