import { defineMessages } from './message.js';

export const monitorMessages = defineMessages({
  noFigures: {
    number: 1350,
    text: 'The state of the replicates cannot be read: {reason}',
    cause: 'The administration file cannot be reached. The monitor goes on trying, and the health check fails.',
    cure: 'Mend what the reason names.',
  },
});
