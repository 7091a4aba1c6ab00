import { defineMessages } from './message.js';

export const etcMessages = defineMessages({
  noEtcparm: {
    number: 1320,
    text: '{name} has no ETCPARM statement.',
    hint: 'Write one such as: ETCPARM 10,ADMIN=(1,200)',
    cause: 'The file is empty, or has only comments before its END.',
  },
  badEtcSource: {
    number: 1321,
    text: '{name}, line {line}: {reason}.',
    cause: 'The file breaks the rules of assembler source. Its text is not quoted, as it may hold a password.',
    cure: 'Correct the line.',
  },
  badEtcParameter: {
    number: 1322,
    text: '{name}, line {line}: {parameter} {reason}.',
    cause: 'A parameter of ETCPARM is unknown, repeated or out of range.',
    cure: 'Correct the parameter.',
  },
  onlyUnderCics: {
    number: 1323,
    severity: 'info',
    text: '{name}, line {line}: {parameter} has no effect here, as {reason}.',
    cause: 'The parameter is valid, but means something only on a mainframe.',
  },
  twoAdministrations: {
    number: 1324,
    text: '--admin names {option}, and ADMIN in {name} names {admin}.',
    hint: 'Leave one of them out.',
    cause: 'A server has one administration file.',
  },
  asynchMissing: {
    number: 1325,
    severity: 'warning',
    text: 'ASYNCH names the program {program}, which is not in {folder}.',
    hint: 'Put it there, or leave ASYNCH out.',
    cause: 'Transactions are committed and logged all the same.',
  },
  databaseNotServed: {
    number: 1326,
    response: 148,
    text: 'The call names database {dbid}, which is neither that of the port nor in the ETCPARM statement.',
    hint: 'Add it to the statement.',
    cause: "With ETCPARM, the DBID in a call's control block counts.",
  },
  outsideEtp: {
    number: 1327,
    response: 17,
    text: 'File {file} is a master, and ETCPARM leaves {what} out of ETP.',
    hint: 'Add it to the statement.',
    cause: 'Under CICS the update would not be logged, and the replicates would miss it. Here it is refused.',
  },
  noFreeSlot: {
    number: 1328,
    response: 151,
    text: 'All {slots} slots of PUSERS are in use.',
    hint: 'Repeat the call, or raise PUSERS.',
    cause:
      "So many calls are running or waiting for a hold. It stands for abend ETCB, but the user's transaction stays.",
  },
});
