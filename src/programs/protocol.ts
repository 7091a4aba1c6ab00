import type { Reply } from '../adabas/call.js';
import type { ProgramCall } from '../etp/programs.js';
import type { Message } from '../messages/message.js';

/** What a program's thread is started with. */
export interface Assignment {
  name: string;
  /** Real paths. */
  folder: string;
  file: string;
  /** Its first element counts the calls begun for the request in hand, and can be read while the thread loops. */
  begun: Int32Array;
}

/** The program is called once for each of `calls`. `role` says what it may return. */
export interface Request {
  role: 'record' | 'message' | 'afterEt' | 'command';
  calls: unknown[];
}

export type Result = boolean | string | undefined;

export interface Outcome {
  results: Result[];
  /** What a command wrote to the console. */
  output: string;
}

/** `ready` comes once, before any of the user's code has run. */
export type Answer =
  | { kind: 'ready' }
  | ({ kind: 'done' } & Outcome)
  | { kind: 'failed'; message: Message }
  | ({ kind: 'call' } & ProgramCall);

/** What a program's thread is sent. */
export type Order = Request | { reply: Reply };
