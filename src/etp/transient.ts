import { type FileId, formatFileId } from '../adabas/file-id.js';
import { taskMessages } from '../messages/core.js';
import { EtpError, type Message } from '../messages/message.js';
import { isTransient } from '../messages/responses.js';
import { storeMessages } from '../messages/store.js';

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

/** Waiting does not mend a full disk or a damaged file, so their advice takes the place of the message's own. */
export function withCureOf(cause: Message, message: Message): Message {
  return Object.values(storeMessages).some(({ code }) => code === cause.code)
    ? { ...message, hint: cause.hint }
    : message;
}

export function postponedFor(file: FileId, cause: Message): Message {
  return withCureOf(cause, taskMessages.logPostponed({ file: formatFileId(file), reason: cause.text }));
}
