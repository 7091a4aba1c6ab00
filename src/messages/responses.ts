import type { Reply } from '../adabas/call.js';
import { defineMessages, type Message } from './message.js';

const MEANINGS: Record<number, string> = {
  1: 'the ISN list could not be sorted',
  2: 'the call was only partly done',
  3: 'end of file',
  9: 'the transaction was backed out',
  10: 'too many occurrences',
  17: 'the file is not available',
  18: 'the file changed within a sequence',
  19: 'the user may not update the file',
  20: 'the call needs a command ID',
  21: 'the command ID does not fit the call',
  22: 'the command is not valid',
  23: 'the starting ISN is not valid',
  24: 'an ISN to be sorted is not valid',
  25: 'the ISN lower limit is not in the list',
  26: 'the ISN quantity does not fit the ISN buffer',
  28: 'Additions 1 names no usable descriptor',
  29: 'a read can be placed anew only with option A, D or V',
  34: 'a command option is not valid',
  40: 'the format buffer has a syntax error',
  41: 'the format buffer does not fit the file',
  43: 'the buffers name different descriptors',
  44: 'the format buffer cannot be used for this command',
  46: 'too many command IDs or savepoints are in use',
  47: 'too many records are held',
  48: 'the file or user ID is in use',
  49: 'the record is too long',
  50: 'the record buffer of OP has a syntax error',
  51: 'the record buffer of OP is not valid',
  52: 'a value is not valid',
  53: 'the record buffer is too short',
  54: 'the record buffer is too long',
  55: 'a value does not fit',
  57: 'the descriptor does not exist',
  58: 'the record meets no criterion of the format buffer',
  60: 'the search buffer has a syntax error',
  61: 'the search buffer does not fit the file',
  62: 'the value buffer is too short',
  63: 'the search buffer names no stored ISN list',
  73: 'the ISN lists are too long',
  74: 'the search finds too many records',
  113: 'the ISN is not valid',
  114: 'the refresh was refused',
  144: 'the record is not held',
  145: 'another user holds the record',
  146: 'a buffer length is not valid',
  148: 'the database cannot be reached',
  153: "the user's last call is still running",
  198: 'a unique value exists already',
  200: 'the client has not signed on',
  201: 'the password is wrong',
  202: 'the file needs its password',
  224: 'the database did not answer',
  253: 'a buffer description is not valid',
};

export const responseMessages = defineMessages({
  response: {
    number: 300,
    text: 'Adabas response {response}: {meaning}.',
    cause: 'A direct call failed.',
    cure: 'Look up the response code, and correct the call.',
  },
});

/** Words the reply to a failed call. The text always has the response code in it. */
export function describeReply(reply: Reply): Message {
  const { response, subcode, field, reason } = reply;
  if (reason !== undefined) {
    const text = reason.text.includes('(response ')
      ? reason.text
      : reason.text.replace(/\.?$/, ` (response ${response}).`);
    return { ...reason, text, response };
  }
  const meaning = `${MEANINGS[response] ?? 'the call failed'}${field === undefined ? '' : ` (field ${field})`}`;
  return {
    ...responseMessages.response({ response: subcode ? `${response}/${subcode}` : response, meaning }),
    response,
  };
}

/** These are not expected to happen again, so they need no RESET ERROR. */
export function isTransient(message: Message): boolean {
  return [9, 145, 148, 224].includes(message.response ?? 0);
}
