import { commandList, lastCommandList } from '../../../screens/lists.js';
import { type DirectCommand, nameOf } from '../command.js';
import type { Conversation } from '../conversation.js';
import { selectOne } from './selection.js';
import { pagesOf } from './selection-panel.js';

/** The * window. Gives the text for the command line. */
export async function chooseCommand(conversation: Conversation): Promise<string | undefined> {
  const { allowedCommands, transcript } = conversation;
  if (transcript) {
    await transcript.lines(allowedCommands.map(({ words, purpose }) => `${words.padEnd(24)}${purpose}`));
    return undefined;
  }
  const list = {
    map: commandList,
    open: () => pagesOf(allowedCommands, nameOf),
    key: nameOf,
    row: ({ words, purpose }: DirectCommand) => ({ words, purpose }),
  };
  return nameOf(await selectOne(conversation, list, 'window'));
}

/** The LAST * window. Gives the text for the command line. */
export async function chooseLastCommand(conversation: Conversation): Promise<string | undefined> {
  const { history, transcript } = conversation;
  if (transcript) {
    await transcript.lines(history);
    return undefined;
  }
  const key = (line: string): string => line;
  const list = { map: lastCommandList, open: () => pagesOf(history, key), key, row: (line: string) => ({ line }) };
  return selectOne(conversation, list, 'window');
}
