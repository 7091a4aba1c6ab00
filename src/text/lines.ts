/** Splits at LF, CR LF, a lone CR, and the NEL that conversion from EBCDIC leaves. A last line end adds no line. */
export function splitLines(text: string): string[] {
  const lines = text.split(/\r\n|[\r\n\x85]/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** Replaces tabs with blanks up to the next multiple of eight columns. */
export function expandTabs(line: string): string {
  return line.split('\t').reduce((done, next) => done + ' '.repeat(8 - (done.length % 8)) + next);
}
