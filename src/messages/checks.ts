import { defineMessages } from './message.js';

/** The findings of CHECK DEFINITIONS. They are advice: with few updates none of them matters. */
export const checkMessages = defineMessages({
  unusedKey: {
    number: 470,
    severity: 'info',
    text: 'Master {file} has distribution key {field}, and none of its replicates uses it.',
    hint: 'Take the key off with MODIFY MASTER.',
    cause: 'Each update is checked against the key, and the field cannot be updated.',
  },
  manyRanges: {
    number: 471,
    severity: 'info',
    text: 'The replicates of log {log} in database {dbid} have {count} key ranges, for {masters} master(s).',
    hint: 'Give these masters logs of their own.',
    cause: 'One task keeps and tests all the ranges of a log and database.',
  },
  shareLog: {
    number: 472,
    severity: 'info',
    text: 'Logs {logs} all go to database(s) {dbids}.',
    hint: 'Let their masters share one log, unless they are to be replicated in parallel.',
    cause: 'A common log takes fewer commits, and a transaction over several masters arrives whole.',
  },
  splitLog: {
    number: 473,
    severity: 'info',
    text: 'Masters {file} and {other} share log {log}, and have no replicate database in common.',
    hint: 'Give them different logs.',
    cause: "The task for each database reads the other master's transactions for nothing.",
  },
  sharedFate: {
    number: 474,
    severity: 'info',
    text: 'An error in one of the {count} replicates of log {log} in database {dbid} stops them all.',
    hint: 'Give different logs to masters that no transaction updates together.',
    cause: 'The replicates of one log in one database commit together.',
  },
  parallelTasks: {
    number: 475,
    severity: 'info',
    text: 'There are {count} pairs of a log and a replicate database.',
    hint: 'With many updates, run several tasks, each with its own range of logs or databases.',
    cause: 'One task works on several pairs at once, but on one processor.',
  },
  noReplicates: {
    number: 476,
    severity: 'info',
    text: 'Master {file} has no replicate.',
    hint: 'Add one, or end its logging with DELETE MASTER.',
    cause: 'Its transactions are logged for nothing.',
  },
  criterionKey: {
    number: 477,
    severity: 'info',
    text: 'Replicate {file} has criterion K.',
    hint: 'Use criterion I unless its ISNs must be dense.',
    cause: 'Each update costs a look-up in the index of the replicate.',
  },
  manyDefinitions: {
    number: 478,
    severity: 'info',
    text: 'There are {count} definitions.',
    hint: 'Keep them in a deck, so that they can be deleted and added again in batch.',
    cause: 'So many are tedious to change on the screens.',
  },
  restartInterval: {
    number: 479,
    severity: 'info',
    text: 'A short self-restart interval makes passes that find nothing to do.',
    hint: 'Choose it by the summary of the task, or use: etp serve --replicate',
    cause:
      'Each pass reads all definitions and confirmations. The interval is no part of a definition, so this always shows.',
  },
});
