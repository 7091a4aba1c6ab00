/** An indent, and after it a label with its dots or a message number. */
const MARGIN = /^ {0,12}([^.]{1,24}\.{2,24} |[A-Z]{3}\d{4} )?/;

/** Breaks a line at blanks, or within a word that is too long. It goes on under its text, clear of its margin. */
export function wrap(line: string, width: number): string[] {
  const indent = Math.min(MARGIN.exec(line)?.[0].length ?? 0, Math.floor(width / 2));
  const lines: string[] = [];
  let rest = line.trimEnd();
  while (rest.length > width) {
    const blank = rest.lastIndexOf(' ', width);
    const end = blank > indent && rest.slice(0, blank).trim() !== '' ? blank : width;
    lines.push(rest.slice(0, end).trimEnd());
    rest = ' '.repeat(indent) + rest.slice(end).trimStart();
  }
  return [...lines, rest];
}

/** Cuts text into pieces of one width, keeping every blank. */
export function pieces(text: string, width: number): string[] {
  return Array.from({ length: Math.ceil(text.length / width) }, (_, at) => text.slice(at * width, (at + 1) * width));
}
