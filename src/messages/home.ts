import { defineMessages } from './message.js';

export const homeMessages = defineMessages({
  unusable: {
    number: 60,
    text: 'Folder {path} cannot be the home: {reason}',
    hint: 'Name another with --home or ETP_HOME.',
    cause: 'The folder cannot be created, read or written.',
  },
  newerFormat: {
    number: 61,
    text: 'The home {path} has format version {found}, and this etp knows versions up to {known}.',
    hint: 'Use the newer etp that wrote it. Nothing was changed.',
    cause: 'A later release has written the home.',
  },
  badVersion: {
    number: 62,
    text: 'File {path} holds no format version.',
    hint: 'Bring it back from a copy of the home. Nothing was changed.',
    cause: 'The file was damaged, or the folder belongs to another program.',
  },
  locked: {
    number: 63,
    response: 148,
    text: 'Database {database} is open in another process.',
    cause: 'A program other than etp has opened its LevelDB folder.',
    cure: 'End the other program.',
  },
  noSuchDatabase: {
    number: 64,
    response: 148,
    text: 'Database {dbid} does not exist in this home.',
    hint: 'A database comes into being with its first file: etp file define {dbid}/FNR SOURCE',
    cause: 'No file has this DBID, and no remote database has been given it.',
  },
  waiting: {
    number: 65,
    severity: 'info',
    text: 'Waiting for the process that holds the home {path}.',
    hint: 'If it was suspended with Ctrl-Z, bring it back with fg, or end it.',
    cause: 'One process holds a home and serves the others, and it has not answered for some seconds.',
  },
  cannotServe: {
    number: 66,
    severity: 'info',
    text: 'Other commands must wait until this one has ended, as {path} cannot be made: {reason}',
    cause: "The home's file system has no local sockets.",
    cure: 'Move the home to a local disk.',
  },
  closed: {
    number: 67,
    response: 148,
    text: 'The home {path} has been closed (response 148).',
    cause: 'A program used a home after closing it.',
    cure: 'Correct the program.',
  },
});
