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
    cause: 'LevelDB admits one process.',
    cure: 'End the other program.',
  },
  noSuchDatabase: {
    number: 64,
    response: 148,
    text: 'Database {dbid} does not exist in this home.',
    hint: 'A database comes into being with its first file: etp file define {dbid}/FNR SOURCE',
    cause: 'No file has this DBID, and no remote database has been given it.',
  },
});
