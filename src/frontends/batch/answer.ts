import { findCommand } from '../../dialog/command-line.js';
import { directCommands } from '../../dialog/commands.js';
import type { Frame } from '../../dialog/model/display.js';
import { COMMAND_FIELD } from '../../dialog/model/frame.js';
import { functionOfText } from '../../dialog/model/functions.js';
import { modifyScreenIn } from '../../dialog/modify-screens.js';
import { deckMessages } from '../../messages/dialog.js';
import type { Message } from '../../messages/message.js';

const HIDDEN = '********';
const TITLE_ROW = 2;

interface Filling {
  changes: Record<string, string>;
  /** The line without its passwords. */
  echo: string;
  fault?: Message;
  /** The frame took only the line's file, and the next one takes the rest. */
  isRepeated?: boolean;
}

/** Puts a line's values into a frame's input fields, in screen order. */
export function fill(frame: Frame, text: string): Filling {
  const inputs = frame.fields.filter(({ input }) => input !== undefined);
  if (inputs.length === 1 || (!text.includes(',') && isCommand(text, /^[YN]$/.test(inputs[0]?.text ?? '')))) {
    return { changes: { [COMMAND_FIELD]: text }, echo: text };
  }
  const title = frame.fields.find(({ row }) => row === TITLE_ROW)?.text ?? '';
  let values = text.split(',').map((value) => value.trim());
  // A spreadsheet fills its rows up with commas.
  while (values.length > inputs.length && values.at(-1) === '') values.pop();
  let hidden = inputs.map(({ input }) => input?.hidden === true);
  let isRepeated = false;
  const modify = modifyScreenIn(frame, title);
  if (modify && isWholeScreen(values, inputs.length, modify.file)) {
    hidden = modify.slots.map(({ field }) => field.use === 'password');
    const { file } = modify;
    const named = values.slice(0, 2);
    isRepeated = file === undefined && named.every(isNumber);
    if (isRepeated) values = named;
    else if (file?.every((number, index) => named[index] === '' || Number(named[index]) === number)) {
      values = values.slice(2);
    }
  }
  const changes: Record<string, string> = {};
  for (const [index, { input }] of inputs.entries()) if (input && values[index]) changes[input.name] = values[index];
  const echo = text
    .split(',')
    .map((value, index) => (hidden[index] && value.trim() !== '' ? HIDDEN : value))
    .join(',');
  if (values.length <= inputs.length) return { changes, echo, isRepeated };
  return {
    changes,
    echo,
    fault: deckMessages.tooManyValues({ given: values.length, title, fields: inputs.length - 1 }),
  };
}

/** Whether a line for a Modify screen gives the file and the other fields together, as one for Add does. */
function isWholeScreen(values: string[], inputs: number, file: number[] | undefined): boolean {
  if (values.length > inputs) return true;
  const [dbid = '', fnr = '', third = ''] = values;
  // No field that follows the file can be mistaken for it: neither Y or N nor a time is a number.
  return isNumber(dbid) && isNumber(fnr) && (file !== undefined || (third !== '' && !isCommand(third, true)));
}

function isNumber(value: string): boolean {
  return /^\d+$/.test(value);
}

function isCommand(text: string, answersYesOrNo: boolean): boolean {
  // N is short for NATURAL, but nobody means that in answer to (Y/N).
  if (/^n$/i.test(text) && answersYesOrNo) return false;
  return text.startsWith('%') || functionOfText(text) !== undefined || findCommand(text, directCommands) !== undefined;
}
