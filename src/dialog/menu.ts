import { inputMessages } from '../messages/dialog.js';
import { EtpError } from '../messages/message.js';
import { ask, type Reply, successorOf } from './ask.js';
import { type DirectCommand, NO_PARAMETERS, nameOf, type Successor } from './command.js';
import type { Conversation } from './conversation.js';
import { COMMAND_LINE } from './model/frame.js';
import { commonKeys } from './model/functions.js';
import type { MenuItem, MenuMap } from './model/map.js';
import type { Panel } from './model/view.js';

const CODE_WIDTH = 3;

/** Shows a menu, without the tasks that the user may not run, until it has a successor. */
export async function showMenu(conversation: Conversation, menu: MenuMap): Promise<Successor> {
  const allowed = conversation.allowedCommands.map(nameOf);
  const items = menu.items.filter(({ command }) => allowed.includes(command));
  const byCode = (text: string) => menu.items.find(({ code }) => code === text.toUpperCase());
  for (;;) {
    const marks = new Map<string, string>();
    const panel = menuPanel(conversation, { ...menu, items }, marks);
    const reply = await ask(conversation, panel, { claims: (text) => byCode(text) !== undefined });
    const successor = successorOf(reply);
    if (successor) return successor;
    const item = reply.action === 'TEXT' ? byCode(reply.text) : pointedAt({ ...menu, items }, marks, reply);
    if (item) return { to: 'command', call: { command: commandOf(conversation, item), parameters: NO_PARAMETERS } };
    conversation.say(inputMessages.chooseTask());
  }
}

function pointedAt({ items, top }: MenuMap, marks: Map<string, string>, reply: Reply): MenuItem | undefined {
  const marked = items.filter(({ code }) => marks.get(code)?.trim());
  if (marked.length > 1) throw new EtpError(inputMessages.oneChoice());
  return marked[0] ?? ('cursor' in reply ? items[reply.cursor.row - top] : undefined);
}

function commandOf({ commands }: Conversation, item: MenuItem): DirectCommand {
  const command = commands.find((other) => nameOf(other) === item.command);
  if (!command) throw new Error(`The menu code ${item.code} names no direct command`);
  return command;
}

function menuPanel(conversation: Conversation, menu: MenuMap, marks: Map<string, string>): Panel {
  const { title, titleColumn, top, column, items, help } = menu;
  const fields = () =>
    items.flatMap(({ code, text }, index) => [
      {
        row: top + index,
        column,
        text: (marks.get(code) ?? code).padEnd(CODE_WIDTH),
        // A deck's line would otherwise go to the first code.
        ...(!conversation.isBatch && { input: { name: code, filler: ' ' as const } }),
      },
      { row: top + index, column: column + CODE_WIDTH + 1, text },
    ]);
  return {
    help,
    view: () => ({ title, titleColumn, keys: commonKeys, fields: fields(), cursor: COMMAND_LINE }),
    accept(changes) {
      for (const { code } of items)
        if (changes[code] !== undefined) marks.set(code, changes[code].slice(0, CODE_WIDTH));
    },
    explain: (field) =>
      items
        .filter(({ code }) => code === field)
        .map((item) => commandOf(conversation, item))
        .map(({ words, purpose }) => `${field}: ${purpose}. Its direct command is ${words}.`),
  };
}
