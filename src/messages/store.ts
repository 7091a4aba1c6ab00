import { defineMessages } from './message.js';

export const storeMessages = defineMessages({
  unreadable: {
    number: 320,
    response: 148,
    text: 'Database {database} cannot be read: {reason}',
    hint: 'Check the disk and the permissions.',
    cause: 'The system refused to open or read a file of the database.',
  },
  unwritable: {
    number: 321,
    response: 148,
    text: 'Database {database} takes no more changes, as a write failed: {reason}',
    hint: 'Make room on the disk or mend it, and start etp again. Each acknowledged transaction is safe.',
    cause: 'The last commit may or may not have reached the disk. Opening the database again settles which.',
  },
  damaged: {
    number: 322,
    response: 148,
    text: 'Database {database} is damaged: {reason}.',
    hint: 'Run "etp restore ARCHIVE", which sets {path} aside. Without an archive, end every etp of this home and move it away; then use "etp rebuild" for masters and definitions, and "etp verify --repair" for replicates.',
    cause: 'A file of the database is missing, is cut short, or fails its checksums.',
  },
  noRoom: {
    number: 323,
    response: 148,
    text: 'Database {database} cannot be opened, as there is no room to write: {reason}',
    hint: 'Make room on the disk, and try again. Each acknowledged transaction is safe.',
    cause: 'LevelDB writes a few files whenever it opens a database, also for reading.',
  },
  notLocked: {
    number: 324,
    response: 148,
    text: "The home's lock {path} cannot be written: {reason}",
    hint: 'Make room on the disk or check the permissions, and try again. No database was touched.',
    cause: 'Every command writes a few bytes there, also one that only reads.',
  },
});
