import { defineMessages } from './message.js';

export const clogMessages = defineMessages({
  cannotWrite: {
    number: 1200,
    text: 'Command log {path} cannot be written: {reason}.',
    hint: 'Name a file in a folder that exists and that you may write to.',
    cause: 'The file could not be opened.',
  },
  wouldOverwrite: {
    number: 1201,
    text: '{path} exists, and is not a command log of etp.',
    hint: 'Name another file.',
    cause: 'A command log is only added to a file that is one already.',
  },
  stopped: {
    number: 1202,
    severity: 'warning',
    text: 'Command log {path} has stopped: {reason}. The database goes on.',
    hint: 'Make room. On a server, switch it on again with: etp clog on FILE',
    cause: 'The disk is full, or the file could not be written or rotated. The last records may be missing.',
  },
  notOurs: {
    number: 1203,
    text: '{name} is not a command log of etp.',
    hint: 'Write one with --clog FILE. Logs of Adabas itself have other layouts, and cannot be read.',
    cause: 'The file does not start with the characters ETP CLOG.',
  },
  newerLog: {
    number: 1204,
    text: '{name} has format version {version}, which this etp does not know.',
    hint: 'Print it with the etp that wrote it.',
    cause: 'A newer release wrote the log.',
  },
  otherLayout: {
    number: 1205,
    text: '{name} has layout {found}, not {expected}.',
    hint: 'Leave CLOGLAYOUT out, and the layout is detected.',
    cause: "CLOGLAYOUT does not agree with the file's header.",
  },
  cutOff: {
    number: 1206,
    severity: 'warning',
    text: '{name} is cut off {place}: its last {bytes} bytes, from offset {offset}, are no whole record.',
    cause: 'The disk was full, the machine stopped, or the file was copied in part.',
    cure: 'None: all whole records have been printed.',
  },
  damaged: {
    number: 1207,
    text: '{name} is damaged at offset {offset}, {place}.',
    hint: 'If it was copied, copy it again as a binary file.',
    cause: 'The bytes there are no record. Those before have been printed.',
  },
  isOn: {
    number: 1210,
    severity: 'info',
    text: 'Server {pid} logs to {path}: layout {layout}, {parts}.',
    cause: 'The command log of a running etp serve is on.',
  },
  isOff: {
    number: 1211,
    severity: 'info',
    text: 'The command log of server {pid} is off.',
    cause: 'A running etp serve writes no command log.',
  },
  noServer: {
    number: 1212,
    text: 'No {server} is running in home {path}.',
    hint: 'Start etp serve, or give any other command --clog FILE.',
    cause: 'etp clog switches the log of a running server.',
  },
  severalServers: {
    number: 1213,
    text: 'Several servers are running in this home: {pids}.',
    hint: 'Choose one with --server PID.',
    cause: 'Each server has a log of its own.',
  },
  noAnswer: {
    number: 1214,
    text: 'Server {pid} did not answer.',
    hint: 'See whether its process is suspended, and ask again with: etp clog status',
    cause: 'The server ended, or was silent for ten seconds.',
  },
  noSwitch: {
    number: 1215,
    severity: 'warning',
    text: 'etp clog cannot reach this server: {reason}',
    hint: 'To change its command log, start it again with or without --clog.',
    cause: "The server could not listen on a socket in the home's run folder.",
  },
});

export const prilogMessages = defineMessages({
  unknownParameter: {
    number: 1220,
    text: "'{text}' is no parameter.",
    hint: 'Write KEYWORD=value, with one of {keywords}.',
    cause: 'The keyword is misspelled, or its equals sign is missing.',
  },
  badValue: {
    number: 1221,
    text: "{keyword} takes {expects}, not '{text}'.",
    cause: "A parameter's value is not valid.",
    cure: 'Correct the value.',
  },
  tooManyRanges: {
    number: 1222,
    text: '{keyword} takes at most {most} numbers or ranges.',
    hint: 'Join neighbours into a range.',
    cause: 'The limit counts all statements together.',
  },
  twice: {
    number: 1223,
    text: '{keyword} is given twice.',
    hint: 'Keep one.',
    cause: 'Only FIELDS, CLASS, COMMAND, FILE and RESPONSE can be repeated.',
  },
  misplacedName: {
    number: 1224,
    text: 'PRILOG must start in column 1, and a blank must follow it.',
    cause: 'The statement is indented, or its parameter touches the program name.',
    cure: 'Correct the card.',
  },
  noParameter: {
    number: 1225,
    text: 'The statement has no parameter.',
    hint: 'Add one, or make the line a comment with * in column 1.',
    cause: 'Nothing follows the program name.',
  },
  pastColumn: {
    number: 1226,
    text: 'The parameters go beyond column {column}.',
    hint: 'Put the rest on another PRILOG statement.',
    cause: 'A statement cannot be continued.',
  },
  continued: {
    number: 1227,
    text: "'{text}' does not end.",
    hint: 'Close it on this line. A list can be given again on the next; a shell needs it in quotes.',
    cause: 'A parenthesis is open, or a comma comes last. A parameter cannot be split.',
  },
  takenAsComment: {
    number: 1228,
    severity: 'warning',
    text: "'{text}' follows a blank, so it is a comment.",
    hint: 'If it is a parameter, put a comma in place of the blank.',
    cause: 'On a PRILOG statement the first blank ends the parameters.',
  },
  unknownLetter: {
    number: 1229,
    text: "'{letter}' in '{text}' is no option.",
    hint: 'See: etp prilog --help',
    cause: "PRILOGC's letters are a b c f h i l n r s t u v x 1 8, and d=columns,rows.",
  },
  openSystems: {
    number: 1230,
    text: 'The format of Adabas version 6 on open systems is not available.',
    hint: 'Leave the 6 out, or use -t or -8.',
    cause: "That report's layout is not public.",
  },
  notLogged: {
    number: 1231,
    severity: 'info',
    text: 'The log holds no buffers.',
    hint: 'To record them, add --clog-buffers ALL to --clog.',
    cause: 'A buffer was asked for, and no record that was read has any.',
  },
});

export const dblogMessages = defineMessages({
  started: {
    number: 1250,
    severity: 'info',
    text: 'DBLOG started now.',
    cause: "The session's calls are being logged.",
  },
  snapshotStarted: {
    number: 1251,
    severity: 'info',
    text: 'DBLOG snapshot facility started now.',
    cause: 'The first call that meets the criteria will be kept.',
  },
  ended: { number: 1252, severity: 'info', text: 'DBLOG stopped.', cause: 'The log stays, for TEST DBLOG SHOW.' },
  empty: { number: 1253, severity: 'info', text: 'DBLOG has logged no call.', cause: 'None has met the criteria.' },
  snapshotTaken: {
    number: 1254,
    severity: 'info',
    text: 'DBLOG has taken its snapshot: {command}, response {response}.',
    cause: 'A call has met the criteria. TEST DBLOG SHOW shows it again.',
  },
  programStopped: {
    number: 1255,
    severity: 'info',
    text: 'The snapshot has stopped program {name}.',
    cause: 'Its open transaction has been backed out.',
  },
  usage: {
    number: 1256,
    text: 'TEST takes DBLOG, and then perhaps ON, CONT, OFF, SHOW or MENU.',
    cause: 'DBLOG is the only test utility.',
    cure: 'Correct the command. EXECUTE TEST runs a program of that name.',
  },
  emptyRange: {
    number: 1257,
    text: 'The high response code is below the low one.',
    cause: 'No call could meet the criteria.',
    cure: 'Exchange them.',
  },
  notKept: {
    number: 1258,
    severity: 'info',
    text: '{name} was not marked when the log began.',
    cause: "A trace from the menu keeps only the menu's marked buffers.",
  },
  noBuffer: { number: 1259, severity: 'info', text: 'Call {number} has no {name}.', cause: 'The buffer was empty.' },
  badCall: {
    number: 1260,
    text: 'Program {name}, line {line}: call takes a DBID and a direct call.',
    hint: 'parameters.d.ts has the types. A buffer has one byte in each character.',
    cause: 'An argument, or a field of the call, has the wrong type.',
  },
});
