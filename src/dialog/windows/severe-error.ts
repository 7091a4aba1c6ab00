import { severeError } from '../../../screens/windows.js';
import type { Message } from '../../messages/message.js';
import { Diversion } from '../command.js';
import type { Conversation } from '../conversation.js';
import { labelled } from '../reports/layout.js';
import { showText } from './text.js';

/** Shows a fault's cause and location, and gives whether to start the function again. */
export async function showSevereError(conversation: Conversation, message: Message, error: unknown): Promise<boolean> {
  const place = /([^/\\\s(]+:\d+):\d+\)?$/m.exec(error instanceof Error ? (error.stack ?? '') : '')?.[1] ?? 'unknown';
  if (conversation.isBatch) {
    conversation.say({ ...message, text: `${message.text} (${place})` });
    return false;
  }
  conversation.lastError = message;
  const facts = labelled({ Cause: `${message.code} ${message.text}`, Location: place });
  try {
    return await showText(conversation, severeError, [
      '',
      ...facts,
      '',
      'Enter starts the function again. PF3 leaves it.',
    ]);
  } catch (thrown) {
    if (thrown instanceof Diversion) return false;
    throw thrown;
  }
}
