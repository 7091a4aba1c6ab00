import { defineMessages } from './message.js';

export const terminalMessages = defineMessages({
  noTerminal: {
    number: 800,
    text: 'The maintenance utility needs a terminal, and standard {stream} is not one.',
    hint: 'Start it in a terminal, or run a deck with: etp batch DECK',
    cause: 'Standard input or output is a file or a pipe.',
  },
  dumbTerminal: {
    number: 801,
    text: 'The maintenance utility needs a terminal that can place its cursor, and TERM is "dumb".',
    hint: 'Use another terminal, or set TERM to its real type, such as xterm.',
    cause: 'The terminal says that it can only print line after line.',
  },
  tooSmall: {
    number: 802,
    text: 'The terminal is too small: it has {rows} rows of {columns} columns, and the screens need 24x80.',
    hint: 'Make the window larger.',
    cause: 'The window has fewer than 24 rows or fewer than 80 columns.',
  },
  protectedPosition: {
    number: 803,
    severity: 'info',
    text: 'Protected: Tab goes to the next input field.',
    cause: 'A key that changes text was pressed outside the input fields.',
    cure: 'Move to an input field. No Reset is needed.',
  },
  fieldFull: {
    number: 804,
    severity: 'info',
    text: 'The field is full: delete something, or press Insert.',
    cause: 'In insert mode, a character would have pushed text off the end of the field.',
    cure: 'Make room, or press Insert to go back to overtyping.',
  },
  unfitCharacter: {
    number: 805,
    severity: 'info',
    text: 'That character does not fit one screen position.',
    cause: 'A double-width character, an emoji or a lone accent was typed.',
    cure: 'Type another character.',
  },
});

export const tn3270Messages = defineMessages({
  portInUse: {
    number: 821,
    text: 'Port {port} on {host} is in use.',
    hint: 'Stop the program that listens there, or choose another port. Port 0 picks a free one.',
    cause: 'Another program, perhaps another etp serve, listens on the port.',
  },
  cannotListen: {
    number: 822,
    text: 'Cannot listen on port {port} of {host}: {reason}.',
    hint: 'Choose a port from 1024 to 65535, or 0 for any free one.',
    cause: 'The system refused the port. Ports below 1024 need privileges.',
  },
  cannotAccept: {
    number: 823,
    severity: 'warning',
    text: 'A connection could not be accepted: {reason}.',
    cause: 'The system is out of file handles or memory. The server goes on.',
    cure: 'Raise the limit on open files (ulimit -n), or close connections.',
  },
  not3270: {
    number: 824,
    text: 'This is a TN3270 port. Connect with a 3270 emulator, such as x3270.',
    cause: 'The client named no 3270 display type, refused binary records, or did not finish negotiating in time.',
    cure: 'Connect with a 3270 emulator that is set to a display of model 2 to 5.',
  },
  tooManyConnections: {
    number: 825,
    text: 'The server has its limit of {limit} connections. Try again later.',
    cause: 'All the connections that one server takes are in use.',
    cure: 'Close emulator sessions that are not needed.',
  },
  dialogFailed: {
    number: 826,
    text: 'The session has failed: {reason}',
    hint: 'Connect again. What was saved before is kept.',
    cause: 'An unforeseen error ended the dialog of one user. Other users are not affected.',
  },
  tooMuchInput: {
    number: 827,
    text: 'The client sent more than {limit} bytes in one record or negotiation.',
    cause: 'No 3270 sends that much: the client is faulty, or is something else.',
    cure: 'Connect with a 3270 emulator.',
  },
  outputUnread: {
    number: 828,
    text: 'The client left more than {limit} bytes of output unread.',
    cause: 'The client went on sending keys without reading the screens.',
    cure: 'Make the script wait for each screen.',
  },
  idle: {
    number: 829,
    severity: 'info',
    text: 'The session was closed after {minutes} min without an attention key.',
    hint: 'Connect again. What was saved before is kept.',
    cause: 'A screen waited for longer than --idle-minutes allows.',
  },
  serverStopped: {
    number: 830,
    severity: 'info',
    text: 'The server has been stopped.',
    cause: 'etp serve got Ctrl-C or SIGTERM.',
    cure: 'Connect again once it runs.',
  },
});
