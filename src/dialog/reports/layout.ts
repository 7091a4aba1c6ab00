import { formatStampTime, type Stamp } from '../../adabas/stamp.js';

/** Lines of the form `Label ..... value`, with their values in one column. */
export function labelled(facts: Record<string, string | number | undefined>, indent = 0): string[] {
  const shown = Object.entries(facts).filter(([, value]) => value !== undefined);
  const width = Math.max(...shown.map(([label]) => label.length)) + 3;
  return shown.map(([label, value]) => `${' '.repeat(indent)}${`${label} `.padEnd(width, '.')} ${value}`.trimEnd());
}

/** Columns as wide as their contents. One that holds numbers is right-aligned. */
export function table(headings: string[], rows: (string | number)[][], indent = 0): string[] {
  const columns = headings.map((heading, index) => ({
    width: Math.max(heading.length, ...rows.map((row) => String(row[index] ?? '').length)),
    numeric: rows.some((row) => typeof row[index] === 'number'),
  }));
  return [headings, ...rows].map((row) => {
    const cells = columns.map(({ width, numeric }, index) => {
      const text = String(row[index] ?? '');
      return numeric ? text.padStart(width) : text.padEnd(width);
    });
    return (' '.repeat(indent) + cells.join('  ')).trimEnd();
  });
}

export function timeOrNone(stamp: Stamp | undefined): string {
  return stamp === undefined ? 'none' : formatStampTime(stamp);
}

export function yn(value: boolean): string {
  return value ? 'Y' : 'N';
}
