import { fitsOneCell } from '../../dialog/model/cells.js';
import { type Answer, type AttentionKey, COLUMNS, type Frame, type FrameField } from '../../dialog/model/display.js';
import { addressOf, positionOf, wrapped } from '../address.js';
import type { Erasure, Key, Motion } from './keys.js';

/** What a 3270 keeps to itself between two attention keys. */
export interface Editing {
  /** The frame's fields, with what has been typed. */
  readonly fields: readonly FrameField[];
  readonly cursor: number;
  readonly inserting: boolean;
  /** The names of the fields that were typed in. */
  readonly modified: ReadonlySet<string>;
  /** Why the last key did nothing. */
  readonly refusal?: 'protectedPosition' | 'fieldFull' | 'unfitCharacter';
}

type InputField = FrameField & Required<Pick<FrameField, 'input'>>;

export function startEditing(frame: Frame): Editing {
  return { fields: frame.fields, cursor: addressOf(frame.cursor), inserting: false, modified: new Set() };
}

export function edit(before: Editing, key: Key): Editing {
  const state = { ...before, refusal: undefined };
  switch (key.kind) {
    case 'character':
      return type(state, key.character);
    case 'move':
      return { ...state, cursor: wrapped(destination(state, key.motion)) };
    case 'erase':
      return erase(state, key.erasure);
    case 'insert':
      return { ...state, inserting: !state.inserting };
    case 'reset':
      return { ...state, inserting: false };
    default:
      return state;
  }
}

export function answerOf(state: Editing, key: AttentionKey): Answer {
  const sendsFields = key === 'ENTER' || key.startsWith('PF');
  const changed = inputFields(state).filter(({ input }) => sendsFields && state.modified.has(input.name));
  return {
    key,
    cursor: positionOf(state.cursor),
    changes: Object.fromEntries(changed.map(({ input, text }) => [input.name, text])),
  };
}

function inputFields({ fields }: Editing): InputField[] {
  return fields.filter((field): field is InputField => field.input !== undefined);
}

function fieldAtCursor(state: Editing): InputField | undefined {
  return inputFields(state).find((field) => {
    const offset = state.cursor - addressOf(field);
    return offset >= 0 && offset < field.text.length;
  });
}

function usedLength({ text, input }: InputField): number {
  return text.split('').findLastIndex((character) => character !== ' ' && character !== input.filler) + 1;
}

function destination(state: Editing, motion: Motion): number {
  const { cursor } = state;
  const starts = inputFields(state).map(addressOf);
  switch (motion) {
    case 'up':
      return cursor - COLUMNS;
    case 'down':
      return cursor + COLUMNS;
    case 'left':
      return cursor - 1;
    case 'right':
      return cursor + 1;
    case 'home':
      return starts[0] ?? 0;
    case 'tab':
      return starts.find((start) => start > cursor) ?? starts[0] ?? 0;
    case 'backTab':
      return starts.findLast((start) => start < cursor) ?? starts.at(-1) ?? 0;
    case 'end': {
      const field = fieldAtCursor(state);
      return field ? addressOf(field) + Math.min(usedLength(field), field.text.length - 1) : cursor;
    }
  }
}

function type(state: Editing, character: string): Editing {
  const field = fieldAtCursor(state);
  if (!field) return { ...state, refusal: 'protectedPosition' };
  if (!fitsOneCell(character)) return { ...state, refusal: 'unfitCharacter' };
  const { text } = field;
  if (state.inserting && usedLength(field) === text.length) return { ...state, refusal: 'fieldFull' };

  const offset = state.cursor - addressOf(field);
  const tail = state.inserting ? text.slice(offset, -1) : text.slice(offset + 1);
  const cursor = offset === text.length - 1 ? destination(state, 'tab') : state.cursor + 1;
  return rewrite({ ...state, cursor }, field, text.slice(0, offset) + character + tail);
}

function erase(state: Editing, erasure: Erasure): Editing {
  const field = fieldAtCursor(state);
  if (!field) return { ...state, refusal: 'protectedPosition' };
  const start = addressOf(field);
  const head = field.text.slice(0, state.cursor - start);
  const tail = field.text.slice(head.length);
  switch (erasure) {
    case 'backspace':
      return head === '' ? state : rewrite({ ...state, cursor: state.cursor - 1 }, field, head.slice(0, -1) + tail);
    case 'delete':
      return rewrite(state, field, head + tail.slice(1));
    case 'eraseToEnd':
      return rewrite(state, field, head);
    case 'eraseField':
      return rewrite({ ...state, cursor: start }, field, '');
  }
}

function rewrite(state: Editing, field: InputField, text: string): Editing {
  const rewritten = { ...field, text: text.padEnd(field.text.length, field.input.filler) };
  return {
    ...state,
    fields: state.fields.map((other) => (other === field ? rewritten : other)),
    modified: new Set(state.modified).add(field.input.name),
  };
}
