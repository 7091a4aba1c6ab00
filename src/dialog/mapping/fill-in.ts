import { EtpError } from '../../messages/message.js';
import { Diversion } from '../command.js';
import type { Conversation } from '../conversation.js';
import { converse, type FunctionScreen } from '../function-screen.js';
import { InputError } from '../model/form.js';

/** Shows a form until it has been performed or left, and then returns to the screen that it came from. */
export async function fillIn(
  conversation: Conversation,
  panel: FunctionScreen['panel'] & Pick<FunctionScreen, 'page'>,
  perform: () => Promise<void>,
): Promise<void> {
  const { screen } = conversation;
  const page = panel.page?.bind(panel);
  try {
    const successor = await converse(conversation, { kind: 'run', panel, perform, page, enterLeaves: true });
    if (successor.to !== 'back') throw new Diversion(successor);
  } finally {
    conversation.screen = screen;
  }
}

/** Puts the cursor on a field if the work is refused. */
export async function blaming<Result>(
  field: string | ((error: EtpError) => string),
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof EtpError) || error instanceof InputError) throw error;
    throw new InputError(error.detail, typeof field === 'string' ? field : field(error));
  }
}
