import { defineMessages } from './message.js';

export const commandMessages = defineMessages({
  usage: {
    number: 1,
    text: '{reason}',
    hint: 'See: {command} --help',
    cause: 'The command line names an unknown command or option, lacks an argument, or gives a wrong value.',
  },
  unforeseen: {
    number: 2,
    text: 'Unexpected failure: {reason}',
    hint: 'Set ETP_DEBUG=1 to see where it happened.',
    cause: 'The program met a fault that it has no message for.',
    cure: 'Run the command again with ETP_DEBUG=1, and report what it prints.',
  },
  outputFailed: {
    number: 3,
    text: 'Standard output cannot be written: {reason}.',
    cause: 'The disk that takes the output is full, or its device failed. The output is incomplete.',
    cure: 'Make room, and run the command again.',
  },
  interrupted: {
    number: 4,
    text: 'Stopped before the end.',
    cause: 'Ctrl-C or SIGTERM ended the command. Its output is incomplete.',
    cure: 'Run it again.',
  },
});

export const fileMessages = defineMessages({
  defined: {
    number: 10,
    severity: 'info',
    text: 'File {file} is defined with {fields}.',
    cause: 'The definition was read and stored.',
    cure: 'Nothing needs to be done.',
  },
  loaded: {
    number: 11,
    severity: 'info',
    text: '{records} loaded into file {file}.',
    cause: 'The load has ended, and its records are durable.',
    cure: 'Nothing needs to be done.',
  },
  loadStopped: {
    number: 12,
    text: 'The load was stopped. File {file} is as it was.',
    cause: 'Ctrl-C or SIGTERM arrived before the load had ended.',
    cure: 'Run it again with the whole input.',
  },
  dropped: {
    number: 13,
    severity: 'info',
    text: 'File {file} is dropped.',
    cause: 'The file and its records are gone.',
    cure: 'Nothing needs to be done.',
  },
  refreshed: {
    number: 14,
    severity: 'info',
    text: 'File {file} is empty.',
    cause: 'The records are gone, and the definition stays.',
    cure: 'Nothing needs to be done.',
  },
});

export const statusMessages = defineMessages({
  noMasters: {
    number: 20,
    severity: 'info',
    text: 'Administration file {admin} defines no master file.',
    hint: 'Run etp, and enter ADD MASTER.',
    cause: 'Nothing is replicated yet, or --home or --admin names another installation.',
  },
});
