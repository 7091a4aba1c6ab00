import { defineMessages } from './message.js';

export const programMessages = defineMessages({
  badName: {
    number: 850,
    text: "'{name}' is not a program name.",
    hint: 'Give the name alone, without a folder or an extension.',
    cause: 'A program name has up to 32 letters, digits and the characters # $ @ & + - _.',
  },
  missing: {
    number: 851,
    text: 'Program {name} does not exist.',
    hint: 'Put {name}.js into {folder}.',
    cause: "The home's programs folder has no .js, .mjs or .cjs file of that name.",
  },
  ambiguous: {
    number: 852,
    text: 'Program {name} exists more than once: {files}.',
    hint: 'Remove or rename all but one.',
    cause: 'Names are matched in any letter case and with any of three extensions.',
  },
  outside: {
    number: 853,
    text: 'Program {name} is not a file in the programs folder.',
    hint: 'Copy the file into {folder}.',
    cause: 'The name belongs to a folder, or to a link that is broken or leads out of the programs folder.',
  },
  unreadable: {
    number: 854,
    text: 'The programs folder cannot be read: {reason}',
    cause: 'The operating system refused to list the folder.',
    cure: "Check the folder's permissions.",
  },
  notLoaded: {
    number: 855,
    text: 'Program {name} cannot be loaded: {reason}',
    cause: 'The module has a syntax error, imports something that is missing, or throws while it is loaded.',
    cure: 'Correct the program. `node --check` shows where a syntax error lies.',
  },
  noFunction: {
    number: 856,
    text: 'Program {name} has no function as its default export.',
    hint: 'Start it with: export default function (parameters)',
    cause: 'The default export, or module.exports, is what gets called.',
  },
  failed: {
    number: 857,
    text: 'Program {name} failed: {reason}',
    cause: 'The program threw an error, rejected its promise or ran out of memory.',
    cure: 'Correct the program. If a replicate went into error state, use RESET ERROR and replicate again.',
  },
  timedOut: {
    number: 858,
    text: 'Program {name} did not end within {seconds} seconds, and was stopped.',
    cause: 'The program loops, or waits for something that does not come.',
    cure: 'Correct the program. If a replicate went into error state, use RESET ERROR and replicate again.',
  },
  exited: {
    number: 859,
    text: 'Program {name} called process.exit({status}).',
    hint: 'Let it return, or throw an error.',
    cause: 'The program ended its thread without giving a result.',
  },
  badResult: {
    number: 860,
    text: 'Program {name} returned {result}.',
    hint: 'It must return {expected}.',
    cause: 'An exit returned a value that has no meaning for it.',
  },
  tooMuchOutput: {
    number: 861,
    text: 'Program {name} wrote more than {characters} characters, and was stopped.',
    hint: 'Let it write long reports to a file.',
    cause: "A program's output is kept in memory until it is shown.",
  },
  stopped: {
    number: 862,
    text: 'Program {name} was stopped before it ended.',
    cause: 'The session or the process that started the program is ending.',
    cure: 'Run it again.',
  },
});
