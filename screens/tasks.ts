import {
  choice,
  count,
  dbidPattern,
  filePattern,
  fnrPattern,
  interval,
  printer,
  stamp,
  time,
  yesNo,
} from '../src/dialog/model/fields.js';
import { map } from '../src/dialog/model/map.js';

const logHelp =
  'The task takes every log file from the first to the last, in order of DBID and FNR. For one log file, name it ' +
  'twice. A wildcard lists the log files to choose from.';
const firstLog = { label: 'First log file', help: logHelp };
const lastLog = { label: 'Last log file', help: logHelp };
const logRange = {
  firstDbid: dbidPattern(firstLog, '1'),
  firstFnr: fnrPattern(firstLog, '1'),
  lastDbid: dbidPattern(lastLog, '65535'),
  lastFnr: fnrPattern(lastLog, '65535'),
};

const databaseHelp =
  'The task serves the replicates in every database from the first to the last. A wildcard lists the databases.';

const restart = interval({
  label: 'Self-restart interval',
  help:
    'The time from one start of the task to the next. It then runs until Ctrl-C, the Attention key or CONTROL ' +
    'TASKS stops it, and keeps the terminal meanwhile. Without an interval it runs once.',
});

const skipped = {
  label: 'Number of updates',
  help: 'Transactions are committed together until they hold this many updates, which is faster. None is ever split.',
};

const reads = {
  label: 'Number of READs',
  help: 'The task reads this many log entries between two looks at the flag that CONTROL TASKS sets.',
};

export const replicateTransactions = map({
  title: 'Replicate transactions',
  help: [
    'Enter starts a replication task. It applies logged transactions to the replicates that lack them, and reports ' +
      'what it did for each database. It skips replicates that are in error state or in use.',
  ],
  top: 4,
  layout: `
 Log file and replicate database range

                            DBID      FNR
   First log file ......* ______   ______
   Last  log file ......* ______   ______

   First replicate DB ..* ______
   Last  replicate DB ..* ______

 Self-restart interval .............................. ________ (hh:mm:ss)
 Number of updates for which ETs are to be skipped .. ________
 Number of READs before STOP TASKS flag is checked .. ________
 User-specific ET data processing ................... _ (Y/N)`,
  fields: {
    ...logRange,
    firstDatabase: dbidPattern({ label: 'First replicate', help: databaseHelp }, '1'),
    lastDatabase: dbidPattern({ label: 'Last replicate', help: databaseHelp }, '65535'),
    restart,
    skip: count(skipped, { least: 0, initial: 0 }),
    reads: count(reads, { least: 0, initial: 1000 }),
    userEtData: yesNo(
      {
        label: 'User-specific ET data',
        help: "With Y, each transaction's ET data is stored under its user in the replicate's database. No ET is skipped then.",
      },
      'N',
    ),
  },
});

const limitHelp =
  'Later transactions stay in the log. Change either the time stamp or the time. Both start out as now.';

export const cleanUpLogFile = map({
  title: 'Clean up log file',
  titleColumn: 32,
  help: ['Enter starts a clean-up task. It removes the logged transactions that every replicate has confirmed.'],
  top: 5,
  layout: `
                                      DBID      FNR
 First log file to be processed ..* ______   ______
 Last  log file to be processed ..* ______   ______


 Time stamp or time value for last transaction to be deleted

   Time stamp .. ________________      (hexadecimal value)
   Time ........ _____________________ (yyyy-mm-dd hh:mm:ss.t)


 Refresh file if all transactions are replicated .... _  (Y/N)
 Self-restart interval .............................. ________ (hh:mm:ss)
 Number of updates for which ETs are to be skipped .. _______
 Number of READs before STOP TASKS flag is checked .. _______`,
  fields: {
    ...logRange,
    stamp: stamp(limitHelp),
    time: time(limitHelp),
    refresh: yesNo(
      { label: 'Refresh file', help: 'With Y, a log whose transactions are all replicated is emptied as a whole.' },
      'N',
    ),
    restart,
    skip: count(skipped, { least: 0, initial: 0, plain: true }),
    reads: count(reads, { least: 0, initial: 1000, plain: true }),
  },
});

export const controlTasks = map({
  title: 'Control execution of asynchronous tasks',
  titleColumn: 21,
  help: ['Sets or clears the flag that stops replication and clean-up tasks. Enter, SAVE and EXIT store it.'],
  top: 5,
  layout: `
            To stop all asynchronous tasks which use the current
            administration file, enter Y below. All executing tasks
            are stopped when they finish execution on their assigned
            range of files. If any task is started or self-restarted
            before task execution is re-enabled, the task is stopped
            immediately.
            Note: Asynchronous task control affects tasks that
                  - replicate transactions
                  - clean up log files.

            To re-enable execution of asynchronous tasks, enter N
            below, save the change and restart the tasks manually.

            Stop all asynchronous tasks    _ (Y/N)`,
  fields: {
    stop: yesNo({
      label: 'Stop all tasks',
      help: 'Y stops each task at the end of a transaction. N lets tasks run again, but starts none.',
    }),
  },
});

export const xrefTransactions = map({
  title: 'X-Ref transaction state',
  titleColumn: 29,
  help: ['Shows, for each log file, how far each replicate has got, and whether it is in use or in error state.'],
  top: 8,
  layout: `
                      DBID      FNR
 Log file ..........* ______   ______


 Information level .. _ (1=short, 3=extended)


 Printer name ....... ________ (' ' = terminal)`,
  fields: {
    ...filePattern('Log file', 'The log file to report on. Leave both fields empty for all log files.'),
    level: choice(
      {
        label: 'Information level',
        help:
          '1 shows the time of the last transaction that each replicate has. 2 adds the time of the last one in ' +
          'the log. 3 adds how many each replicate still lacks.',
      },
      ['1', '2', '3'],
      '1',
    ),
    printer: printer(),
  },
});
