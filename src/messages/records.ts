import { defineMessages } from './message.js';

/** Records and their values, in any input format. */
export const recordMessages = defineMessages({
  notARecord: {
    number: 200,
    text: 'A record must be a JSON object, not {value}.',
    cause: 'The input holds something else where a record belongs.',
    cure: 'Write each record as an object with field names as its keys.',
  },
  unknownField: {
    number: 201,
    response: 41,
    text: 'The file has no field {key}.',
    hint: 'Correct the name, or remove the key or column. List the fields with: etp file fields DBID/FNR',
    cause: 'A key or column heading is neither a short name nor a long name of the file.',
  },
  ambiguousField: {
    number: 202,
    response: 41,
    text: 'The name {key} fits more than one field.',
    hint: 'Use the short name, in its exact letter case.',
    cause: 'Two fields share a long name, or their names differ in letter case alone.',
  },
  fieldTwice: {
    number: 203,
    response: 44,
    text: '{field} is given twice.',
    hint: 'Remove one of the two.',
    cause: 'Two keys or columns name the same field, perhaps one by its short name and one by its long name.',
  },
  derivedField: {
    number: 204,
    response: 44,
    text: '{field} is derived from other fields and takes no value.',
    hint: 'Leave it out, and give {parents}.',
    cause: 'A sub-, super- or phonetic descriptor was given a value.',
  },
  plainGroup: {
    number: 205,
    response: 41,
    text: '{field} is a group and takes no value.',
    hint: 'Give its fields in its place: {members}.',
    cause: 'Only a periodic group appears in a record. The fields of other groups stand on their own.',
  },
  outsideGroup: {
    number: 206,
    response: 41,
    text: '{field} belongs in an occurrence of the periodic group {group}.',
    hint: 'Write it as {example}.',
    cause: 'A member of a periodic group was given outside that group.',
  },
  notInGroup: {
    number: 207,
    response: 41,
    text: '{field} is no member of the periodic group {group}.',
    hint: 'Move it out of the group.',
    cause: 'An occurrence names a field that belongs elsewhere in the record.',
  },
  wrongShape: {
    number: 208,
    response: 41,
    text: '{field} takes {expected}, not {value}.',
    cause: 'An MU field takes an array, a periodic group an array of objects, and any other field a single value.',
    cure: 'Correct the record.',
  },
  tooManyOccurrences: {
    number: 209,
    response: 10,
    text: '{field} has {count} occurrences, and the most is {limit}.',
    cause: 'An MU field or periodic group repeats more often than a record allows.',
    cure: 'Spread the values over several records.',
  },
  badValue: {
    number: 210,
    response: 55,
    text: '{field} takes {expected}, not {value}.',
    cause: "The value cannot be converted to the field's format.",
    cure: 'Correct the value.',
  },
  doesNotFit: {
    number: 211,
    response: 55,
    text: '{field} holds {capacity}, so {value} does not fit.',
    cause: 'The value is too long or too large for its field. Values are never cut.',
    cure: 'Correct the value, or define the field longer.',
  },
  surplusDecimals: {
    number: 212,
    response: 55,
    text: '{field} has {decimals} decimal places, so {value} does not fit.',
    hint: 'Values are never rounded. Decimal places come from the DDM: see --ddm of etp file define.',
    cause: 'The value has more decimal places than its field, and they are not zero.',
  },
  loneSurrogate: {
    number: 213,
    response: 55,
    text: '{field} cannot take {value}, which holds half of a surrogate pair.',
    cause: 'The text is not valid Unicode. It was probably cut in the middle of a character.',
    cure: 'Complete or remove the character.',
  },
  badIsn: {
    number: 214,
    response: 113,
    text: 'An ISN is a whole number from 1 to {limit}, not {value}.',
    cause: 'The value of isn is out of range or no number.',
    cure: 'Correct it. A new record may go without one.',
  },
  recordTooLarge: {
    number: 215,
    response: 49,
    text: 'The record takes {size} bytes, and the most is {limit}.',
    cause: 'The record is too large to store.',
    cure: 'Spread its values over several records.',
  },
});

/** JSON Lines and JSON arrays. */
export const jsonMessages = defineMessages({
  syntax: {
    number: 230,
    text: 'This is not valid JSON: {reason}.',
    cause: 'A record or transaction breaks the JSON syntax.',
    cure: 'Correct it. In JSON Lines each object stands on a line of its own.',
  },
  keyTwice: {
    number: 231,
    response: 44,
    text: 'The key {key} is given twice.',
    hint: 'Remove one of the two.',
    cause: 'A JSON object repeats a key, so one of its values would be lost.',
  },
  tooDeep: {
    number: 232,
    text: 'The JSON is nested more than {limit} levels deep.',
    cause: 'No record or transaction needs so many levels.',
    cure: 'Check that the input is the file that you meant.',
  },
  lineTooLong: {
    number: 233,
    text: 'The line or record is longer than {limit} characters.',
    hint: 'Look for a quote or bracket that is not closed.',
    cause: 'Input is read one record at a time, and this one does not end.',
  },
  cutShort: {
    number: 234,
    text: 'The input ends before the {what} that begins here is closed.',
    hint: 'Check that the file is complete.',
    cause: 'A closing bracket or brace is missing.',
  },
  tooManyValues: {
    number: 235,
    text: 'The JSON holds more than {limit} values.',
    cause: 'A record or transaction is read into memory whole, so its size is limited.',
    cure: 'Spread the values over several records or transactions.',
  },
});

export const csvMessages = defineMessages({
  noHeader: {
    number: 240,
    text: 'The input is not JSON, and as CSV it has no header row with field names. It begins {value}.',
    hint: 'Put the short or long field names above the columns. List them with: etp file fields DBID/FNR',
    cause: 'None of the first rows names a field of the file.',
  },
  titleSkipped: {
    number: 241,
    severity: 'info',
    text: 'This is the header row. The text above it is skipped.',
    cause: 'A title or notes stand above the field names.',
    cure: 'Nothing needs to be done.',
  },
  badIndex: {
    number: 242,
    response: 41,
    text: 'The heading {heading} does not fit {field}, which takes {expected}.',
    cause: 'A heading has more occurrence numbers than its field has, or one that is out of range.',
    cure: 'Correct the heading.',
  },
  noHeading: {
    number: 243,
    text: 'Column {column} holds {value} but has no heading.',
    hint: 'Give the column a field name, or put quotes around a value that holds the separator.',
    cause: 'A row has more values than the header has names.',
  },
  shortRow: {
    number: 244,
    severity: 'warning',
    text: 'The row ends after {count} of {width} columns. The rest are taken as empty, here and in any other such row.',
    cause: 'Some programs leave out empty cells at the end of a row. A lost separator or a cut file looks the same.',
    cure: 'Check the row.',
  },
  strayRow: {
    number: 245,
    text: 'The row holds only {value}, where the header has {width} columns.',
    hint: 'Remove it if it is a note. If it is a record, add its separators.',
    cause: 'A row has no separator, such as a footer or the second half of a broken line.',
  },
  openQuote: {
    number: 246,
    text: 'A quote in this row is never closed.',
    hint: 'Close it. A quote inside a quoted value is written twice.',
    cause: 'The input ends inside a quoted value.',
  },
  ambiguousNumber: {
    number: 247,
    text: '{field} has {value}, which may be {point} or {comma}.',
    hint: 'Say which with --decimal point or --decimal comma.',
    cause: 'The mark may set off decimals or thousands, and the other numbers in the file do not settle it.',
  },
  ambiguousDate: {
    number: 248,
    text: '{field} has {value}, which may be {dmy} or {mdy}.',
    hint: 'Say which with --date-order dmy or --date-order mdy.',
    cause: 'The day or the month may come first, and the other dates in the file do not settle it.',
  },
  shortYear: {
    number: 249,
    text: '{field} has {value}, which does not tell the century.',
    hint: 'Save the dates with four-digit years, best as yyyy-mm-dd.',
    cause: 'A date has a two-digit year.',
  },
  serialDate: {
    number: 250,
    text: "{field} has {value}, which is no date. It may be a spreadsheet's day number.",
    hint: 'Format the column as yyyy-mm-dd and save it again. To store the number as it is, write it after a #.',
    cause: 'Spreadsheets count days from 1900 or from 1904, and the file does not say which.',
  },
  roundedNumber: {
    number: 251,
    text: '{field} has {value}, which has probably lost digits in a spreadsheet.',
    hint: 'Format the column as text or as a number with all its digits, and save it again.',
    cause: 'Spreadsheets round long numbers and save them with an exponent.',
  },
  cutRow: {
    number: 252,
    text: 'The input ends after {count} of the {width} columns of this row.',
    hint: 'Check that the file is complete. If it is, end the row with a line end.',
    cause: 'The last row is the only short one and has no line end, as in a file that was cut off.',
  },
});

export const transactionMessages = defineMessages({
  badPart: {
    number: 270,
    text: '{part} must be {expected}, not {value}.',
    cause: 'A part of a transaction has the wrong form.',
    cure: 'Correct the line, and apply the input again from that line on.',
  },
  missingKey: {
    number: 271,
    text: '{part} needs "{key}".',
    cause: 'A transaction needs ops. An operation needs op and file, and as its kind requires, isn and record.',
    cure: 'Correct the line, and apply the input again from that line on.',
  },
  unknownKey: {
    number: 272,
    text: '{part} takes no key {key}.',
    hint: 'Its keys are {keys}.',
    cause: 'A key is misspelt or misplaced. It is refused because ignoring it could change what the line does.',
  },
  twoIsns: {
    number: 273,
    text: 'The operation names ISN {isn}, but its record names ISN {other}.',
    hint: 'Remove one of the two.',
    cause: "A record's ISN cannot be changed.",
  },
  stopped: {
    number: 274,
    text: 'Stopped before the end of {name}. Nothing after line {line} has been applied.',
    hint: 'To go on, apply the lines after it.',
    cause: 'A signal arrived, or the program that read the acknowledgements has ended.',
  },
  notOneLine: {
    number: 275,
    text: 'Each transaction must be a JSON object on a line of its own.',
    hint: "Convert an array with: jq -c '.[]', and indented objects with: jq -c .",
    cause: 'The input is a JSON array, or spreads a transaction over several lines.',
  },
});
