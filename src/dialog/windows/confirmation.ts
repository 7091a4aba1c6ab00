import { confirmation, exitEditing, exitRunning, riskWarning, warning } from '../../../screens/windows.js';
import { inputMessages } from '../../messages/dialog.js';
import { type Message, messageLines } from '../../messages/message.js';
import { ask } from '../ask.js';
import { Withdrawal } from '../command.js';
import type { Conversation } from '../conversation.js';
import type { Field } from '../model/fields.js';
import { Form } from '../model/form.js';
import type { Panel } from '../model/view.js';
import { wrap } from '../model/wrap.js';
import { linesIn, showText, widthOf } from './text.js';

const WARNING_ROWS = 4;

/** Returns only if the user agrees, or has turned that window off. */
export async function confirm(
  conversation: Conversation,
  setting: 'confirmSave' | 'confirmDelete',
  question: string,
): Promise<void> {
  if (conversation.isBatch || !conversation.profile[setting]) return;
  const form = new Form(confirmation, { question, answer: setting === 'confirmSave' });
  await requireYes(conversation, form, form);
}

/** Returns only if the user takes the risk. No profile turns this window off. */
export async function confirmRisk(conversation: Conversation, message: Message): Promise<void> {
  if (conversation.isBatch) return;
  const form = new Form(riskWarning, { answer: false });
  const lines = wrap(`${message.code} ${message.text}`, widthOf(riskWarning.box)).slice(0, WARNING_ROWS);
  await requireYes(conversation, form, {
    help: form.help,
    explain: (field) => form.explain(field),
    accept: (changes) => form.accept(changes),
    view: () => ({ ...form.view(), fields: [...form.view().fields, ...linesIn(riskWarning.box, ['', ...lines])] }),
  });
}

async function requireYes(
  conversation: Conversation,
  form: Pick<Form<{ answer: Field<boolean> }>, 'value'>,
  panel: Panel,
): Promise<void> {
  while ((await ask(conversation, panel)).action === 'ENTER') {
    try {
      if (form.value('answer')) return;
      break;
    } catch (error) {
      conversation.complain(error);
    }
  }
  throw new Withdrawal();
}

/** Gives whether to perform what was entered before leaving. */
export async function askOnExit(conversation: Conversation, kind: 'edit' | 'run'): Promise<boolean> {
  const form = new Form(kind === 'edit' ? exitEditing : exitRunning);
  const { slots } = form.map;
  for (;;) {
    const reply = await ask(conversation, form);
    if (reply.action !== 'ENTER') throw new Withdrawal();
    const values: Record<string, boolean> = form.values();
    const marked = slots.filter(({ name }) => values[name]);
    const [choice, another] = marked.length > 0 ? marked : slots.filter(({ row }) => row === reply.cursor.row);
    if (choice === undefined || another)
      conversation.say(another ? inputMessages.oneChoice() : inputMessages.noChoice());
    else if (choice.name === 'resume') throw new Withdrawal();
    else return choice.name === 'perform';
  }
}

/** A change that is not allowed, or messages that must not be missed. */
export async function showWarning(conversation: Conversation, ...messages: Message[]): Promise<void> {
  if (conversation.isBatch) return conversation.say(...messages);
  conversation.lastError = messages.findLast(({ severity }) => severity === 'error') ?? conversation.lastError;
  await showText(
    conversation,
    warning,
    messages.flatMap((message) => ['', ...messageLines(message)]),
  );
}

/** Tells the outcome of a change: warnings in a window, and the rest on the message line. */
export async function tell(conversation: Conversation, messages: Message[]): Promise<void> {
  const warnings = conversation.isBatch ? [] : messages.filter(({ severity }) => severity !== 'info');
  conversation.say(...messages.filter((message) => !warnings.includes(message)));
  if (warnings.length > 0) await showWarning(conversation, ...warnings);
}
