import { DefinitionError, type Subject } from '../etp/definition-error.js';
import { deckMessages } from '../messages/dialog.js';
import { functionMessages } from '../messages/dialog-functions.js';
import { EtpError } from '../messages/message.js';
import { ask, type Reply, successorOf } from './ask.js';
import { Departure, Diversion, nameOf, type Successor, Withdrawal } from './command.js';
import type { Conversation } from './conversation.js';
import { InputError } from './model/form.js';
import { type DialogueFunction, isPaging, type Paging, pagingKeys } from './model/functions.js';
import type { Panel } from './model/view.js';
import { askOnExit, confirm, showWarning } from './windows/confirmation.js';

/** How a wildcard is settled: by the user in a window, or by taking all that it matches. */
export type Choosing = 'window' | 'process';

/** What one function does. The dialogue functions, and the windows that they open, are the same for all. */
export interface FunctionScreen {
  /** `edit` stores what is typed, `run` acts on it, and `show` only reads. */
  kind: 'edit' | 'run' | 'show';
  /** `changed` says that it holds input that has not been performed. */
  panel: Panel & { changed: boolean };
  perform(choosing: Choosing): Promise<void>;
  /** Refuses what `perform` would, so that nobody is asked to confirm it. */
  check?(choosing: Choosing): Promise<unknown>;
  /** A Modify screen waits for its file first, and until then has nothing to perform. */
  firstStep?: { isDue(): boolean; take(choosing: Choosing): Promise<void> };
  /** Runs before the screen is first shown. */
  start?(): Promise<void>;
  /** Enter only checks. Otherwise it saves an `edit` screen, and performs any other. */
  enterChecks?: boolean;
  /** Enter leaves a `run` screen once it has been performed. */
  enterLeaves?: boolean;
  page?(direction: Paging): Promise<void>;
  /** The input field for the cursor. A refusal without one gets the warning window. */
  fieldOf?(subject: Subject): string | undefined;
}

export async function converse(conversation: Conversation, screen: FunctionScreen): Promise<Successor> {
  const { panel, kind, page } = screen;
  const functions: DialogueFunction[] = ['EXECUTE', 'PROCESS'];
  if (kind === 'edit') functions.push('SAVE');
  if (page) functions.push(...pagingKeys);
  const turn = async (): Promise<Successor | undefined> =>
    act(conversation, screen, await ask(conversation, panel, { functions }));
  conversation.screen = panel;
  try {
    let successor = await attempt(conversation, screen, async () => void (await screen.start?.()));
    while (successor === undefined) successor = await attempt(conversation, screen, turn);
    return successor;
  } catch (error) {
    if (error instanceof Departure && conversation.isBatch && isPending(screen)) {
      conversation.say(deckMessages.unfinished({ title: panel.view().title }));
    }
    throw error;
  }
}

async function attempt(
  conversation: Conversation,
  screen: FunctionScreen,
  step: () => Promise<Successor | undefined>,
): Promise<Successor | undefined> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof Withdrawal || error instanceof Diversion) {
      if (screen.kind !== 'edit') screen.panel.changed = false;
      if (error instanceof Withdrawal) return undefined;
      return attempt(conversation, screen, () => leave(conversation, screen, error.successor));
    }
    if (!(error instanceof EtpError)) throw error;
    const field = error instanceof DefinitionError ? screen.fieldOf?.(error.subject) : undefined;
    if (error instanceof DefinitionError && field === undefined) {
      return attempt(conversation, screen, async () => void (await showWarning(conversation, error.detail)));
    }
    conversation.complain(field === undefined ? error : new InputError(error.detail, field));
    return undefined;
  }
}

async function act(conversation: Conversation, screen: FunctionScreen, reply: Reply): Promise<Successor | undefined> {
  const { action } = reply;
  const successor = successorOf(reply);
  if (successor) return leave(conversation, screen, successor, action === 'CANCEL');
  const choosing = action === 'PROCESS' ? 'process' : 'window';
  const isEnter = action === 'ENTER' || action === 'PROCESS';
  const { firstStep } = screen;
  if (firstStep?.isDue()) {
    await firstStep.take(choosing);
    if (isPaging(action)) await screen.page?.(action);
  } else if (isPaging(action)) await screen.page?.(action);
  else if (isEnter && screen.kind !== 'edit') {
    await perform(conversation, screen, choosing);
    if (screen.enterLeaves) return { to: 'back' };
  } else if (isEnter && screen.enterChecks) {
    await screen.check?.(choosing);
    conversation.say(functionMessages.valid());
  } else {
    await screen.check?.(choosing);
    if (screen.kind === 'edit' && !screen.panel.changed) conversation.say(functionMessages.unchanged());
    else {
      const verb = action === 'EXECUTE' ? 'Execute' : 'Save';
      await confirm(conversation, 'confirmSave', `${verb}: ${screen.panel.view().title}`);
      await perform(conversation, screen, choosing);
    }
    if (action === 'EXECUTE') return { to: 'back' };
  }
  return undefined;
}

function isPending(screen: FunctionScreen): boolean {
  return screen.panel.changed && !screen.firstStep?.isDue();
}

async function perform(conversation: Conversation, screen: FunctionScreen, choosing: Choosing): Promise<void> {
  conversation.transcript?.performing(screen.panel.changed);
  await screen.perform(choosing);
  conversation.transcript?.performing(false);
  screen.panel.changed = false;
}

/** Performs what is waiting, or drops it, as the user or the profile says. */
async function leave(
  conversation: Conversation,
  screen: FunctionScreen,
  successor: Successor,
  cancels = false,
): Promise<Successor> {
  if (successor.to === 'command') conversation.requireAllowed(nameOf(successor.call.command));
  if (!isPending(screen)) return successor;
  const asks = conversation.profile.confirmExit && !conversation.isBatch;
  // A report that nobody has seen yet is no loss worth a window.
  const performs = asks ? screen.kind !== 'show' && (await askOnExit(conversation, screen.kind)) : !cancels;
  if (performs) await perform(conversation, screen, 'window');
  return successor;
}
