import { defineMessages } from './message.js';

export const bufferMessages = defineMessages({
  badBuffer: {
    number: 399,
    text: '{place}: {cause}.',
    cause: 'A buffer of a direct call is malformed, does not fit the file, or has a value that cannot be converted.',
    cure: 'Correct the buffer at the offset named, which counts from 0.',
  },
});
