import { COLUMNS, type Colour, type FrameField, type Position, ROWS } from '../../dialog/model/display.js';
import { wrap } from '../../dialog/model/wrap.js';
import { terminalMessages } from '../../messages/terminals.js';
import { positionOf } from '../address.js';
import { colourOf } from '../colours.js';
import type { Editing } from './editing.js';

export interface Size {
  rows: number;
  columns: number;
}

export interface Span extends Position {
  text: string;
  colour: Colour;
  bold: boolean;
}

/** What the window shows. The spans are in screen order. */
export interface Picture {
  spans: Span[];
  cursor?: Position;
}

/** Who has the turn: the user, the controller, or long work that can be stopped or is stopping. */
export type Turn = 'user' | 'system' | 'busy' | 'stopping';

const STATUS_TEXTS: Record<Turn, string> = {
  user: 'Ctrl-K erase to end   Alt-C Clear   Ctrl-C leave',
  system: 'X SYSTEM',
  busy: 'X SYSTEM   Ctrl-C stops the work',
  stopping: 'X SYSTEM   Stopping',
};

export function holdsScreen({ rows, columns }: Size): boolean {
  return rows >= ROWS && columns >= COLUMNS;
}

export function pictureOf(editing: Editing, turn: Turn, size: Size): Picture {
  if (!holdsScreen(size)) return { spans: sizeNotice(size) };
  const spans = editing.fields.filter((field) => !field.input?.hidden).map(fieldSpan);
  if (size.rows > ROWS) spans.push(statusLine(editing, turn));
  return { spans, cursor: positionOf(editing.cursor) };
}

function fieldSpan(field: FrameField): Span {
  const { row, column, text, intensified = false } = field;
  return { row, column, text, colour: colourOf(field), bold: intensified };
}

function statusLine({ refusal, inserting, cursor }: Editing, turn: Turn): Span {
  const { row, column } = positionOf(cursor);
  const note = refusal ? terminalMessages[refusal]().text : STATUS_TEXTS[turn];
  const state = `${inserting ? 'Insert' : ''}   ${String(row).padStart(2, '0')}/${String(column).padStart(3, '0')}`;
  const text = note.padEnd(COLUMNS - 1 - state.length) + state;
  return { row: ROWS + 1, column: 2, text, colour: refusal ? 'yellow' : 'turquoise', bold: false };
}

function sizeNotice(size: Size): Span[] {
  const { text, hint } = terminalMessages.tooSmall({ ...size });
  const lines = wrap(`${text} ${hint}`, size.columns);
  return lines.map((line, index) => ({ row: index + 1, column: 1, text: line, colour: 'white', bold: false }));
}
