import { EtpError, type Message } from '../messages/message.js';
import { isTransient } from '../messages/responses.js';

/** Gives the message of a failure that we foresaw, and throws any other again. */
export function foreseenCause(error: unknown): Message {
  if (error instanceof EtpError) return error.detail;
  throw error;
}

/** Gives the message of a failure that is not expected to last, and throws any other again. */
export function transientCause(error: unknown): Message {
  const cause = foreseenCause(error);
  if (isTransient(cause)) return cause;
  throw error;
}
