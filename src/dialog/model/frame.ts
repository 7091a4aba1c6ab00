import { formatTime } from '../../adabas/stamp.js';
import { type Message, messageLines } from '../../messages/message.js';
import { cellText } from './cells.js';
import { COLUMNS, type Frame, type FrameField, type Position } from './display.js';
import { dialogueFunctions, functionOfKey } from './functions.js';
import type { Box } from './map.js';
import type { View } from './view.js';
import { wrap } from './wrap.js';

export const COMMAND_FIELD = 'command';
export const COMMAND_LINE: Position = { row: 22, column: 15 };
const COMMAND_WIDTH = COLUMNS - COMMAND_LINE.column;
const MESSAGE_ROW = 21;
const MOST_MESSAGE_ROWS = 5;
const BANNER = '***** ENTIRE TRANSACTION PROPAGATOR *****';

interface Scene {
  screen: View;
  /** From the lowest up. Only the topmost view takes input. */
  windows: View[];
  timeMs: number;
  messages: Message[];
  command: string;
  /** Shows PF13 to PF24. */
  flipped: boolean;
  /** An input field's name, or a position. */
  cursor?: string | Position;
}

/** Puts a screen and its windows into the common frame. */
export function compose(scene: Scene): Frame {
  const { screen, windows, messages } = scene;
  const top = windows.at(-1) ?? screen;
  const body = windows.reduce(overlay, screen.fields);
  const fields = [...header(scene), ...body, ...messageFields(messages, body), ...footer(scene, top)]
    .filter(({ text }) => text !== '')
    .map((field) => ({ ...field, text: cellText(field.text) }))
    .sort((a, b) => a.row - b.row || a.column - b.column);
  const wanted =
    typeof scene.cursor === 'string' ? fields.find(({ input }) => input?.name === scene.cursor) : scene.cursor;
  const { row, column } = wanted ?? top.cursor ?? fields.find(({ input }) => input) ?? COMMAND_LINE;
  const alarm = messages.some(({ severity }) => severity === 'error');
  return { fields, cursor: { row, column }, ...(alarm && { alarm }) };
}

/** The name of the input field at a position. */
export function fieldAt(frame: Frame, { row, column }: Position): string | undefined {
  return frame.fields.find(
    (field) => field.input && field.row === row && column >= field.column && column < field.column + field.text.length,
  )?.input?.name;
}

function header({ screen, timeMs }: Scene): FrameField[] {
  const { title, titleColumn = Math.floor((COLUMNS - title.length) / 2) + 1, more, banner = BANNER } = screen;
  const signs = `${more?.backward ? '-' : ''}${more?.forward ? '+' : ''}`;
  const now = formatTime(timeMs);
  return [
    { row: 1, column: 2, text: now.slice(11, 19) },
    { row: 1, column: Math.floor((COLUMNS - banner.length - 1) / 2) + 1, text: banner, intensified: true },
    { row: 1, column: 71, text: now.slice(0, 10) },
    { row: 2, column: titleColumn, text: title, intensified: true },
    { row: 2, column: 71, text: signs && `More: ${signs}`, intensified: true },
  ];
}

function footer({ command, flipped }: Scene, top: View): FrameField[] {
  const numbers = Array.from({ length: 12 }, (_, index) => index + (flipped ? 13 : 1));
  const labels = numbers.map((number) => {
    const name = functionOfKey(number);
    const entry = name && top.keys.includes(name) ? dialogueFunctions[name] : {};
    return top.ownKeys?.[number] ?? ('label' in entry ? String(entry.label) : '');
  });
  return [
    { row: COMMAND_LINE.row, column: 2, text: 'Command ===>' },
    {
      ...COMMAND_LINE,
      text: command.slice(0, COMMAND_WIDTH).padEnd(COMMAND_WIDTH),
      input: { name: COMMAND_FIELD, filler: ' ' },
    },
    { row: 23, column: 2, text: `Enter-${numbers.map((number) => `PF${number}`.padEnd(6, '-')).join('')}-` },
    ...labels.map((text, index) => ({ row: 24, column: 8 + 6 * index, text, intensified: true })),
  ];
}

/** The message line grows upward into empty rows. What still does not fit is left to HELP. */
function messageFields(messages: Message[], body: FrameField[]): FrameField[] {
  const room = Math.min(MOST_MESSAGE_ROWS, MESSAGE_ROW - Math.max(0, ...body.map(({ row }) => row)));
  const width = COLUMNS - 1;
  const lines = messages.map((message) => {
    const whole = messageLines(message);
    const joined = `${whole[0]} ${message.hint ?? ''}`.trimEnd();
    const texts = joined.length <= width ? [joined] : whole.flatMap((line) => wrap(line, width));
    return texts.map((text) => ({ text, failed: message.severity === 'error' }));
  });
  while (lines.length > 1 && lines.flat().length > room) lines.shift();
  const shown = lines.flat().slice(0, room);
  const last = shown.at(-1);
  if (last && lines.flat().length > room) {
    const pointer = ' (PF1: more)';
    last.text = last.text.slice(0, width - pointer.length) + pointer;
  }
  return shown.map(({ text, failed }, index) => ({
    row: MESSAGE_ROW - shown.length + 1 + index,
    column: 2,
    text,
    intensified: true,
    ...(failed && { colour: 'red' as const }),
  }));
}

function overlay(below: FrameField[], { box, title, fields }: View): FrameField[] {
  if (!box) return fields;
  return [...below.flatMap((field) => around(field, box)), ...edges(box, title), ...fields];
}

/** What stays visible of a field beside a window. It takes no input meanwhile. */
function around({ input, ...field }: FrameField, box: Box): FrameField[] {
  const { row, column, text } = field;
  if (input?.hidden) return [];
  if (row < box.top || row > box.bottom) return [field];
  const resumesAt = Math.max(column, box.right + 1);
  return [
    { ...field, text: text.slice(0, Math.max(0, box.left - column)) },
    { ...field, column: resumesAt, text: text.slice(resumesAt - column) },
  ];
}

function edges({ top, left, bottom, right }: Box, title: string): FrameField[] {
  const span = right - left - 1;
  const titled = title.padStart(Math.floor((span + title.length) / 2), '-').padEnd(span, '-');
  const sides = Array.from({ length: bottom - top - 1 }, (_, index) => top + 1 + index).flatMap((row) => [
    { row, column: left, text: '!' },
    { row, column: right, text: '!' },
  ]);
  return [
    { row: top, column: left, text: `+${titled}+` },
    ...sides,
    { row: bottom, column: left, text: `+${'-'.repeat(span)}+` },
  ].map((field) => ({ ...field, intensified: true }));
}
