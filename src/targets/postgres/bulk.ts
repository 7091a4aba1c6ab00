import type { Cell, LiveTable, Row } from '../sql/backend.js';
import { dialect } from './dialect.js';

const { quote } = dialect;
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };
/** The type IDs of those whose binary form is their text. */
const TEXT_TYPES = new Map([
  ['text', 25],
  ['character varying', 1043],
]);
const WORD_BYTES = 4;
const NULL_LENGTH = -1;

/** The rows as COPY reads them. */
export function copyText({ columns }: LiveTable, rows: Row[]): string {
  const kinds = columns.map(({ type }) => type.kind);
  const spell = (cell: Cell, at: number): string => {
    if (cell === null) return '\\N';
    if (kinds[at] === 'binary') return `\\\\x${cell}`;
    if (kinds[at] !== 'text' || !/[\\\t\n\r]/.test(cell)) return cell;
    return cell.replace(/[\\\t\n\r]/g, (found) => ESCAPES[found] ?? found);
  };
  return `${rows.map((row) => row.map(spell).join('\t')).join('\n')}\n`;
}

/** The casts name no length: a cast would cut a text that the assignment refuses. */
export function updateFromArrays({ name, columns }: LiveTable): string {
  const arrays = columns.map(({ found }, at) => `$${at + 1}::${found.cast}[]`);
  const [isn, ...others] = columns.map((column, at) => `${quote(column.name)} = v.c${at}`);
  const source = `unnest(${arrays.join(', ')}) v(${columns.map((_, at) => `c${at}`).join(', ')})`;
  return `UPDATE ${quote(name)} t SET ${others.join(', ')} FROM ${source} WHERE t.${isn}`;
}

/** One column of the rows, as a parameter of that statement. */
export function arrayOf({ columns }: LiveTable, rows: Row[], at: number): string | Buffer {
  const cells = rows.map((row) => row[at] ?? null);
  const isBinary = columns[at]?.type.kind === 'binary';
  const textType = isBinary ? undefined : TEXT_TYPES.get(columns[at]?.found.cast ?? '');
  if (textType !== undefined) return binaryArray(cells, textType);
  // Most columns need no look at each cell.
  if (!isBinary && !cells.includes(null) && !/["\\]/.test(cells.join(''))) return `{"${cells.join('","')}"}`;
  const spell = (cell: string): string => (isBinary ? `\\\\x${cell}` : cell.replace(/["\\]/g, '\\$&'));
  return `{${cells.map((cell) => (cell === null ? 'NULL' : `"${spell(cell)}"`)).join(',')}}`;
}

/** Neither side has to look for quotes in it. */
function binaryArray(cells: Cell[], type: number): Buffer {
  // One dimension, whether it has nulls, the type, and the dimension's length and first index.
  const head = [1, Number(cells.includes(null)), type, cells.length, 1];
  let room = WORD_BYTES * (head.length + cells.length);
  for (const cell of cells) room += 3 * (cell?.length ?? 0);
  const array = Buffer.allocUnsafe(room);
  let end = 0;
  for (const word of head) end = array.writeInt32BE(word, end);
  for (const cell of cells) {
    const length = cell === null ? 0 : array.write(cell, end + WORD_BYTES);
    end = array.writeInt32BE(cell === null ? NULL_LENGTH : length, end) + length;
  }
  return array.subarray(0, end);
}
