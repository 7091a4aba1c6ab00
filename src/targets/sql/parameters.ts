import type { Cell, LiveTable, Parameter, Row } from './backend.js';

/** For a driver that binds each value by its JavaScript type. */
export function parametersOf({ columns }: LiveTable): (row: Row) => Parameter[] {
  const kinds = columns.map(({ type }) => type.kind);
  if (!kinds.includes('binary') && !kinds.includes('float')) return (row) => row;
  return (row) =>
    row.map((cell, at) => {
      if (cell === null) return null;
      if (kinds[at] === 'binary') return Buffer.from(cell, 'hex');
      return kinds[at] === 'float' && Number.isFinite(Number(cell)) ? Number(cell) : cell;
    });
}

export function cellOf(value: unknown): Cell {
  if (value === null || value === undefined) return null;
  return Buffer.isBuffer(value) ? value.toString('hex') : String(value);
}
