import {
  bufferMarks,
  filePattern,
  mark,
  printer,
  stamp,
  stampPattern,
  time,
  timePattern,
} from '../src/dialog/model/fields.js';
import { map } from '../src/dialog/model/map.js';

const rangeHelp =
  'A value alone selects one transaction. With > it lists those from then on, with < those up to then, and * lists ' +
  'all. Change either the time stamp or the time.';

const selection = {
  ...filePattern('Log file', 'The log file that holds the transactions.'),
  stamp: stampPattern(rangeHelp),
  time: timePattern(rangeHelp),
};

export const displayTransactions = map({
  title: 'Display transactions',
  titleColumn: 29,
  help: ['Lists the transactions in a log file. Choose some from the list to see their calls.'],
  top: 4,
  layout: `
                    DBID        FNR
 Log file ......* ______     ______

 Time stamp or time start value for display
   Time stamp ..* _________________      (hexadecimal value)
   Time ........* ______________________ (yyyy-mm-dd hh:mm:ss.t)

 Mark to display additional data for selected ETs
   Control block (CB) ............................ _
   Format buffer (FB) ............................ _
   Record buffer (RB) ............................ _
   CB, FB, RB as selected for all DB operations .. _

 Printer name .. ________ (' ' = terminal)`,
  fields: {
    ...selection,
    ...bufferMarks(),
    allCalls: mark({
      label: 'All DB operations',
      help: 'Mark this to see the marked data for each store, update and delete, and not only for the ET.',
    }),
    printer: printer(),
  },
});

export const deleteTransactions = map({
  title: 'Delete transactions',
  help: [
    'Removes transactions from a log file, whether or not they have been replicated. A replicate that lacks one of ' +
      'them goes into error state. CLEANUP LOGFILE removes only what is no longer needed.',
  ],
  top: 4,
  layout: `
                    DBID        FNR
 Log file ......* ______     ______

 Time stamp or time start value for display
   Time stamp ..* _________________      (hexadecimal value)
   Time ........* ______________________ (yyyy-mm-dd hh:mm:ss.t)`,
  fields: selection,
});

const confirmedHelp = 'The next task goes on with the first transaction after this. Change one of the two fields.';

export const modifyConfirmation = map({
  title: 'Modify confirmation file time stamp',
  help: [
    'Overrides the record of how far a replicate has got. A later time stamp skips transactions, and an earlier one ' +
      'applies them again. Name the replicate and press Enter to see its time stamp.',
  ],
  top: 5,
  layout: `
                      DBID      FNR
 Replicate file ..* ______   ______

 Time stamp or time value of confirmation file
   Time stamp ..... ________________      (hexadecimal value)
   Time ........... _____________________ (yyyy-mm-dd hh:mm:ss.t)`,
  fields: {
    ...filePattern('Replicate file', 'The replicate whose time stamp is to change.'),
    stamp: stamp(confirmedHelp),
    time: time(confirmedHelp),
  },
});
