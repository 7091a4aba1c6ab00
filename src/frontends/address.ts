import { COLUMNS, type Position, ROWS } from '../dialog/model/display.js';

/** A 3270 numbers its cells from 0, row after row, and the last is followed by the first. */
export const CELLS = ROWS * COLUMNS;

export function wrapped(address: number): number {
  return ((address % CELLS) + CELLS) % CELLS;
}

export function addressOf({ row, column }: Position): number {
  return wrapped((row - 1) * COLUMNS + column - 1);
}

export function positionOf(address: number): Position {
  return { row: Math.floor(address / COLUMNS) + 1, column: (address % COLUMNS) + 1 };
}
