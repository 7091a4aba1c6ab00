import type { Colour, Frame, FrameField } from '../../dialog/model/display.js';
import { addressOf, CELLS, wrapped } from '../address.js';
import { colourOf } from '../colours.js';
import type { CodePage } from './code-page.js';
import { encodeAddress, SET_BUFFER_ADDRESS, sixBitCode } from './orders.js';

const WRITE = 0xf1;
/** Also selects the default size, which is 24x80 on every model. */
const ERASE_WRITE = 0xf5;
const CONTROL = { resetModified: 0x01, unlock: 0x02, alarm: 0x04 };
const ORDER = { insertCursor: 0x13, startField: 0x1d, setAttribute: 0x28, startFieldExtended: 0x29 };
const ATTRIBUTE = { skip: 0x30, hidden: 0x0c, intensified: 0x08 };
const ATTRIBUTE_TYPE = { field: 0xc0, colour: 0x42 };
const FIELD_COLOUR = 0x00;
const COLOURS: Record<Colour, number> = {
  blue: 0xf1,
  red: 0xf2,
  pink: 0xf3,
  green: 0xf4,
  turquoise: 0xf5,
  yellow: 0xf6,
  white: 0xf7,
};

/** Unlocks the keyboard, and leaves what has been typed. */
export const UNLOCK = [WRITE, sixBitCode(CONTROL.unlock)];

export interface Abilities {
  codePage: CodePage;
  extended: boolean;
}

interface Cell {
  kind: 'attribute' | 'character';
  byte: number;
  colour: number;
}

const FIELD_END: Cell = { kind: 'attribute', byte: sixBitCode(ATTRIBUTE.skip), colour: COLOURS.blue };

/** The record that paints a whole frame. */
export function frameRecord(frame: Frame, { codePage, extended }: Abilities, keyboard: 'locked' | 'free'): number[] {
  const control =
    CONTROL.resetModified | (keyboard === 'free' ? CONTROL.unlock : 0) | (frame.alarm ? CONTROL.alarm : 0);
  const record = [ERASE_WRITE, sixBitCode(control)];
  const cells = layOut(frame, codePage);
  let fieldColour: number | undefined;
  let characterColour = FIELD_COLOUR;
  for (const [address, cell] of cells.entries()) {
    if (!cell) continue;
    if (!cells[address - 1]) record.push(SET_BUFFER_ADDRESS, ...encodeAddress(address));
    const { kind, byte, colour } = cell;
    if (kind === 'attribute') {
      fieldColour = colour;
      if (extended) record.push(ORDER.startFieldExtended, 2, ATTRIBUTE_TYPE.field, byte, ATTRIBUTE_TYPE.colour, colour);
      else record.push(ORDER.startField, byte);
      continue;
    }
    // Text that touches the field before it has no attribute byte, so its characters carry the colour.
    const wanted = colour === fieldColour ? FIELD_COLOUR : colour;
    if (extended && wanted !== characterColour) record.push(ORDER.setAttribute, ATTRIBUTE_TYPE.colour, wanted);
    characterColour = wanted;
    record.push(byte);
  }
  record.push(SET_BUFFER_ADDRESS, ...encodeAddress(addressOf(frame.cursor)), ORDER.insertCursor);
  return record;
}

function layOut({ fields }: Frame, codePage: CodePage): (Cell | undefined)[] {
  const cells = new Array<Cell | undefined>(CELLS).fill(undefined);
  const shown = fields.filter(({ text }) => text !== '');
  const inputs = shown.filter(({ input }) => input);
  for (const field of shown) {
    // An input field ends in nulls, which leave room for Insert.
    const text = field.input ? field.text.replace(/ +$/, '') : field.text;
    const [start, colour] = [addressOf(field), COLOURS[colourOf(field)]];
    for (let offset = 0; offset < text.length; offset++) {
      cells[wrapped(start + offset)] = { kind: 'character', byte: codePage.encode(text.charAt(offset)), colour };
    }
  }
  for (const field of shown) cells[wrapped(addressOf(field) - 1)] ??= attributeOf(field);
  for (const field of inputs) cells[wrapped(addressOf(field) + field.text.length)] ??= FIELD_END;
  // A screen without any attribute would take input everywhere.
  if (shown.length === 0) cells[0] = FIELD_END;
  return cells;
}

function attributeOf(field: FrameField): Cell {
  const look = field.input?.hidden ? ATTRIBUTE.hidden : field.intensified ? ATTRIBUTE.intensified : 0;
  const byte = sixBitCode((field.input ? 0 : ATTRIBUTE.skip) | look);
  return { kind: 'attribute', byte, colour: COLOURS[colourOf(field)] };
}
