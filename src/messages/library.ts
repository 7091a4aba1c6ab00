import { defineMessages } from './message.js';

export const libraryMessages = defineMessages({
  badArgument: {
    number: 1300,
    text: '{argument} must be {expected}, not {value}.',
    cause: 'A function of the library was given something that it does not take.',
    cure: 'Correct the program.',
  },
  clientClosed: {
    number: 1301,
    text: 'This client has been closed.',
    cause: 'A method was called after close, or the loop over a search went on after it.',
    cure: 'Close the client last, or open another.',
  },
  transactionLost: {
    number: 1302,
    response: 9,
    text: 'The transaction was backed out after an earlier failure: {reason}',
    hint: 'Call backOut, and start the transaction again.',
    cause: 'Once a part of a transaction has failed, none of the rest may be committed.',
  },
  otherDatabase: {
    number: 1303,
    response: 148,
    text: '{url} is database {served}, not {dbid}.',
    hint: 'Open the URL of that database, or the home.',
    cause: 'A URL stands for one database.',
  },
  needsHome: {
    number: 1304,
    text: '{what} needs a home, and {url} is a single database.',
    hint: 'Open a home that names the database with: etp db add',
    cause: 'The administration file, the logs and the replicates are in several databases.',
  },
  unsearchable: {
    number: 1305,
    response: 61,
    text: '{field} cannot be searched: {reason}.',
    cause: 'A search takes fields, and descriptors that are derived from text.',
    cure: 'Name its fields instead, or use the raw call.',
  },
  otherEncoding: {
    number: 1306,
    response: 22,
    text: 'A raw OP has given database {dbid} an encoding, byte order or time zone of its own.',
    hint: 'Use one client for those raw calls, and another for records as objects.',
    cause: 'Records as objects would be read and stored wrongly under those settings.',
  },
  noSuchLog: {
    number: 1307,
    text: 'Administration file {admin} has no log file {log}.',
    cause: 'The x-ref was asked for a file that is the log of no master.',
    cure: 'Name a log file, or none for all.',
  },
  nowhereForEtData: {
    number: 1308,
    text: 'The ET data has no database to go to, as this client has used none.',
    cause: "ET data is stored in the transaction's databases, or else in the first one that the client used.",
    cure: 'Read or change a record first.',
  },
});
