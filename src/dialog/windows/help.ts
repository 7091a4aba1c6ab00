import { helpWindow } from '../../../screens/windows.js';
import { messageLines } from '../../messages/message.js';
import { candidatesFor, findCommand } from '../command-line.js';
import type { Conversation } from '../conversation.js';
import { COMMAND_FIELD } from '../model/frame.js';
import { functionEntries } from '../model/functions.js';
import type { Panel } from '../model/view.js';
import { showText } from './text.js';

interface Question {
  panel: Panel;
  /** The input field under the cursor. */
  field: string | undefined;
  /** What the command line holds. */
  text: string;
  /** The dialogue functions that the panel has. */
  offered: string[];
}

/** From the nearest to the most general: the last messages in full, the field, the screen, its keys. */
export async function showHelp(conversation: Conversation, { panel, field, text, offered }: Question): Promise<void> {
  const onField = field === undefined || field === COMMAND_FIELD ? [] : (panel.explain?.(field) ?? []);
  const functions = functionEntries
    .filter(([name]) => offered.includes(name))
    .map(([, { word, sign, keys, purpose }]) => {
      const forms = [word, sign, keys[0] && `PF${keys[0]}`].filter(Boolean).join('  ');
      return `${`${forms} `.padEnd(20, '.')} ${purpose}`;
    });
  const sections = [
    conversation.shownMessages.flatMap(messageLines),
    onCommands(conversation, text),
    onField,
    ...panel.help.map((paragraph) => [paragraph]),
    [...functions, `${'%Knn '.padEnd(20, '.')} Presses PFnn, from any field`],
  ];
  const paragraphs = sections.filter((lines) => lines.length > 0).flatMap((lines) => ['', ...lines]);
  await showText(conversation, helpWindow, paragraphs.slice(1));
}

function onCommands({ allowedCommands }: Conversation, text: string): string[] {
  if (text === '') return [];
  const found = findCommand(text, allowedCommands);
  const commands = found ? [found.command] : candidatesFor(text, allowedCommands);
  return commands.map(({ words, purpose }) => `${words}: ${purpose}.`);
}
