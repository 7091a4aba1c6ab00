import { nextPrompt } from '../../../screens/natural.js';
import { EtpError } from '../../messages/message.js';
import { programMessages } from '../../messages/programs.js';
import { ask, successorOf } from '../ask.js';
import { Diversion, type Successor } from '../command.js';
import { candidatesFor, findCommand, notACommand } from '../command-line.js';
import type { Conversation } from '../conversation.js';
import { Form } from '../model/form.js';
import { functionOfText } from '../model/functions.js';
import { requireUtilityLibrary, runNaturalLine } from './system-commands.js';

/** Runs system commands and programs until one starts the utility or ends the session. */
export async function promptNext(conversation: Conversation): Promise<Successor> {
  const claims = (text: string): boolean => !functionOfText(text) && !findCommand(text, conversation.commands);
  for (;;) {
    try {
      const reply = await ask(conversation, new Form(nextPrompt), { claims });
      const successor = reply.action === 'TEXT' ? await runLine(conversation, reply.text) : successorOf(reply);
      // An EXIT too many does no harm.
      if (successor === undefined || successor.to === 'back') continue;
      if (successor.to !== 'end') requireUtilityLibrary(conversation);
      return successor;
    } catch (error) {
      if (error instanceof Diversion) return error.successor;
      conversation.complain(error);
    }
  }
}

/** A direct command works here too, so what names no program may be one that is cut too short. */
async function runLine(conversation: Conversation, line: string): Promise<Successor | undefined> {
  try {
    return await runNaturalLine(conversation, line);
  } catch (error) {
    const { allowedCommands } = conversation;
    const isMissing = error instanceof EtpError && error.detail.code === programMessages.missing.code;
    throw isMissing && candidatesFor(line, allowedCommands).length > 0 ? notACommand(line, allowedCommands) : error;
  }
}
