import { masterMenu, replicateMenu, specialMenu } from '../../screens/menus.js';
import type { DirectCommand, Handler } from './command.js';
import { changeAdministration, checkDefinitions } from './functions/administration.js';
import { modifyConfirmation } from './functions/confirmation.js';
import { addMaster, deleteMaster, displayMaster, modifyMaster } from './functions/masters.js';
import { modifySystemProfile, modifyUserProfile } from './functions/profiles.js';
import { addReplicate, modifyReplicate } from './functions/replicate-editing.js';
import { deleteReplicate, displayError, displayReplicate, resetError, resetInUse } from './functions/replicates.js';
import { cleanUpLogFile, controlTasks, replicateTransactions } from './functions/tasks.js';
import { deleteTransactions, displayTransactions } from './functions/transactions.js';
import { xrefTransactions } from './functions/xref.js';
import type { MenuMap } from './model/map.js';
import { natural } from './natural/natural.js';

function opens(menu: MenuMap): Handler {
  return async () => ({ to: 'menu', menu });
}

const takes = 'wildcardFile';

/** Parsing, the * window, help, functional security and the manual's table all come from here. */
// biome-ignore format: one line for each command
export const directCommands: DirectCommand[] = [
  { words: 'Add MAster', takes: 'file', run: addMaster, purpose: 'Make a file a master' },
  { words: 'Add Replicate', takes: 'file', run: addReplicate, purpose: 'Define a replicate, and copy its records' },
  { words: 'CHAnge Administration', takes: 'file', run: changeAdministration, purpose: 'Use other definitions' },
  { words: 'CHEck Definitions', run: checkDefinitions, purpose: 'Look for performance problems' },
  { words: 'CLeanup Logfile', alias: 'CL', run: cleanUpLogFile, purpose: 'Remove replicated transactions' },
  { words: 'COntrol TAsks', run: controlTasks, purpose: 'Stop all tasks, or let them run again' },
  { words: 'DElete MAster', takes, run: deleteMaster, purpose: 'End the logging of a master' },
  { words: 'DElete Replicate', takes, run: deleteReplicate, purpose: 'End the replication to a file' },
  { words: 'DElete TRansactions', takes, run: deleteTransactions, purpose: 'Remove transactions, replicated or not' },
  { words: 'DIsplay Error', takes, run: displayError, purpose: 'Show why a replicate failed' },
  { words: 'DIsplay MAster', takes, run: displayMaster, purpose: 'Show master definitions' },
  { words: 'DIsplay Replicate', takes, run: displayReplicate, purpose: 'Show replicate definitions' },
  { words: 'DIsplay TRansactions', takes, run: displayTransactions, purpose: 'Show logged transactions' },
  { words: 'MAintain MAster', alias: 'MM', run: opens(masterMenu), purpose: 'Go to the menu for masters' },
  { words: 'MAintain Replicate', alias: 'MR', run: opens(replicateMenu), purpose: 'Go to the menu for replicates' },
  { words: 'MOdify Confirmation', takes, run: modifyConfirmation, purpose: 'Override how far a replicate has got' },
  { words: 'MOdify MAster', takes, run: modifyMaster, purpose: 'Change a master definition' },
  { words: 'MOdify Replicate', takes, run: modifyReplicate, purpose: 'Change a replicate definition' },
  { words: 'MOdify Sysprof', run: modifySystemProfile, purpose: 'Change the settings for all masters' },
  { words: 'MOdify Userprof', run: modifyUserProfile, purpose: 'Choose your confirmation windows' },
  { words: 'Natural', takes: 'text', run: natural, purpose: 'Run a system command or a program' },
  { words: 'REPlicate TRansactions', run: replicateTransactions, purpose: 'Bring the replicates up to date' },
  { words: 'RESet Error', takes, run: resetError, purpose: 'Let tasks try a failed replicate again' },
  { words: 'RESet In-use', takes, run: resetInUse, purpose: 'Free what a cancelled task left in use' },
  { words: 'SPecial', run: opens(specialMenu), purpose: 'Go to the menu of special functions' },
  { words: 'Xref TRansactions', takes, run: xrefTransactions, purpose: 'Show how far each replicate has got' },
];
