import { defineMessages } from './message.js';

export const inputMessages = defineMessages({
  missing: {
    number: 600,
    text: '{label} is missing.',
    hint: 'Enter {expects}.',
    cause: 'A field that needs a value is empty.',
  },
  invalid: {
    number: 601,
    text: "{label}: '{text}' is not valid.",
    hint: 'Enter {expects}.',
    cause: 'A field holds a value of the wrong form, or one outside its range.',
  },
  tooLong: {
    number: 602,
    text: '{label} is too long: the limit is {longest}.',
    cause: 'A deck gave more characters than the field holds.',
    cure: 'Shorten the value, and check that the line has no comma too many or too few.',
  },
  stampAndTime: {
    number: 603,
    text: 'Enter a time stamp or a time, not both.',
    cause: 'Both fields were changed, and they mean different moments.',
    cure: 'Erase one of them.',
  },
  emptyRange: {
    number: 604,
    text: 'The first {thing} lies after the last one.',
    cause: 'The range selects nothing.',
    cure: 'Exchange its ends.',
  },
  skipWithUserData: {
    number: 605,
    severity: 'info',
    text: 'No ETs are skipped, as user-specific ET data is processed.',
    cause: "Each transaction is then committed by itself, with its user's ET data.",
    cure: 'None is needed.',
  },
  oneChoice: {
    number: 606,
    text: 'Only one line can be chosen here.',
    cause: 'Several lines are marked, or PROCESS found several, where the function takes one.',
    cure: 'Erase all marks but one, or narrow the criteria.',
  },
  noChoice: {
    number: 607,
    text: 'Mark a line, or put the cursor on it, and press Enter.',
    cause: 'Nothing was chosen in a window that needs a choice.',
    cure: 'Choose a line, or leave with CANCEL.',
  },
  noItems: {
    number: 608,
    severity: 'info',
    text: 'Nothing meets the criteria.',
    cause: 'No definition or transaction matches the values and wildcards.',
    cure: 'Widen the criteria, if you expected some.',
  },
  noMatch: {
    number: 609,
    text: 'Nothing meets the criteria, and this function needs one item.',
    cause: 'PROCESS was given in an empty list, where the function works on exactly one item.',
    cure: 'Correct the criteria.',
  },
  firstPage: {
    number: 610,
    severity: 'info',
    text: 'This is the first page.',
    cause: 'There is no page before this one.',
    cure: 'None is needed.',
  },
  lastPage: {
    number: 611,
    severity: 'info',
    text: 'This is the last page.',
    cause: 'There is no page after this one.',
    cure: 'None is needed.',
  },
  chooseTask: {
    number: 612,
    severity: 'info',
    text: 'Enter a code or a command, or put the cursor on a task.',
    cause: 'Enter was pressed on a menu, and nothing was chosen.',
    cure: 'Choose a task, or press PF1.',
  },
});

export const commandLineMessages = defineMessages({
  unknown: {
    number: 620,
    text: "'{text}' is not a command.",
    hint: 'Enter * for a list.',
    cause: 'The command line holds no direct command, dialogue function or code of this menu.',
  },
  tooShort: {
    number: 621,
    text: "'{text}' is not enough. Enter at least the capitals of: {candidates}.",
    cause: 'The abbreviation is ambiguous, or shorter than the minimum.',
    cure: 'Type more of the command.',
  },
  noParameters: {
    number: 622,
    text: '{command} takes no parameters.',
    cause: 'Something follows a command that takes its values on its screen.',
    cure: 'Enter the command alone.',
  },
  badParameters: {
    number: 623,
    text: "{command} takes a DBID and a file number, not '{text}'.",
    cause: 'A parameter is no number or wildcard, or there are more than two.',
    cure: 'Write them as in DISPLAY MASTER 10 11.',
  },
  noWildcards: {
    number: 624,
    text: '{command} takes no wildcards.',
    cause: 'The command names a file that is new to the definitions, so there is no list to choose from.',
    cure: 'Give the DBID and the file number.',
  },
  notAllowed: {
    number: 625,
    text: 'User {user} is not allowed to run {command}.',
    cause: "The command is not among the user's allowed direct commands.",
    cure: 'A user without restrictions can allow it with NATURAL SYSSEC.',
  },
  commandInWindow: {
    number: 626,
    text: 'A direct command cannot be entered while a window is open.',
    hint: 'Close it with PROCESS, EXIT or CANCEL.',
    cause: 'A window is waiting for its answer.',
  },
  commandAndKey: {
    number: 627,
    text: 'Enter a command or press a PF key, not both.',
    cause: 'A PF key was pressed after something was typed on the command line.',
    cure: 'Do one of the two again.',
  },
  notHere: {
    number: 628,
    text: '{name} has no function here.',
    cause: 'The screen or window does not offer that key or dialogue function.',
    cure: 'The last line shows the keys that it has, and PF1 explains them.',
  },
  noLastCommand: {
    number: 629,
    severity: 'info',
    text: 'No direct command has been entered yet.',
    cause: 'LAST has nothing to recall.',
    cure: 'None is needed.',
  },
  severe: {
    number: 630,
    text: '{command} failed: {reason}',
    cause: 'The function met a fault that was not foreseen.',
    cure: 'Report the cause and the location that the window shows, with the output of TECH.',
  },
  stop: {
    number: 631,
    text: 'The utility stopped after the same error occurred three times: {reason}',
    cause: 'Starting the function again did not help.',
    cure: 'Report the cause and the location that the window showed.',
  },
  otherLibrary: {
    number: 632,
    text: 'The utility is not in library {library}.',
    hint: 'Enter LOGON SYSETP first.',
    cause: 'MENU or a direct command followed a LOGON to another library.',
  },
  needsName: {
    number: 633,
    text: '{command} needs the name of a {thing}.',
    cause: 'The system command takes one name, of up to eight characters for a library or user.',
    cure: 'Write the name after it.',
  },
  ownSecurity: {
    number: 634,
    text: 'SYSSEC is for a user without restrictions, and for other users than oneself.',
    cause: 'Otherwise users could lift their own restrictions, or lock themselves out.',
    cure: 'Have another user make the change.',
  },
});

export const deckMessages = defineMessages({
  tooManyValues: {
    number: 760,
    text: 'The line has {given} values, and the screen "{title}" takes {fields} and then the command.',
    cause: 'There is a comma too many, or the line is meant for another screen.',
    cure: 'Count the input fields. Once a Modify screen shows a file, a line cannot name another before SAVE.',
  },
  unfinished: {
    number: 761,
    text: 'The deck ends before "{title}" has been performed.',
    hint: 'Add EXIT to perform it, or CANCEL.',
    cause: 'The last line leaves a screen or a window waiting, as it would in a deck that has been cut short.',
  },
  openContinuation: {
    number: 762,
    text: 'The line ends in %, and no line follows to continue it.',
    cause: 'The deck has been cut short, or the % is one too many.',
    cure: 'Add the rest of the line, or remove the %.',
  },
  windowLeft: {
    number: 763,
    severity: 'warning',
    text: 'The window "{title}" was closed without a choice, so nothing was done.',
    hint: 'Follow a wildcard with a line PROCESS.',
    cause: "A deck cannot mark a window's lines.",
  },
  stopped: {
    number: 764,
    severity: 'warning',
    text: 'The deck was stopped before this line.',
    cause: 'Ctrl-C or SIGTERM came while there was still work in the deck.',
    cure: 'Run the rest of the deck.',
  },
  ended: {
    number: 765,
    severity: 'info',
    text: 'The deck ended with condition code {code}.',
    cause: 'The code is 0, or 4 after a warning, or 8 after an error.',
    cure: 'For 4 and 8, read the messages above this one.',
  },
  empty: {
    number: 766,
    text: '{name} holds no commands.',
    cause: 'The deck is empty, or has only comments.',
    cure: 'Check the name of the file.',
  },
});
