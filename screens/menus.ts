import { menuMap } from '../src/dialog/model/map.js';

const choosing =
  'Choose a task in one of three ways, and press Enter: type its code on the command line, type any character ' +
  'over its code, or put the cursor on its line. A direct command reaches any task from any screen: * lists them.';

export const mainMenu = menuMap({
  title: 'Menu',
  help: [
    'Applications update a master file, and each of their transactions is written to a log file. A replication ' +
      'task applies the log to the replicate files. X shows what is waiting, and R replicates it.',
    choosing,
  ],
  top: 7,
  column: 16,
  items: [
    { code: 'MM', text: 'Maintain master    file definitions', command: 'MAINTAIN MASTER' },
    { code: 'MR', text: 'Maintain replicate file definitions', command: 'MAINTAIN REPLICATE' },
    { code: 'R', text: 'Replicate transactions', command: 'REPLICATE TRANSACTIONS' },
    { code: 'CO', text: 'Control execution of asynchronous tasks', command: 'CONTROL TASKS' },
    { code: 'CL', text: 'Clean up Log file', command: 'CLEANUP LOGFILE' },
    { code: 'X', text: 'X-Ref transactions', command: 'XREF TRANSACTIONS' },
    { code: 'S', text: 'Special functions', command: 'SPECIAL' },
    { code: 'N', text: 'Execute Natural system command or program', command: 'NATURAL' },
  ],
});

export const masterMenu = menuMap({
  title: 'Master File Definition Maintenance',
  titleColumn: 25,
  help: ['A master file is the one that applications update. Its definition names the file that logs them.', choosing],
  top: 9,
  column: 16,
  items: [
    { code: 'AD', text: 'Add     master file definition', command: 'ADD MASTER' },
    { code: 'MO', text: 'Modify  master file definition', command: 'MODIFY MASTER' },
    { code: 'DI', text: 'Display master file definition', command: 'DISPLAY MASTER' },
    { code: 'DE', text: 'Delete  master file definition', command: 'DELETE MASTER' },
  ],
});

export const replicateMenu = menuMap({
  title: 'Replicate File Definition Maintenance',
  titleColumn: 23,
  help: ['A replicate file is a read-only copy of a master file, or of the records in some key ranges.', choosing],
  top: 8,
  column: 16,
  items: [
    { code: 'AD', text: 'Add     replicate file definition', command: 'ADD REPLICATE' },
    { code: 'MO', text: 'Modify  replicate file definition', command: 'MODIFY REPLICATE' },
    { code: 'DI', text: 'Display replicate file definition', command: 'DISPLAY REPLICATE' },
    { code: 'DE', text: 'Delete  replicate file definition', command: 'DELETE REPLICATE' },
    { code: 'DIE', text: 'Display error log for replicate files', command: 'DISPLAY ERROR' },
    { code: 'RE', text: 'Reset   error state of replicate file', command: 'RESET ERROR' },
    { code: 'RI', text: 'Reset   in-use state for replicate file', command: 'RESET IN-USE' },
  ],
});

export const specialMenu = menuMap({
  title: 'Special Functions',
  titleColumn: 32,
  help: ['These tasks are seldom needed. DE and MC can make a replicate differ from its master.', choosing],
  top: 7,
  column: 14,
  items: [
    { code: 'DI', text: 'Display transactions', command: 'DISPLAY TRANSACTIONS' },
    { code: 'DE', text: 'Delete  transactions', command: 'DELETE TRANSACTIONS' },
    { code: 'MC', text: 'Modify  confirmation file time stamp', command: 'MODIFY CONFIRMATION' },
    { code: 'MS', text: 'Modify  system profile', command: 'MODIFY SYSPROF' },
    { code: 'MU', text: 'Modify  user profile', command: 'MODIFY USERPROF' },
    { code: 'CD', text: 'Check   definitions for performance problems', command: 'CHECK DEFINITIONS' },
    { code: 'CA', text: 'Change  to another administration file', command: 'CHANGE ADMINISTRATION' },
  ],
});
