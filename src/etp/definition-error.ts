import { definitionMessages } from '../messages/core.js';
import { EtpError, type Message } from '../messages/message.js';

/** Which input is at fault. `file` is the master or replicate that is being defined; ranges count from 0. */
export type Subject =
  | 'file'
  | 'master'
  | 'log'
  | 'keyField'
  | 'keyFormat'
  | 'confirmation'
  | 'criterion'
  | 'stamp'
  | { range: number; end: 'start' | 'end' };

/** A refusal that a screen can put the cursor on. */
export class DefinitionError extends EtpError {
  constructor(
    detail: Message,
    readonly subject: Subject,
  ) {
    super(detail);
  }
}

const SUBJECTS: Record<string, Subject> = {
  [definitionMessages.notALog.code]: 'log',
  [definitionMessages.logNotEmpty.code]: 'log',
  [definitionMessages.otherAdministration.code]: 'log',
  [definitionMessages.notAConfirmationFile.code]: 'confirmation',
  [definitionMessages.keyNotUnique.code]: 'criterion',
};

/** Gives a database's refusal its subject. */
export async function about<Result>(subject: Subject, work: Promise<Result>): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof EtpError) || error instanceof DefinitionError) throw error;
    throw new DefinitionError(error.detail, SUBJECTS[error.code] ?? subject);
  }
}
