import { type Reply, ResponseError } from '../adabas/call.js';
import { EtpError as InnerError, type Message } from '../messages/message.js';
import { describeReply } from '../messages/responses.js';
import { EtpError } from './error.js';

export function failure(message: Message): EtpError {
  return new EtpError(message.text, message);
}

export function replyFailure(reply: Reply): EtpError {
  const message = describeReply(reply);
  return new EtpError(message.text, { ...message, subcode: reply.subcode || undefined });
}

export function checked(reply: Reply): Reply {
  if (reply.response !== 0) throw replyFailure(reply);
  return reply;
}

/** What a program gets in place of an error of the inner layers. */
export function outward(error: unknown): unknown {
  if (error instanceof ResponseError) return replyFailure(error.reply);
  return error instanceof InnerError ? failure(error.detail) : error;
}
