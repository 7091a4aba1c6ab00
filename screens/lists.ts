import { dbidPattern, fnrPattern, output, stampPattern, textPattern, timePattern } from '../src/dialog/model/fields.js';
import { listMap } from '../src/dialog/model/map.js';

const choosing =
  'Mark a line with any character, or put the cursor on it, and press Enter. Some functions take several marks, ' +
  'also on different pages. To turn the page, press PF7 or PF8, or press Enter with the cursor on - or +.';

const help = [choosing, 'The fields under the headings narrow the list. PROCESS takes every item that is left.'];

function filter(label: string) {
  return { label, help: 'Only lines whose value in this column matches are listed.' };
}

export const masterList = listMap({
  title: 'Master file definitions',
  help,
  layout: `
   ---- Master ---      Log
     DBID      FNR      FNR   Key   Format
   ______   ______   ______   ___   ______`,
  fields: {
    dbid: dbidPattern(filter('Master file'), '*'),
    fnr: fnrPattern(filter('Master file'), '*'),
    logFnr: fnrPattern(filter('Log file'), '*'),
    key: textPattern(filter('Key')),
    format: textPattern(filter('Format')),
  },
});

export const replicateList = listMap({
  title: 'Replicate file definitions',
  help,
  left: 10,
  layout: `
   -- Replicate --    Conf   --------- Master ----------
     DBID      FNR     FNR     DBID     FNR  Key  Format  State
   ______   ______  ______   ______  ______  ___  ______  _______`,
  fields: {
    dbid: dbidPattern(filter('Replicate file'), '*'),
    fnr: fnrPattern(filter('Replicate file'), '*'),
    confirmationFnr: fnrPattern(filter('Confirmation file'), '*'),
    masterDbid: dbidPattern(filter('Master file'), '*'),
    masterFnr: fnrPattern(filter('Master file'), '*'),
    key: textPattern(filter('Key')),
    format: textPattern(filter('Format')),
    state: textPattern(filter('State')),
  },
});

export const logList = listMap({
  title: 'Log files',
  help,
  layout: `
   --- Log file --
     DBID      FNR   Masters
   ______   ______   _______`,
  fields: {
    dbid: dbidPattern(filter('Log file'), '*'),
    fnr: fnrPattern(filter('Log file'), '*'),
    masters: output({ numeric: true }),
  },
});

export const databaseList = listMap({
  title: 'Replicate databases',
  help,
  layout: `
     DBID   Replicates
   ______   __________`,
  fields: { dbid: dbidPattern(filter('Replicate'), '*'), replicates: output({ numeric: true }) },
});

const rangeHelp = 'With > the list starts here, and with < it ends here. Change either the time stamp or the time.';

export const transactionList = listMap({
  title: 'Transactions',
  help,
  layout: `
   ________________________________________________________
   Time stamp          Time                      Replicated
   _________________   ______________________    _____`,
  fields: { heading: output(), stamp: stampPattern(rangeHelp), time: timePattern(rangeHelp), replicated: output() },
});

export const commandList = listMap({
  title: 'Direct commands',
  help: [
    'The capitals are the shortest form of a command. The one that you choose goes to the command line.',
    choosing,
  ],
  layout: `
   _______________________ _____________________________________________`,
  fields: { words: output(), purpose: output() },
});

export const lastCommandList = listMap({
  title: 'Last commands',
  help: [
    'Your last ten direct commands, the newest first. The one that you choose goes to the command line.',
    choosing,
  ],
  layout: `
   _________________________________________________________________`,
  fields: { line: output() },
});
