import { defineMessages } from './message.js';

export const targetMessages = defineMessages({
  sqlLost: {
    number: 1100,
    response: 148,
    text: '{place} is not available: {reason} (response 148).',
    cause:
      'No connection could be made, it broke, or the database cannot write. A commit was done whole or not at all.',
    cure: 'Start the server, or correct the URL. The next task reads the confirmation and goes on from there.',
  },
  sqlSilent: {
    number: 1101,
    response: 224,
    text: '{place} has not answered for {seconds} seconds (response 224).',
    cause: 'The server is stopped or overloaded, or the network is down.',
    cure: 'Look at the server, or raise the limit with ?timeout=SECONDS in the URL. The next task tries again.',
  },
  sqlBusy: {
    number: 1102,
    response: 145,
    text: '{place} is locked by another user: {reason} (response 145).',
    cause: 'A transaction of another program holds a table or a row that the replicate needs.',
    cure: 'End that transaction. The next task tries again.',
  },
  sqlRefused: {
    number: 1103,
    text: '{place} refused a statement: {reason}.',
    cause: 'The user lacks a right, or something in the database stands in the way.',
    cure: "Mend what the database's reason names.",
  },
  rowRefused: {
    number: 1104,
    text: 'ISN {isn} was refused at {place}: {reason}.',
    cause: 'A constraint, a trigger or the type of a column does not admit the record, or the user lacks a right.',
    cure: 'Mend the table and RESET ERROR. Or mend the record in the master, and copy the replicate again.',
  },
  nulInText: {
    number: 1105,
    text: 'ISN {isn} has a NUL byte for column {column} of table {table}, and text in {database} cannot hold one.',
    cause: 'The field holds binary data or low values. Text is never changed on its way.',
    cure: 'Attach a mapping that gives the field format B. Or mend the record in the master, and copy the replicate again.',
  },
  pastOccurrences: {
    number: 1106,
    severity: 'warning',
    text: 'Replicate {file} has no column for some occurrences of {field} in {isns}.',
    hint: 'Flatten more occurrences, or unflatten the field, and attach the schema again.',
    cause: 'A record has a value outside the flattened occurrences. The rest of it was replicated.',
  },
  invalidValue: {
    number: 1107,
    severity: 'warning',
    text: 'Replicate {file} has NULL in column {column} of {table} for {isns}: the value is no valid date or number.',
    hint: 'Correct it in the master.',
    cause: 'The field holds an impossible date or time, or a part of a redefined field is not of its format.',
  },
  tablesCreated: {
    number: 1108,
    severity: 'info',
    text: 'Replicate {file} has new tables: {tables}.',
    cause: 'A replicate in an SQL database creates the tables that it lacks.',
  },
  tableNotEmpty: {
    number: 1109,
    text: 'Table {table} has rows that replicate {file} did not put there.',
    hint: 'Empty or drop it yourself, or attach a mapping with other names.',
    cause:
      'A replicate starts as a copy of its master, and removes nothing unasked. A deleted replicate leaves its tables.',
  },
  tableUnfit: {
    number: 1110,
    text: 'Table {table} cannot serve replicate {file}: {reason}.',
    hint: 'Alter or drop it yourself, or attach a mapping that fits it.',
    cause: 'A table that the replicate did not create is never altered.',
  },
  tableTaken: {
    number: 1111,
    text: 'Table {table} belongs to replicate {owner}, and cannot serve {file} too.',
    hint: 'Attach a mapping with other names.',
    cause: 'Two replicates in one database name the same table.',
  },
  tableDamaged: {
    number: 1112,
    text: '{what} of replicate {file} is gone.',
    hint: 'Put it back, or copy the replicate again with: etp verify --repair {file}',
    cause: 'It was dropped or renamed in the database.',
  },
  columnAdded: {
    number: 1113,
    severity: 'info',
    text: 'Replicate {file} has a new column {column}, for field {field}.',
    cause: 'The master has gained a field.',
  },
  fieldLeftOut: {
    number: 1114,
    severity: 'warning',
    text: "Replicate {file} has no column for the master's new field {field}.",
    hint: 'If it should have one, add it to the table, and attach a mapping that has the field.',
    cause:
      "The replicate did not create its tables, and so does not alter them; or its mapping leaves out the field's group.",
  },
  badDefinition: {
    number: 1115,
    text: 'The definition of replicate {file} in table etp_definitions cannot be read.',
    cause: 'It was changed by hand, or a later release of etp wrote it.',
    cure: "Use that release. Or delete the replicate's rows from etp_definitions and etp_confirmations, and drop its tables.",
  },
  onlyReplicates: {
    number: 1116,
    response: 22,
    text: 'DBID {dbid} is an SQL database, and holds nothing but replicates.',
    hint: 'Read its tables with SQL.',
    cause: 'It was named for a master, a direct call or a command that works on an Adabas file.',
  },
});
