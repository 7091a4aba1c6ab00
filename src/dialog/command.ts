import type { Conversation } from './conversation.js';
import type { MenuMap } from './model/map.js';

/** As typed, and empty where left out. */
export interface Parameters {
  dbid: string;
  fnr: string;
  /** All that follows the command's words. */
  text: string;
}

export type Handler = (conversation: Conversation, parameters: Parameters) => Promise<Successor>;

export interface DirectCommand {
  /** Capitals are the minimum abbreviation. */
  words: string;
  /** A code that stands for it on every screen. */
  alias?: string;
  takes?: 'file' | 'wildcardFile' | 'text';
  purpose: string;
  run: Handler;
}

export interface Call {
  command: DirectCommand;
  parameters: Parameters;
  /** What was typed, for LAST. A choice from a menu has none. */
  line?: string;
}

/** Where the dialog goes next. `back` is the menu above. */
export type Successor =
  { to: 'back' } | { to: 'main' } | { to: 'end' } | { to: 'menu'; menu: MenuMap } | { to: 'command'; call: Call };

export const NO_PARAMETERS: Parameters = { dbid: '', fnr: '', text: '' };

export function nameOf(command: DirectCommand): string {
  return command.words.toUpperCase();
}

/** The user has gone, or the session has been told to stop. */
export class Departure extends Error {}

/** The user asked, in a window or a report, to go somewhere else. */
export class Diversion extends Error {
  constructor(readonly successor: Successor) {
    super();
  }
}

/** The user closed a window without agreeing or choosing, and is back on the screen. */
export class Withdrawal extends Error {}
