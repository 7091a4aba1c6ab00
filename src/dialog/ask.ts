import { commandLineMessages } from '../messages/dialog.js';
import { EtpError } from '../messages/message.js';
import { type Call, Diversion, type Successor, Withdrawal } from './command.js';
import { findCommand, notACommand, parseParameters } from './command-line.js';
import type { Conversation } from './conversation.js';
import type { Answer, Position } from './model/display.js';
import { COMMAND_FIELD, fieldAt } from './model/frame.js';
import { type DialogueFunction, functionOfKey, functionOfText } from './model/functions.js';
import type { Panel } from './model/view.js';
import { chooseCommand, chooseLastCommand } from './windows/commands.js';
import { showHelp } from './windows/help.js';
import { showTech } from './windows/tech.js';

export type Reply =
  | { action: 'ENTER' | DialogueFunction; cursor: Position }
  | { action: 'COMMAND'; call: Call }
  /** One of the panel's own PF keys. */
  | { action: 'KEY'; label: string; cursor: Position }
  /** Text on the command line that the caller has claimed. */
  | { action: 'TEXT'; text: string };

interface Offer {
  /** Dialogue functions that work although no key is labelled for them. */
  functions?: readonly DialogueFunction[];
  claims?(text: string): boolean;
}

/** Shows a screen, or a window over the last screen, until there is a reply that only the caller can act on. */
export async function ask(conversation: Conversation, panel: Panel, offer: Offer = {}): Promise<Reply> {
  const isWindow = panel.view().box !== undefined;
  if (isWindow) conversation.windows.push(panel);
  else conversation.screen = panel;
  try {
    for (;;) {
      try {
        const reply = await exchange(conversation, panel, offer);
        if (reply) return reply;
      } catch (error) {
        if (!(error instanceof Withdrawal)) conversation.complain(error);
      }
    }
  } finally {
    if (isWindow) conversation.windows.pop();
  }
}

/** Where a reply leads, if it leaves the screen. */
export function successorOf(reply: Reply): Successor | undefined {
  if (reply.action === 'COMMAND') return { to: 'command', call: reply.call };
  if (reply.action === 'MENU') return { to: 'main' };
  if (reply.action === 'FIN') return { to: 'end' };
  return reply.action === 'EXIT' || reply.action === 'CANCEL' ? { to: 'back' } : undefined;
}

/** Whether a reply closes a window or a report. One that leads further away is thrown. */
export function closes(reply: Reply): boolean {
  const successor = successorOf(reply);
  if (successor && successor.to !== 'back') throw new Diversion(successor);
  return successor !== undefined;
}

async function exchange(conversation: Conversation, panel: Panel, offer: Offer): Promise<Reply | undefined> {
  const recalled = conversation.next.command ?? '';
  const { frame, answer } = await conversation.exchange();
  const { key, cursor, changes } = withTerminalCommand(answer);
  panel.accept?.(changes);
  if (key === 'CLEAR') return undefined;
  const typed = changes[COMMAND_FIELD]?.trim();
  const text = typed ?? recalled.trim();
  const { box, keys, ownKeys } = panel.view();
  const label = ownKeys?.[Number(key.slice(2))];
  if (label !== undefined) return { action: 'KEY', label, cursor };

  if (key === 'ENTER' && text === '') return { action: 'ENTER', cursor };
  if (key === 'ENTER' && offer.claims?.(text)) return { action: 'TEXT', text };
  const action = key === 'ENTER' ? functionOfText(text) : functionOfKey(Number(key.slice(2)));
  const keep = (): void => {
    conversation.next = key === 'ENTER' ? {} : { command: text, cursor };
  };
  conversation.next.cursor = COMMAND_FIELD;
  if (key === 'ENTER' && action === undefined) return { action: 'COMMAND', call: readCall(conversation, text, !!box) };

  const offered = [...keys, ...(offer.functions ?? []), 'FIN', ...(box ? [] : ['LAST *', '*'])];
  if (action === undefined || !offered.includes(action)) {
    throw new EtpError(commandLineMessages.notHere({ name: key === 'ENTER' ? (action ?? text) : key }));
  }
  if (action === 'FLIP') {
    conversation.flipped = !conversation.flipped;
    keep();
  } else if (action === 'HELP' || action === 'TECH') {
    conversation.next = {};
    const field = key === 'ENTER' ? undefined : fieldAt(frame, cursor);
    await (action === 'TECH' ? showTech(conversation) : showHelp(conversation, { panel, field, text, offered }));
    keep();
  } else if (action === 'LAST' || action === 'LAST *' || action === '*') {
    conversation.next = {};
    conversation.next = { command: await recall(conversation, action), cursor: COMMAND_FIELD };
  } else {
    if (key !== 'ENTER' && typed) throw new EtpError(commandLineMessages.commandAndKey());
    conversation.next = {};
    return { action, cursor };
  }
  return undefined;
}

async function recall(conversation: Conversation, action: 'LAST' | 'LAST *' | '*'): Promise<string | undefined> {
  if (action === '*') return chooseCommand(conversation);
  const [last] = conversation.history;
  if (last === undefined) conversation.say(commandLineMessages.noLastCommand());
  return action === 'LAST' || last === undefined ? last : chooseLastCommand(conversation);
}

function readCall(conversation: Conversation, line: string, inWindow: boolean): Call {
  const found = findCommand(line, conversation.commands);
  if (found === undefined) throw notACommand(line, inWindow ? [] : conversation.allowedCommands);
  if (inWindow) throw new EtpError(commandLineMessages.commandInWindow());
  const parameters = parseParameters(found.command, found.rest);
  conversation.next = {};
  return { command: found.command, parameters, line };
}

/** `%Knn` in any field presses a key, and that field keeps its value. Natural ignores what it does not know. */
function withTerminalCommand(answer: Answer): Answer {
  const changes = { ...answer.changes };
  let pressed: Answer['key'] | undefined;
  for (const [name, text] of Object.entries(answer.changes)) {
    const number = /^[_\s]*%K(\d\d?)(?!\d)/i.exec(text)?.[1];
    if (number === undefined && !(name === COMMAND_FIELD && text.trim().startsWith('%'))) continue;
    delete changes[name];
    if (number !== undefined) pressed ??= Number(number) === 0 ? 'ENTER' : `PF${Number(number)}`;
    else pressed ??= /^\s*%<TECH/i.test(text) ? 'PF9' : 'CLEAR';
  }
  return { ...answer, changes, key: pressed ?? answer.key };
}
