import { nextPrompt } from '../../../screens/natural.js';
import { ask, successorOf } from '../ask.js';
import { Diversion, type Successor } from '../command.js';
import { findCommand } from '../command-line.js';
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
      const successor = reply.action === 'TEXT' ? await runNaturalLine(conversation, reply.text) : successorOf(reply);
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
