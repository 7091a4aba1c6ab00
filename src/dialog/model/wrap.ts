/** Breaks a line at blanks, or within a word that is too long. Further lines are indented by `indent`. */
export function wrap(line: string, width: number, indent = 0): string[] {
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
