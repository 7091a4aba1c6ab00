import { Chalk, type ChalkInstance } from 'chalk';
import { printable } from '../messages/printable.js';

const coloured = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

/** For standard output. Chalk's own guess ignores NO_COLOR, and follows FORCE_COLOR into a pipe. */
export const paint: ChalkInstance = new Chalk({ level: coloured ? 1 : 0 });

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

/** Such as `1 record` or `1,107 records`. */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** A column with numbers in it stands flush right. */
export function tableLines(headings: string[], rows: (string | number)[][]): string[] {
  const texts = [headings, ...rows].map((row) => row.map((cell) => printable(String(cell))));
  const columns = headings.map((_, at) => ({
    width: texts.reduce((widest, row) => Math.max(widest, row[at]?.length ?? 0), 0),
    numeric: rows.some((row) => typeof row[at] === 'number'),
  }));
  const [first = '', ...rest] = texts.map((row) =>
    columns
      .map(({ width, numeric }, at) => (numeric ? (row[at] ?? '').padStart(width) : (row[at] ?? '').padEnd(width)))
      .join('  ')
      .trimEnd(),
  );
  return [paint.bold(first), ...rest];
}
