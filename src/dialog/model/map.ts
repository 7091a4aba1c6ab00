import { COLUMNS, type FrameField, type Position } from './display.js';
import type { Field, Fields } from './fields.js';
import { commonKeys, type DialogueFunction } from './functions.js';

const FIRST_BODY_ROW = 3;
const LAST_BODY_ROW = 20;

/** Edges included. */
export interface Box {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

export interface Slot extends Position {
  name: string;
  width: number;
  field: Field;
}

interface Heading {
  title: string;
  /** Where the manual's figure does not centre the title. */
  titleColumn?: number;
  /** The first line's text, if not the utility's name. */
  banner?: string;
  /** Labels by PF key number, for keys that mean something else here. */
  ownKeys?: Record<number, string>;
  /** Paragraphs. */
  help: string[];
  /** The dialogue functions whose keys are labelled. */
  keys?: DialogueFunction[];
}

interface Drawing<Of extends Fields> extends Heading {
  /** The row of the layout's first line, or of a window's top edge. */
  top: number;
  /** Starts with a line break. Runs of underscores bind to `fields` in order, which is also the order in a deck. */
  layout: string;
  fields: Of;
}

export interface ScreenMap<Of extends Fields = Fields> extends Heading {
  keys: DialogueFunction[];
  fields: Of;
  slots: Slot[];
  literals: FrameField[];
  /** Makes it a window. */
  box?: Box;
}

function refuse(title: string, fault: string): never {
  throw new Error(`Map "${title}": ${fault}`);
}

function linesOf({ title, layout }: Drawing<Fields>): string[] {
  if (!layout.startsWith('\n')) refuse(title, 'the layout must start with a line break');
  if (/[^ -~\n]/.test(layout)) refuse(title, 'the layout must be printable ASCII');
  return layout.slice(1).split('\n');
}

function place<Of extends Fields>(drawing: Drawing<Of>, area: Box): ScreenMap<Of> {
  const { title, titleColumn, banner, ownKeys, help, keys = commonKeys, fields } = drawing;
  const unbound = Object.entries(fields);
  const slots: Slot[] = [];
  const literals: FrameField[] = [];
  for (const [index, line] of linesOf(drawing).entries()) {
    const row = area.top + index;
    if (row < FIRST_BODY_ROW || row > area.bottom) refuse(title, `row ${row} is outside the body`);
    if (area.left + line.length - 1 > area.right) refuse(title, `row ${row} is too long`);
    for (const { 0: run, index: at } of line.matchAll(/_+|[^_ ](?:[^_]*[^_ ])?/g)) {
      const position = { row, column: area.left + at };
      if (!run.startsWith('_')) {
        literals.push({ ...position, text: run });
        continue;
      }
      const [name, field] = unbound.shift() ?? refuse(title, `row ${row} has a run of underscores without a field`);
      const touches = position.column === 1 || `${line[at - 1] ?? ''}${line[at + run.length] ?? ''}`.trim() !== '';
      if (touches && field.use !== 'output') refuse(title, `${name} overlaps the cell of an attribute`);
      if ((field.initial ?? '').length > run.length) refuse(title, `${name} is too short for its initial value`);
      slots.push({ ...position, name, width: run.length, field });
    }
  }
  if (unbound.length > 0) refuse(title, `${unbound.map(([name]) => name).join(', ')} has no run of underscores`);
  if ('command' in fields) refuse(title, 'the name "command" belongs to the command line');
  return { title, titleColumn, banner, ownKeys, help, keys, fields, slots, literals };
}

/** A full screen. The layout's lines start in column 1. */
export function map<Of extends Fields>(drawing: Drawing<Of>): ScreenMap<Of> {
  return place(drawing, { top: drawing.top, left: 1, bottom: LAST_BODY_ROW, right: COLUMNS });
}

const windowKeys: DialogueFunction[] = ['HELP', 'EXIT', 'FLIP', 'TECH', 'CANCEL'];

/** A window, just large enough for its layout and `rowsBelow` more rows. It is centred unless `left` is given. */
export function windowMap<Of extends Fields>(
  drawing: Drawing<Of> & { left?: number; width?: number; rowsBelow?: number },
): ScreenMap<Of> & { box: Box } {
  const { title, top, rowsBelow = 0 } = drawing;
  const lines = linesOf(drawing);
  const width = drawing.width ?? Math.max(title.length + 4, ...lines.map((line) => line.length));
  const left = drawing.left ?? Math.floor((COLUMNS - width - 4) / 2) + 1;
  const box = { top, left, bottom: top + lines.length + rowsBelow + 1, right: left + width + 3 };
  if (top < FIRST_BODY_ROW || box.bottom > LAST_BODY_ROW || left < 2 || box.right > COLUMNS) {
    refuse(title, 'the window is outside the body');
  }
  const inside = { top: top + 1, left: left + 2, bottom: box.bottom - 1, right: box.right - 2 };
  return { ...place({ keys: windowKeys, ...drawing }, inside), box };
}

/** A window of items. Its layout holds the headings, and a filter field for each column. */
export interface ListMap<Of extends Fields = Fields> extends ScreenMap<Of> {
  box: Box;
  firstRow: number;
  rows: number;
}

export function listMap<Of extends Fields>(drawing: Omit<Drawing<Of>, 'top'> & { left?: number }): ListMap<Of> {
  const top = FIRST_BODY_ROW;
  const firstRow = top + 1 + linesOf({ ...drawing, top }).length;
  // The last row inside the window holds the paging signs.
  const rows = LAST_BODY_ROW - 1 - firstRow;
  return { ...windowMap({ keys: [...windowKeys, 'MENU'], ...drawing, top, rowsBelow: rows + 1 }), firstRow, rows };
}

export interface MenuItem {
  code: string;
  text: string;
  /** The direct command that it stands for, spelled in full. */
  command: string;
}

export interface MenuMap extends Heading {
  top: number;
  /** Of the codes. The texts start four columns later. */
  column: number;
  items: MenuItem[];
}

export function menuMap(menu: MenuMap): MenuMap {
  const { title, top, column, items } = menu;
  if (top < FIRST_BODY_ROW || top + items.length - 1 > LAST_BODY_ROW) refuse(title, 'the items are outside the body');
  if (new Set(items.map(({ code }) => code)).size < items.length) refuse(title, 'two items have the same code');
  for (const { code, text } of items) {
    if (code.length > 3) refuse(title, `the code ${code} overlaps its text`);
    if (column + 3 + text.length > COLUMNS) refuse(title, `the text of ${code} is too long`);
  }
  return menu;
}
