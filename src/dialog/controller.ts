import { mainMenu } from '../../screens/menus.js';
import { commandLineMessages } from '../messages/dialog.js';
import { EtpError } from '../messages/message.js';
import { type Call, Departure, Diversion, nameOf, type Successor, Withdrawal } from './command.js';
import { directCommands } from './commands.js';
import { Conversation, type DialogOptions } from './conversation.js';
import { showMenu } from './menu.js';
import { promptNext } from './natural/next-prompt.js';
import { showSevereError } from './windows/severe-error.js';

const FAULTS_BEFORE_STOP = 3;
const FAULT_MEMORY_MS = 60_000;

interface Fault {
  reason: string;
  timeMs: number;
}

/** Runs the maintenance utility for one user, until that user leaves it or has gone. */
export async function runDialog(options: DialogOptions): Promise<void> {
  const conversation = new Conversation(options, directCommands);
  await conversation.readProfile();
  try {
    if (!conversation.isBatch) await runFrom(conversation, options.first ?? { to: 'main' });
    else while (await runFrom(conversation, await promptNext(conversation)));
  } catch (error) {
    if (!(error instanceof Departure)) throw error;
  }
}

/** Gives true when the main menu has been left, and false at the end of the session. */
async function runFrom(conversation: Conversation, first: Successor): Promise<boolean> {
  const faults: Fault[] = [];
  let menu = mainMenu;
  for (let successor = first; successor.to !== 'end'; ) {
    await conversation.readProfile().catch((error) => conversation.complain(error));
    if (successor.to === 'command') {
      successor = await runCall(conversation, successor.call, faults);
      continue;
    }
    if (successor.to === 'main') menu = mainMenu;
    if (successor.to === 'menu') menu = successor.menu;
    try {
      successor = await showMenu(conversation, menu);
    } catch (error) {
      if (error instanceof Diversion) successor = error.successor;
      else conversation.complain(error);
      continue;
    }
    if (successor.to !== 'back') continue;
    if (menu === mainMenu) return true;
    menu = mainMenu;
  }
  return false;
}

async function runCall(conversation: Conversation, call: Call, faults: Fault[]): Promise<Successor> {
  const name = nameOf(call.command);
  try {
    conversation.requireAllowed(name);
    if (call.line !== undefined) conversation.remember(call.line);
    return await call.command.run(conversation, call.parameters);
  } catch (error) {
    if (error instanceof Departure) throw error;
    if (error instanceof Diversion) return error.successor;
    if (error instanceof EtpError) conversation.say(error.detail);
    if (error instanceof EtpError || error instanceof Withdrawal) return { to: 'back' };
    const fault = { reason: error instanceof Error ? error.message : String(error), timeMs: conversation.site.clock() };
    faults.splice(0, faults.length, ...faults.filter(({ timeMs }) => fault.timeMs - timeMs < FAULT_MEMORY_MS), fault);
    if (faults.filter(({ reason }) => reason === fault.reason).length >= FAULTS_BEFORE_STOP) {
      throw new EtpError(commandLineMessages.stop(fault), { cause: error });
    }
    const retries = await showSevereError(conversation, commandLineMessages.severe({ ...fault, command: name }), error);
    return retries ? { to: 'command', call } : { to: 'back' };
  }
}
