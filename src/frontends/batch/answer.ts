import { findCommand } from '../../dialog/command-line.js';
import { directCommands } from '../../dialog/commands.js';
import type { Frame, FrameField } from '../../dialog/model/display.js';
import { COMMAND_FIELD } from '../../dialog/model/frame.js';
import { functionOfText } from '../../dialog/model/functions.js';
import { deckMessages } from '../../messages/dialog.js';
import type { Message } from '../../messages/message.js';

const HIDDEN = '********';
const TITLE_ROW = 2;

interface Filling {
  changes: Record<string, string>;
  /** The line without its passwords. */
  echo: string;
  fault?: Message;
}

/** Puts a line's values into a frame's input fields, in screen order. */
export function fill(frame: Frame, text: string): Filling {
  const inputs = frame.fields.filter(({ input }) => input !== undefined);
  if (inputs.length === 1 || (!text.includes(',') && isCommand(text, inputs[0]))) {
    return { changes: { [COMMAND_FIELD]: text }, echo: text };
  }
  const values = text.split(',').map((value) => value.trim());
  // A spreadsheet fills its rows up with commas.
  while (values.length > inputs.length && values.at(-1) === '') values.pop();
  const changes: Record<string, string> = {};
  for (const [index, { input }] of inputs.entries()) if (input && values[index]) changes[input.name] = values[index];
  const echo = text
    .split(',')
    .map((value, index) => (inputs[index]?.input?.hidden && value.trim() !== '' ? HIDDEN : value))
    .join(',');
  if (values.length <= inputs.length) return { changes, echo };
  const title = frame.fields.find(({ row }) => row === TITLE_ROW)?.text ?? '';
  return {
    changes,
    echo,
    fault: deckMessages.tooManyValues({ given: values.length, title, fields: inputs.length - 1 }),
  };
}

function isCommand(text: string, first: FrameField | undefined): boolean {
  // N is short for NATURAL, but nobody means that in answer to (Y/N).
  if (/^n$/i.test(text) && /^[YN]$/.test(first?.text ?? '')) return false;
  return text.startsWith('%') || functionOfText(text) !== undefined || findCommand(text, directCommands) !== undefined;
}
